"""The largest n whose p-value is exact within the default limits: python benchmarks/reach.py

This counts nothing. It asks the cost model, for a score near the null mean, so every machine
prints the same table.
"""

from bisect import bisect_left
from collections.abc import Callable
from functools import partial

from tabulate import tabulate

from exactrank.null import AUTO_WORK, STATISTICS, Design, Limits, Pattern, Statistic
from exactrank.null.engine import tails_plan

Family = Callable[[int], Pattern]


def untied(n: int) -> Pattern:
    return (1,) * n


def pairs(count: int, n: int) -> Pattern:
    """That many tied pairs, spread among singletons; a symmetric pattern would be cheaper."""
    places = {(n - count) * (3 * k + 2) // (3 * count + 2) for k in range(count)}
    return tuple(1 + (i in places) for i in range(n - count))


def levels(count: int, n: int) -> Pattern:
    """Groups of about equal size; exactly equal ones would be far cheaper for Spearman."""
    sizes = [n // count + (k == 1) - (k == 0) for k in range(count - 1)]
    return (*sizes, n - sum(sizes))


FAMILIES: dict[str, tuple[Family, Family]] = {
    "No ties": (untied, untied),
    "Two tied pairs in one variable": (untied, partial(pairs, 2)),
    "Three levels against no ties": (untied, partial(levels, 3)),
    "Five levels against no ties": (untied, partial(levels, 5)),
    **{
        f"{k} tied pair{'s' * (k > 1)} in each variable": (partial(pairs, k),) * 2
        for k in (1, 2, 4, 7)
    },
    **{f"{k}×{k} table": (partial(levels, k),) * 2 for k in (2, 3, 4, 5, 7)},
}


def largest(statistic: Statistic, x: Family, y: Family, limits: Limits) -> int:
    """The n at which a bisection finds the boundary; the cost is not quite monotone in n."""

    def refused(n: int) -> bool:
        design = Design(statistic, x(n), y(n))
        plan = tails_plan(design, [design.mean], limits)
        return plan is None or not limits.allow(plan.work, plan.memory)

    n = 16
    while not refused(2 * n):
        n *= 2
    return n + bisect_left(range(n, 2 * n), True, key=refused) - 1


def main() -> None:
    limits = {"auto": Limits(AUTO_WORK), "exact": Limits()}
    columns = [(statistic, method) for statistic in STATISTICS for method in limits]
    rows = [
        [name, *(largest(statistic, *family, limits[method]) for statistic, method in columns)]
        for name, family in FAMILIES.items()
    ]
    headings = [f"{statistic.title()}, `{method}`" for statistic, method in columns]
    print(tabulate(rows, ["Data", *headings], "github", intfmt=","))


if __name__ == "__main__":
    main()
