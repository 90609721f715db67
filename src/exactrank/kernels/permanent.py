"""The terms of Glynn's formula for a permanent, at many roots of unity at once."""

from exactrank.kernels.arrays import Doubles, Indices, Integers
from exactrank.kernels.compiler import kernel
from exactrank.kernels.lanes import WIDE, load, minus, plus, product, reduced, spread, store, times

_UNREDUCED_TERMS = 6  # each is at most p, and a reduced sum p/2, which keeps within 7p
_SMALL_MULTIPLE = 12  # of a residue within p/2, likewise


@kernel
def add_terms(
    prime: float,
    columns: Doubles,
    inner: Doubles,
    signs: Integers,
    weights: Doubles,
    mirror: int,
    stages: Indices,
    factors: Indices,
    work: Doubles,
    sums: Doubles,
) -> None:
    """Add ``weights[o, v]`` times a product of shifted copies of f to ``sums[2]``, for all o, v.

    Here f = signs[o] @ columns + inner[v]. ``work[0]`` gets f, or f times f shifted by `mirror`
    if that is not 0. Block b of ``work[s + 1]`` is the product of the two blocks of `work` at
    ``stages[s, b]``, and block b of the term is the product of those at ``factors[b]``.
    ``sums[0]`` and ``sums[1]`` are scratch. All residues given are within prime / 2.
    """
    p, inverse = spread(prime), spread(1 / prime)
    length, padded, points = columns.shape[1], work.shape[1], len(factors) * WIDE
    base, batch, size = sums[0], sums[1], factors.shape[1]
    weight, unreduced = 0.0, 0
    for o in range(len(signs)):
        for j in range(len(columns)):
            change = signs[o, j] - (signs[o - 1, j] if o else 0)
            for i in range(0, length if change else 0, WIDE):
                column = load(columns, j * length + i)
                if abs(change) <= _SMALL_MULTIPLE:
                    step = times(column, spread(change))
                else:
                    step = product(column, spread(change), p, inverse)
                store(base, i, reduced(plus(load(base, i), step), p, inverse))
        for v in range(len(inner)):
            if weights[o, v] == 0:
                continue
            if abs(weights[o, v]) != weight:
                _settle(prime, weight, sums, points)
                weight, unreduced = abs(weights[o, v]), 0
            for i in range(0, padded, WIDE):
                f = plus(load(base, i), load(inner, v * length + i))
                if mirror:
                    opposite = plus(load(base, i + mirror), load(inner, v * length + i + mirror))
                    f = product(f, opposite, p, inverse)
                store(work, i, f)
            for s in range(len(stages)):
                for b in range(padded // WIDE):
                    left, right = load(work, stages[s, b, 0]), load(work, stages[s, b, 1])
                    store(work, (s + 1) * padded + b * WIDE, product(left, right, p, inverse))
            unreduced = (unreduced + 1) % _UNREDUCED_TERMS
            negative = weights[o, v] < 0
            for b in range(len(factors)):
                term = load(work, factors[b, 0])
                if size > 1:  # two chains of products keep the multipliers busy
                    other = load(work, factors[b, 1])
                    for k in range(2, size - 1, 2):
                        term = product(term, load(work, factors[b, k]), p, inverse)
                        other = product(other, load(work, factors[b, k + 1]), p, inverse)
                    if size % 2:
                        term = product(term, load(work, factors[b, size - 1]), p, inverse)
                    term = product(term, other, p, inverse)
                total = load(batch, b * WIDE)
                total = minus(total, term) if negative else plus(total, term)
                store(batch, b * WIDE, total if unreduced else reduced(total, p, inverse))
    _settle(prime, weight, sums, points)


@kernel
def _settle(prime: float, weight: float, sums: Doubles, points: int) -> None:
    """Move the batch of terms that share a weight into the total."""
    p, inverse = spread(prime), spread(1 / prime)
    batch, total = sums.shape[1], 2 * sums.shape[1]
    for i in range(0, points, WIDE):
        weighted = product(reduced(load(sums, batch + i), p, inverse), spread(weight), p, inverse)
        store(sums, total + i, reduced(plus(load(sums, total + i), weighted), p, inverse))
        store(sums, batch + i, spread(0.0))
