"""Small Spearman jobs: place one item at a time, keeping how much of each column is left."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import accumulate
from operator import mul

from exactrank.null.design import Pattern
from exactrank.null.lattice import Lattice, arrangement_bits, arrangements, group_ranks, symmetries
from exactrank.null.plan import Counts, Plan
from exactrank.null.routes.packed import digit_bits, unpack

_STEP, _PER_BIT, _UNPACK = 200, 0.022, 200
_MAX_COLUMNS = 24


def plans(lattice: Lattice) -> Iterator[Plan[Counts]]:
    """One plan for each choice of the variable whose groups make the state."""
    for rows, columns in lattice.margins:
        if len(columns) <= _MAX_COLUMNS:
            states = math.prod(size + 1.0 for size in columns)
            steps = states * sum(size / (size + 1) for size in columns)
            bits = lattice.highest * (arrangement_bits(columns) + 4)
            work = steps * (_STEP + _PER_BIT * bits) + _UNPACK * lattice.highest
            memory = (
                states / math.sqrt(lattice.design.n) * (100 + bits / 16) + 100 * lattice.highest
            )
            yield Plan("subsets", work, memory, partial(_counts, rows, columns))


def _counts(rows: Pattern, columns: Pattern) -> Counts:
    """Count the distinct orders of the column variable; the state is a mixed-radix number."""
    bits = digit_bits(arrangements(columns))
    *places, states = accumulate((size + 1 for size in columns), mul, initial=1)
    groups = list(zip(places, columns, group_ranks(columns)[0], strict=True))
    layer = {states - 1: 1}
    for rank, size in zip(group_ranks(rows)[0], rows, strict=True):
        moves = [(place, most + 1, rank * other * bits) for place, most, other in groups]
        for _ in range(size):
            following: defaultdict[int, int] = defaultdict(int)
            for state, packed in layer.items():
                for place, radix, shift in moves:
                    if state // place % radix:
                        following[state - place] += packed << shift
            layer = following
    unit = symmetries(columns)
    return {raw: count * unit for raw, count in unpack(layer[0], bits, 0).items()}
