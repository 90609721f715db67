"""Polynomials packed into Python integers, one coefficient to a fixed number of bytes.

Small jobs run on these, and so load nothing.
"""

import math


def digit_bits(largest: int) -> int:
    """A whole number of bytes, in bits, that holds every coefficient up to `largest`."""
    return 8 * math.ceil(largest.bit_length() / 8)


def unpack(packed: int, bits: int, lowest: int) -> dict[int, int]:
    """The coefficients by degree, the first digit being that of degree `lowest`."""
    size = bits // 8
    data = packed.to_bytes(math.ceil(packed.bit_length() / 8), "little")
    digits = (int.from_bytes(data[at : at + size], "little") for at in range(0, len(data), size))
    return dict(enumerate(digits, lowest))
