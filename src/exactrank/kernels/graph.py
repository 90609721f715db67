"""A graph of weighted sums, evaluated at many roots of unity at once."""

from typing import Any

import numpy as np

from exactrank.kernels.arrays import Doubles, Indices, Integers
from exactrank.kernels.compiler import inlined, kernel
from exactrank.kernels.lanes import WIDE, load, plus, prefetch, product, reduced, spread, store

_AHEAD = 24  # edges; a wide graph's values are not in the cache


@inlined
def _times(a: Any, b: Any, prime: float) -> Any:
    return product(a, b, spread(prime), spread(1 / prime))


@kernel
def _fill_weights(
    prime: float, z: Any, inverse_z: Any, constants: Doubles, factors: Integers, weights: Doubles
) -> None:
    """Set ``weights[w]`` to ``constants[w]`` times the factorials that ``factors[w]`` names."""
    p, inverse, n = spread(prime), spread(1 / prime), max(1, np.abs(factors).max())
    numbers, table = np.empty((n + 1, WIDE)), np.empty((2 * n + 1, WIDE))
    number, lowest, factorial = spread(0.0), spread(1.0), spread(1.0)
    for k in range(1, n + 1):
        number = reduced(plus(_times(number, z, prime), lowest), p, inverse)
        lowest, factorial = _times(lowest, inverse_z, prime), _times(factorial, number, prime)
        store(numbers, k * WIDE, number)
        store(table, (n + k) * WIDE, factorial)
    reciprocal, square, exponent = spread(1.0), factorial, int(prime) - 2
    while exponent:  # Fermat's little theorem
        if exponent & 1:
            reciprocal = _times(reciprocal, square, prime)
        square, exponent = _times(square, square, prime), exponent >> 1
    for k in range(n, 0, -1):
        store(table, (n - k) * WIDE, reciprocal)
        reciprocal = _times(reciprocal, load(numbers, k * WIDE), prime)
    for w in range(len(constants)):
        weight = spread(constants[w])
        for k in factors[w]:
            if k:
                weight = _times(weight, load(table, (n + k) * WIDE), prime)
        store(weights, w * WIDE, weight)


@kernel
def evaluate(
    prime: float,
    roots: Doubles,
    blocks: Integers,
    constants: Doubles,
    factors: Integers,
    starts: Indices,
    edges: Indices,
    values: Doubles,
    result: Doubles,
) -> None:
    """Put node 0's value into `result`, at the `WIDE` points from each start in `blocks`.

    `roots` has the points in order of discrete logarithm, twice over and padded. An edge is (the
    child's row in `values`, the logarithm of its shift or −1 for none, its weight). Weight 0 is 1;
    in the others, factor k means [k]!, −k means 1/[k]! and 0 means 1. Node k is in row
    k mod len(values), and the last node is 1.
    """
    p, inverse = spread(prime), spread(1 / prime)
    points, leaf = (len(roots) - WIDE) // 2, len(starts) - 2
    weights = np.empty((len(constants), WIDE))
    for first in blocks:
        z, inverse_z = load(roots, first), load(roots, first + points // 2)
        _fill_weights(prime, z, inverse_z, constants, factors, weights)
        row = leaf % len(values)
        store(values, row * WIDE, spread(1.0))
        for node in range(leaf - 1, -1, -1):
            total, unreduced = spread(0.0), 0
            for e in range(starts[node], starts[node + 1]):
                prefetch(values, edges[max(0, e - _AHEAD), 0] * WIDE)
                term = load(values, edges[e, 0] * WIDE)
                if edges[e, 1] >= 0:
                    term = product(term, load(roots, first + edges[e, 1]), p, inverse)
                if edges[e, 2]:
                    term = product(term, load(weights, edges[e, 2] * WIDE), p, inverse)
                if unreduced == 6:
                    total, unreduced = reduced(total, p, inverse), 1
                total, unreduced = plus(total, term), unreduced + 1
            row = (row or len(values)) - 1
            store(values, row * WIDE, reduced(total, p, inverse) if unreduced > 1 else total)
        store(result, first, load(values, 0))
