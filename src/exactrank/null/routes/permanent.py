"""Spearman with any ties, as a permanent: little memory, and time that doubles with each item."""

import math
from collections.abc import Iterator
from functools import partial

from exactrank.null.design import Pattern
from exactrank.null.lattice import Lattice
from exactrank.null.plan import TRANSFORM, Counts, Plan, Sharding

# Work per modular product, per tied column of a term, and per point and prime of the transform.
_PRODUCT = 0.11
_COLUMN = 0.25


def plans(lattice: Lattice, sharding: Sharding) -> Iterator[Plan[Counts]]:
    """One plan for each choice of the variable whose groups the terms range over."""
    for rows, columns in lattice.margins:
        work = _work(lattice, rows, columns)
        memory = lattice.size * (8 * len(columns) + 500 + 100 * lattice.likely_primes)
        run = partial(_counts, lattice, rows, columns, work, sharding)
        yield Plan("permanent", work, memory, run, compiled=True, sharded=True)


def _work(lattice: Lattice, rows: Pattern, columns: Pattern) -> float:
    terms = 2 ** min(800, sum(math.log2(size + 1) for size in columns) - 1)
    products = 0.5 * len(rows) + sum(math.log2(size) for size in rows) + 1
    per_point = _PRODUCT * products + (_COLUMN * 3 if columns.count(1) <= 4 else _COLUMN)
    if rows == rows[::-1]:
        per_point *= 0.18 if columns == columns[::-1] else 0.36
    return (terms * per_point + TRANSFORM) * lattice.size * lattice.likely_primes


def _counts(
    lattice: Lattice, rows: Pattern, columns: Pattern, work: float, sharding: Sharding
) -> Counts:
    from exactrank.null.evaluation import count_by_shards, new_job
    from exactrank.null.routes.glynn import Permanent

    return count_by_shards(Permanent, new_job(lattice, rows, columns, work), lattice, sharding)
