"""A graph of weighted sums, evaluated at many roots of unity at once."""

from typing import Any

import numpy as np

from exactrank.kernels.arrays import Doubles, Indices, Integers
from exactrank.kernels.compiler import inlined, kernel
from exactrank.kernels.lanes import WIDE, load, plus, product, reduced, spread, store


@inlined
def _times(a: Any, b: Any, prime: float) -> Any:
    return product(a, b, spread(prime), spread(1 / prime))


@kernel
def fill_weights(
    prime: float, powers: Doubles, constants: Doubles, factors: Integers, weights: Doubles
) -> None:
    """Set ``weights[w]`` to ``constants[w]`` times the factorials that ``factors[w]`` names.

    Row r + k of `powers` is z^k for |k| ≤ r. Factor k means [k]!, −k means 1/[k]!, 0 means 1.
    """
    p, inverse = spread(prime), spread(1 / prime)
    middle, n = len(powers) // 2, max(1, np.abs(factors).max())
    numbers, table = np.zeros((n + 1, WIDE)), np.ones((2 * n + 1, WIDE))
    for k in range(1, n + 1):
        raised = _times(load(numbers, (k - 1) * WIDE), load(powers, (middle + 1) * WIDE), prime)
        number = reduced(plus(raised, load(powers, (middle + 1 - k) * WIDE)), p, inverse)
        store(numbers, k * WIDE, number)
        store(table, (n + k) * WIDE, _times(load(table, (n + k - 1) * WIDE), number, prime))
    reciprocal, square, exponent = spread(1.0), load(table, 2 * n * WIDE), int(prime) - 2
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
    starts: Indices,
    edges: Indices,
    powers: Doubles,
    weights: Doubles,
    values: Doubles,
) -> None:
    """Find every node's value, from the leaf back to node 0; node k is in row k mod len(values).

    An edge is (the child's row, the shift, the weight's row); weight 0 is 1.
    """
    p, inverse = spread(prime), spread(1 / prime)
    middle, leaf = len(powers) // 2, len(starts) - 2
    row = leaf % len(values)
    store(values, row * WIDE, spread(1.0))
    for node in range(leaf - 1, -1, -1):
        total = spread(0.0)
        for e in range(starts[node], starts[node + 1]):
            term = load(values, edges[e, 0] * WIDE)
            if edges[e, 1]:
                term = product(term, load(powers, (middle + edges[e, 1]) * WIDE), p, inverse)
            if edges[e, 2]:
                term = product(term, load(weights, edges[e, 2] * WIDE), p, inverse)
            total = plus(total, term)
            if (e - starts[node]) % 6 == 5:
                total = reduced(total, p, inverse)
        row = (row or len(values)) - 1
        store(values, row * WIDE, reduced(total, p, inverse))
