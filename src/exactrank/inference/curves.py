"""Tails of the normal and t curves, as mpmath numbers, which do not underflow."""

import math
from collections import Counter
from fractions import Fraction

import mpmath
import numpy as np

from exactrank.errors import InputError
from exactrank.exact import Rational, Root
from exactrank.inference.tails import Probability, Tail
from exactrank.null import Design

mp = mpmath.mp.clone()  # our own precision, whatever the user has set
mp.dps = 40

_STEP = 0.125
_NODES = np.exp(np.arange(-90, 4.5, _STEP))


def as_real(value: Probability) -> Probability:
    """A Fraction or any other number as one of ours."""
    if isinstance(value, Fraction):
        return mp.mpf(value.numerator) / value.denominator
    return mp.mpf(value)


def normal_upper(z: float) -> Probability:
    """Pr(Z ≥ z)."""
    return mp.erfc(z / mp.sqrt(2)) / 2


def normal_tail(design: Design) -> Tail:
    """The normal curve with the tie-corrected variance, and no continuity correction."""

    def tail(score: Rational, side: int, mid: bool) -> Probability:
        return normal_upper(side * float(Root(Fraction(score - design.mean), design.variance)))

    return tail


def t_tail(design: Design) -> Tail:
    """Student's curve for t = r·√((n−2)/(1−r²)) on n − 2 degrees of freedom."""
    if design.n < 3:
        raise InputError("method 't' needs at least three pairs, for one degree of freedom")

    def tail(score: Rational, side: int, mid: bool) -> Probability:
        square = design.coefficient(score).square
        outer = _t_upper(square, design.n) if square < 1 else _perfect(design)
        return outer if side * (score - design.mean) > 0 else 1 - outer * (square < 1)

    return tail


def _t_upper(square: Fraction, n: int) -> Probability:
    """The tail beyond a correlation r with the given square.

    With a = (n−2)/2 it is ∫ (1−s²)^(a−1) ds / B(a, ½) from r to 1. Putting 1 − s² equal to
    (1−r²)·exp(−v/a) leaves an integral of modest size, which the trapezoidal rule in log v gives
    to the precision of floats for every n.
    """
    a = mp.mpf(n - 2) / 2
    s_squared = float(square) - float(1 - square) * np.expm1(-_NODES / float(a))
    integral = _STEP * float((_NODES * np.exp(-_NODES) / np.sqrt(s_squared)).sum())
    return as_real(1 - square) ** a * integral / (2 * a * mp.beta(a, 0.5))


def _perfect(design: Design) -> Probability:
    """At r = ±1, t is infinite and its tail 0; this is the chance of such a pairing instead."""
    sizes = Counter(design.x_ties)
    ways = math.prod(mp.factorial(size) ** count for size, count in sizes.items())
    return ways / mp.factorial(design.n)
