"""The entry points of the counting engine."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from exactrank.errors import LimitError
from exactrank.exact import Rational, simplest
from exactrank.null.design import Design
from exactrank.null.distribution import Distribution
from exactrank.null.enumeration import doubled_midranks
from exactrank.null.limits import Limits
from exactrank.null.stored import load_counts


class Tails(NamedTuple):
    """Pr(T < score), Pr(T = score) and Pr(T > score)."""

    below: Fraction
    at: Fraction
    above: Fraction


def exact_tails(design: Design, scores: Sequence[Rational], limits: Limits) -> list[Tails]:
    """The tails at each score, attainable or not; or a quick LimitError."""
    d = null_distribution(design, limits)
    return [Tails(d.cdf(s) - d.pmf(s), d.pmf(s), d.sf(s)) for s in scores]


def null_distribution(design: Design, limits: Limits) -> Distribution:
    """The whole distribution; or a quick LimitError."""
    if design.statistic == "spearman" and not design.tied and (stored := load_counts(design.n)):
        found = {2 * k: count for k, count in enumerate(stored) if count}
        return Distribution(design, list(found), list(found.values()))
    t, u = sorted((design.x_ties, design.y_ties), key=lambda p: -math.prod(k + 1 for k in p))
    counts: Counter[Rational] = Counter()
    if design.statistic == "kendall" and len(t) == design.n <= 250:
        import flint

        poly = flint.fmpz_poly([1])
        for j, i in enumerate((i for size in u for i in range(1, size + 1)), 1):
            poly = (poly - poly.left_shift(j)) // flint.fmpz_poly([1] + [0] * (i - 1) + [-1]) * i
        for d, count in enumerate(poly.coeffs()):
            counts[poly.degree() - 2 * d] = int(count)
        return Distribution(design, sorted(counts), [counts[s] for s in sorted(counts)])
    if math.prod(k + 1 for k in u) * design.n**3 > 6e7:
        raise LimitError("an exact count is past the limit; raise max_work")
    a, b = sorted(set(doubled_midranks(t))), sorted(set(doubled_midranks(u)))
    layer = {u: Counter({0: 1})}
    for size, rank in zip(t, a, strict=True):
        following: dict[tuple[int, ...], Counter[int]] = {}
        for left, scores in layer.items():
            for take in product(*(range(min(k, size) + 1) for k in left)):
                if sum(take) != size:
                    continue
                rest = tuple(k - m for k, m in zip(left, take, strict=True))
                ways = math.factorial(size) * math.prod(map(math.comb, left, take))
                if design.statistic == "kendall":
                    step = sum(
                        4 * m * (sum(rest[j + 1 :]) - sum(rest[:j])) for j, m in enumerate(take)
                    )
                else:
                    step = sum(m * (rank - r) ** 2 for m, r in zip(take, b, strict=True))
                target = following.setdefault(rest, Counter())
                for score, count in scores.items():
                    target[score + step] += count * ways
        layer = following
    (final,) = layer.values()
    support = sorted(final)
    return Distribution(
        design, [simplest(Fraction(s, 4)) for s in support], [final[s] for s in support]
    )


def kendall_null(
    n: int, x_ties: Iterable[int] | None = None, y_ties: Iterable[int] | None = None
) -> Distribution:
    """The exact null distribution of K."""
    return null_distribution(Design.checked("kendall", n, x_ties, y_ties), Limits())


def spearman_null(
    n: int, x_ties: Iterable[int] | None = None, y_ties: Iterable[int] | None = None
) -> Distribution:
    """The exact null distribution of Σd²."""
    return null_distribution(Design.checked("spearman", n, x_ties, y_ties), Limits())
