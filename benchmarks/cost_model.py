"""Compare estimates with real time and memory: python benchmarks/cost_model.py [JOBS PER ROUTE]

The jobs are seeded random tie patterns and scores, whose chosen plan is estimated at 0.2 to 4 s.
Each runs in a process of its own, after the kernels are loaded. Memory is the growth of the peak
resident size (Linux only), and both sides of its ratio count as at least 30 MB. The exit status
is 1 if a ratio is past 3.
"""

import math
import random
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from measuring import in_new_process, load_kernels, peak_bytes
from tabulate import tabulate

from exactrank.null import STATISTICS, Design, Limits, Pattern
from exactrank.null.engine import distribution_plan, tails_plan
from exactrank.null.lattice import Lattice
from exactrank.null.limits import WORK_PER_SECOND
from exactrank.null.plan import Plan

SIZES = (16, 18, 20, 22, 25, 28, 32, 40, 50, 70, 100, 150, 250, 400, 700, 1200)
TRIES = 1500
MEMORY_FLOOR = 3e7
TOLERANCE = 3

Job = tuple[Design, Any]
"""A design, and a score or None for the whole distribution."""


def random_pattern(n: int, rng: random.Random) -> Pattern:
    """Ties as rounding makes them, from a rating scale to almost none."""
    levels = rng.choice([2, 3, 3, 4, 4, 5, 5, 6, 7, 10, n // 2, n, 3 * n, 10 * n, n * n // 4, n**4])
    draws = (int(rng.betavariate(1.5, 1.5) * levels) for _ in range(n))
    pattern = tuple(size for _, size in sorted(Counter(draws).items()))
    return pattern if len(pattern) > 1 else random_pattern(n, rng)


def plan_of(job: Job) -> Plan[Any] | None:
    design, score = job
    if score is None:
        return distribution_plan(design, Limits())
    return tails_plan(design, [score], Limits())


def random_jobs(each: int) -> Iterator[tuple[str, Job]]:
    rng, taken = random.Random(2026), Counter[str]()
    for _ in range(TRIES):
        n = rng.choice(SIZES)
        design = Design(rng.choice(STATISTICS), random_pattern(n, rng), random_pattern(n, rng))
        lattice, kind = Lattice(design), rng.random()
        if kind < 0.25:
            score = None
        elif kind < 0.3:
            score = lattice.score(lattice.highest - rng.randrange(10, 150))
        else:
            raw = lattice.raw(design.mean) + rng.gauss(0, 1) * lattice.deviation
            score = lattice.score(round(raw))
        plan = plan_of((design, score))
        if plan and 0.2 <= plan.work / WORK_PER_SECOND <= 4 and plan.memory <= Limits().memory:
            name = f"{plan.route}, {'whole' if score is None else 'tail'}"
            taken[name] += 1
            if taken[name] <= each:
                yield name, (design, score)


def measure(job: Job) -> tuple[float, float]:
    """The ratios of real to estimated time and memory."""
    load_kernels()
    plan = plan_of(job)
    assert plan is not None
    before, start = peak_bytes(), time.perf_counter()
    plan.run()
    seconds, grown = time.perf_counter() - start, peak_bytes() - before
    memory = max(grown, MEMORY_FLOOR) / max(plan.memory, MEMORY_FLOOR)
    return seconds / (plan.work / WORK_PER_SECOND), memory


def main() -> int:
    ratios = defaultdict(list)
    for name, job in random_jobs(int(sys.argv[1]) if len(sys.argv) > 1 else 10):
        ratios[name].append(in_new_process(measure, job))
    rows = [
        [name, len(found), *(f(side) for side in zip(*found, strict=True) for f in (min, max))]
        for name, found in sorted(ratios.items())
    ]
    print("Real / estimated")
    headings = ["route", "jobs", "time, least", "most", "memory, least", "most"]
    print(tabulate(rows, headings, "github", floatfmt=".2f"))
    return int(any(abs(math.log(r)) > math.log(TOLERANCE) for row in rows for r in row[2:]))


if __name__ == "__main__":
    sys.exit(main())
