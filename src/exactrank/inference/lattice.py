"""The evenly spaced values that a score can take, found without counting.

Unlike the counting scale in `exactrank.null.lattice`, this is on the scale of K or Σd² and is quick
to find for a million groups.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from operator import add

import numpy as np

from exactrank.exact import Rational, simplest
from exactrank.inference.scores import centred_ranks, exact_dot, tied_pairs
from exactrank.null import Design, Pattern


class ScoreLattice:
    """Every attainable score is ``origin + k * step``; under ties not every such value is one."""

    def __init__(self, design: Design) -> None:
        self.design = design
        n, x, y = design.n, design.x_ties, design.y_ties
        self.step: Rational
        self.origin: Rational
        if design.statistic == "spearman":
            # Σd² = mean − Σab/2, where the centred ranks a and b keep their residues.
            self.step = simplest(Fraction(_rank_step(x, n) * _rank_step(y, n), 2))
            self.origin = design.mean + Fraction(n * (x[0] - n) * (y[0] - n), 2)
        elif 2 in (len(x), len(y)):
            # K is the sum of the other variable's centred ranks over the upper group.
            binary, other = (x, y) if len(x) == 2 else (y, x)
            self.step, self.origin = _rank_step(other, n), binary[1] * (other[0] - n)
        else:
            self.step = 2 if n in (len(x), len(y)) else 1
            self.origin = math.comb(n, 2) - sum(design.tie_sums(lambda t: math.comb(t, 2)))

    def snap(self, score: Rational, side: int) -> Rational:
        """The nearest point at or above the score (side 1), or at or below it (side −1)."""
        steps = side * math.ceil(side * Fraction(score - self.origin) / self.step)
        return simplest(self.origin + steps * self.step)

    @cached_property
    def ends(self) -> tuple[Rational, Rational]:
        """The least and the greatest attainable score."""
        low, high = sorted(_monotone_score(self.design, sign) for sign in (-1, 1))
        return low, high

    def points(self) -> tuple[int, Callable[[int], Rational]]:
        """How many points lie between the ends, and the point at each index."""
        low, high = self.ends
        return (high - low) // self.step + 1, lambda i: simplest(low + i * self.step)


def _rank_step(pattern: Pattern, n: int) -> int:
    """The greatest common divisor of the gaps between doubled midranks."""
    return 2 if len(pattern) == n else math.gcd(*set(map(add, pattern, pattern[1:])))


def _monotone_score(design: Design, sign: int) -> Rational:
    """The score when y ascends with x (sign 1), or descends (sign −1)."""
    n = design.n
    if not design.tied:
        kendall = design.statistic == "kendall"
        return sign * math.comb(n, 2) if kendall else (1 - sign) * design.mean
    x, y = np.array(design.x_ties), np.array(design.y_ties[::sign])
    edges = np.union1d(x.cumsum(), y.cumsum())
    cells = np.diff(edges, prepend=0)
    if design.statistic == "kendall":
        return sign * (math.comb(n, 2) - tied_pairs(x) - tied_pairs(y) + tied_pairs(cells))
    a, b = (centred_ranks(sizes)[np.searchsorted(sizes.cumsum(), edges)] for sizes in (x, y))
    return simplest(design.mean - Fraction(sign * exact_dot(a.astype(object) * b, cells), 2))
