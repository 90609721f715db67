"""The modular product, at the edge of its stated bounds."""

import numba
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from exactrank.kernels.lanes import WIDE, load, product, reduced, spread, store
from exactrank.null.modular import combine, first_primes

(PRIME,) = first_primes(1)
EDGE = int(PRIME * (4 / 3) ** 0.5) - 1
operands = st.one_of(st.integers(-EDGE, EDGE), st.integers(EDGE - 2**20, EDGE))
vectors = st.lists(operands, min_size=WIDE, max_size=WIDE)


@numba.njit
def multiply_and_reduce(a, b, prime):
    result, p, inverse = np.empty((2, WIDE)), spread(prime), spread(1 / prime)
    store(result, 0, product(load(a, 0), load(b, 0), p, inverse))
    store(result, WIDE, reduced(load(6 * a, 0), p, inverse))
    return result


@given(vectors, vectors)
def test_products_are_exact_and_bounded(a, b):
    found = multiply_and_reduce(np.array(a, float), np.array(b, float), float(PRIME))
    for x, y, r, s in zip(a, b, *found.astype(np.int64).tolist(), strict=True):
        assert ((x * y - r) % PRIME, (6 * x - s) % PRIME) == (0, 0)
        assert abs(r) <= PRIME
        assert abs(s) <= PRIME // 2 + 2


@given(st.lists(st.integers(0, 2**249), min_size=1, max_size=4))
def test_residues_combine(numbers):
    primes = first_primes(5)
    assert combine([[x % p for x in numbers] for p in primes], primes) == numbers
