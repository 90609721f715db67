"""The speed targets of the exact counts, beside SciPy and R: python benchmarks/targets.py [WORD]

With a WORD, only the rows that contain it run. Each row has a process of its own, with the kernels
loaded and no count cached; its memory is that whole process's peak. A peer that is not installed
is skipped with a note. The exit status is 1 if a target is missed.
"""

import importlib.util
import json
import math
import random
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

from measuring import in_new_process, load_kernels, peak_bytes, timed
from tabulate import tabulate

import exactrank
from exactrank.null import STATISTICS

ROOT = Path(__file__).parent.parent

# The tie patterns of the columns of R's mtcars (Motor Trend, 1974); they alone set the cost.
MTCARS = {
    "mpg": (2, 1, 1, 1, 1, 2, 1, 1, 1, 1, 1, 1, 1, 2, 1, 2, 2, 1, 2, 1, 1, 1, 2, 1, 1),
    "cyl": (11, 7, 14),
    "disp": (1,) * 12 + (2, 2, 1, 1, 3, 1, 1, 1, 1, 1, 2, 1, 1, 1, 1),
    "hp": (1, 1, 1, 2, 1, 1, 1, 1, 1, 1, 3, 1, 2, 2, 3, 3, 1, 1, 1, 2, 1, 1),
    "drat": (2, 1, 1, 3, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 3, 2, 1, 2, 1, 1),
    "wt": (1,) * 17 + (3, 1, 1, 2) + (1,) * 8,
    "qsec": (1,) * 9 + (2,) + (1,) * 12 + (2,) + (1,) * 7,
    "vs": (18, 14),
    "am": (19, 13),
    "gear": (15, 12, 5),
    "carb": (7, 10, 3, 10, 1, 1),
}

Data = tuple[list[Any], list[Any]]
Timing = tuple[float, float]
"""Seconds, and the p-value found."""


class Row(NamedTuple):
    """Work to time. With a peer, `target` is the least speed-up over it; otherwise seconds."""

    work: str
    ours: Callable[[], Timing]
    target: float | None
    peer: Callable[[], Timing | str] | None = None
    memory: float = 2e9


def paired(x_ties: Sequence[int], y_ties: Sequence[int]) -> Data:
    """Data with these patterns, paired at random: a score near the mean costs the most."""
    x, y = ([i for i, size in enumerate(ties) for _ in range(size)] for ties in (x_ties, y_ties))
    random.Random(len(x)).shuffle(y)
    return x, y


def with_groups(n: int, groups: dict[int, int]) -> list[int]:
    """A pattern of singletons, with tied groups of the given sizes at the given places."""
    singles = n - sum(groups.values())
    return [groups.get(i, 1) for i in range(singles + len(groups))]


def pvalue(statistic: str, data: Data, expected: str | None = None, **options: str) -> Timing:
    """One p-value, which must be exact (under `auto`, unless the options say otherwise)."""
    seconds, result = timed(partial(getattr(exactrank, statistic), *data, **options))
    assert result.method == "exact"
    assert expected is None or result.pvalue_exact == Fraction(expected)
    return seconds, result.pvalue


def slowest_mtcars_pair() -> Timing:
    return max(pvalue("kendall", paired(*pair)) for pair in combinations(MTCARS.values(), 2))


def recount(n: int) -> Timing:
    seconds, null = timed(partial(exactrank.spearman_null, n, recompute=True))
    assert null == exactrank.spearman_null(n)
    return seconds, math.nan


def twins_command() -> Timing:
    command = [sys.executable, "-m", "exactrank", "test", ROOT / "examples" / "twins.csv"]
    return timed(partial(subprocess.check_output, command))[0], math.nan


def scipy_peer(method: str, data: Data) -> Timing | str:
    if importlib.util.find_spec("scipy") is None:
        return "SciPy is not installed"
    import numpy as np
    from scipy import stats

    x, y = map(np.array, data)
    if method == "exact":
        seconds, result = timed(partial(stats.kendalltau, x, y, method="exact"))
        return seconds, result.pvalue
    i, j = np.triu_indices(len(x), 1)
    ranks, order = stats.rankdata(x), np.sign(x[i] - x[j])

    def score(values: Any, axis: int) -> Any:
        """Vectorised, which is by far the quickest way to use `permutation_test`."""
        if method == "spearman":
            return values @ ranks
        return np.sign(values[..., i] - values[..., j]) @ order

    options = {"permutation_type": "pairings", "n_resamples": np.inf, "batch": 100_000}
    seconds, result = timed(partial(stats.permutation_test, (stats.rankdata(y),), score, **options))
    return seconds, result.pvalue


def ksamples_peer(data: Data) -> Timing | str:
    x, y = (",".join(map(str, values)) for values in data)
    script = f"""library(kSamples); groups <- unname(split(c({y}), c({x})))
        time <- system.time(r <- jt.test(groups, method = "exact", Nsim = 2e7))
        cat(time[["elapsed"]], format(tail(r$JT, 1), digits = 15))"""
    if shutil.which("Rscript") is None:
        return "R is not installed"
    run = subprocess.run(["Rscript", "-e", script], capture_output=True, text=True)
    if run.returncode:
        return "R's kSamples is not installed, or failed"
    seconds, p = map(float, run.stdout.split())
    return seconds, p


def rows() -> Iterator[Row]:
    yield Row("`exactrank test examples/twins.csv`, whole process", twins_command, 0.5)
    for case in json.loads((ROOT / "tests" / "inference" / "cases.json").read_text()):
        for name in (name for name in STATISTICS if name in case and "target_seconds" in case):
            ours = partial(pvalue, name, (case["x"], case["y"]), case[name]["double"])
            yield Row(f"{name.title()}, {case['name']}", ours, case["target_seconds"])

    for n in (200, 500, 1000):
        data = paired((1,) * n, (1,) * n)
        ours, peer = partial(pvalue, "kendall", data), partial(scipy_peer, "exact", data)
        yield Row(f"Kendall, no ties, n = {n}; SciPy `kendalltau`", ours, 1, peer)
    data = paired((1, 2, 1, 1, 3, 1, 1), (1, 1, 2, 1, 2, 1, 1, 1))
    for name in STATISTICS:
        ours, peer = partial(pvalue, name, data), partial(scipy_peer, name, data)
        yield Row(f"{name.title()}, tied, n = 10; SciPy `permutation_test`", ours, 1000, peer)
    data = paired((6, 6, 6), (1, 2, 1, 1, 3, 1, 2, 1, 1, 2, 1, 1, 1))
    ours, peer = (
        partial(pvalue, "kendall", data, alternative="greater"),
        partial(ksamples_peer, data),
    )
    yield Row("Kendall, three groups of 6, tied; R `jt.test`", ours, 1000, peer)

    for a, b in ((2, 2), (2, 3), (3, 3), (3, 4), (4, 4)):
        data = paired(with_groups(100, {32: a, 64: b}), with_groups(100, {30: b, 62: a}))
        ours = partial(pvalue, "kendall", data, method="exact")
        yield Row(f"Kendall, n = 100, groups of {a} and {b} a side", ours, 10 if b <= 3 else None)
    yield Row("Kendall, the slowest pair of mtcars columns", slowest_mtcars_pair, 10)
    for name in STATISTICS:
        data = paired((9, 12, 10, 8, 11), (11, 9, 8, 12, 10))
        yield Row(f"{name.title()}, 5×5 table, n = 50", partial(pvalue, name, data), 10)
    for sizes in ((2, 2, 3), (2, 2, 2)):
        x, y = (dict(zip(at, sizes, strict=True)) for at in ((3, 8, 16), (2, 11, 14)))
        ours = partial(
            pvalue, "spearman", paired(with_groups(24, x), with_groups(24, y)), method="exact"
        )
        yield Row("Spearman, n = 24, groups of {}, {} and {} a side".format(*sizes), ours, 120)
    for n, seconds in ((22, 3), (26, 60)):
        yield Row(f"Spearman, no ties, recounting n = {n}", partial(recount, n), seconds, None, 5e8)


def warm(ours: Callable[[], Timing]) -> tuple[float, float, int]:
    load_kernels()
    return *ours(), peak_bytes()


def report(row: Row) -> list[str]:
    seconds, p, memory = in_new_process(warm, row.ours)
    cells, fits = (
        [row.work, f"{seconds:#.2g}" if seconds < 9.95 else f"{seconds:.0f}"],
        memory <= row.memory,
    )
    cells.append("" if row.ours is twins_command else f"{memory / 1e6:.0f}")
    if row.target is None:
        return [*cells, "", "", "for comparison"]
    if row.peer is None:
        met = fits and seconds <= row.target
        return [*cells, "", f"{row.target:g} s", "met" if met else "MISSED"]
    peer = in_new_process(row.peer)
    if isinstance(peer, str):
        return [*cells, f"skipped: {peer}", f"{row.target:g}×", "not compared"]
    assert math.isclose(p, peer[1], rel_tol=1e-6), (row.work, p, peer)
    ratio = peer[0] / seconds
    against = f"{peer[0]:.3g} s: {ratio:,.{int(ratio < 100)}f}×"
    return [
        *cells,
        against,
        f"{row.target:g}×",
        "met" if fits and ratio >= row.target else "MISSED",
    ]


def main() -> int:
    from tqdm import tqdm

    chosen = [row for row in rows() if "".join(sys.argv[1:]) in row.work]
    table = [report(row) for row in tqdm(chosen, leave=False, disable=None)]
    headings = ["Work", "Seconds", "MB", "Peer: speed-up", "Target", ""]
    print(tabulate(table, headings, "github", disable_numparse=True))
    return int(any(cells[-1] == "MISSED" for cells in table))


if __name__ == "__main__":
    sys.exit(main())
