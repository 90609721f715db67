"""Time a million pairs against SciPy, and check how time and memory grow.

python benchmarks/large_samples.py

Times are the least CPU time of three runs. The exit status is 1 if a target is missed.
"""

import math
import sys
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import stats
from tabulate import tabulate

import exactrank

TARGET_RATIO = 1.5
SMALL, LARGE = 10**5, 10**6
# Ten times the pairs is 12 times the work at n log n; the rest allows for the processor's cache.
TIME_GROWTH, MEMORY_GROWTH = 24, 11

TESTS = {
    "kendall": (exactrank.kendall, stats.kendalltau),
    "spearman": (exactrank.spearman, stats.spearmanr),
}


def samples(n: int) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    """Seeded data with each kind of ties."""
    generator = np.random.default_rng(0)
    x, y = generator.normal(size=(2, n))
    return {
        "continuous": (x, y),
        "continuous, correlated": (x, x + y),
        "rounded to 3 places": (x.round(3), y.round(3)),
        "half zeros": (np.maximum(x, 0), np.maximum(y, 0)),
        "7 levels against continuous": (generator.integers(7, size=n), y),
        "7 levels each": (generator.integers(7, size=n), generator.integers(7, size=n)),
    }


def seconds(call: Callable[[], object]) -> float:
    """The least CPU time of three calls."""
    times = []
    for _ in range(3):
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return min(times)


def peak_bytes(call: Callable[[], object]) -> int:
    """The most memory that a call holds at once."""
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> int:
    warnings.simplefilter("ignore", exactrank.ApproximationWarning)
    small, rows = samples(SMALL), []
    for data, pair in samples(LARGE).items():
        for name, (ours, theirs) in TESTS.items():
            large_call, small_call = partial(ours, *pair), partial(ours, *small[data])
            agrees = math.isclose(large_call().statistic, theirs(*pair).statistic, abs_tol=1e-12)
            taken, peer = seconds(large_call), seconds(partial(theirs, *pair))
            memory = peak_bytes(large_call)
            growth = taken / seconds(small_call), memory / peak_bytes(small_call)
            met = taken <= TARGET_RATIO * peer
            met = met and growth[0] <= TIME_GROWTH and growth[1] <= MEMORY_GROWTH
            verdict = "WRONG" if not agrees else "met" if met else "MISSED"
            rows.append([data, name, taken, peer, taken / peer, memory / 1e6, *growth, verdict])
    headers = ["10^6 pairs", "Test", "Seconds", "SciPy", "Ratio", "MB"]
    headers += ["Time over 10^5", "Memory over 10^5", "Targets"]
    print(tabulate(rows, headers, "github", floatfmt=".2f"))
    return int(any(row[-1] != "met" for row in rows))


if __name__ == "__main__":
    sys.exit(main())
