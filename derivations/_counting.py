"""Exact counts for the checks: every pairing, or every sample, scored from the definitions."""

from collections import Counter
from fractions import Fraction
from itertools import combinations, permutations
from typing import NamedTuple

import sympy
from _symbols import PARAMETERS, n

from exactrank.null.enumeration import doubled_midranks
from exactrank.symbolic.nonnull import Population

UNTIED_PATTERNS = [((1,) * size, (1,) * size) for size in (2, 3, 5, 6)]
TIED_PATTERNS = [
    ((1, 1, 1, 1), (1, 2, 1)),
    ((2, 1, 1, 1), (2, 1, 1, 1)),
    ((1, 1, 1, 2), (2, 1, 1, 1)),
    ((3, 2, 1), (1, 1, 4)),
]
POPULATIONS = [Population((2, 3, 1), "rising"), Population((1, 2), "falling")]


class Sample(NamedTuple):
    """The midranks of n pairs."""

    r: tuple
    s: tuple

    def q(self, i, j):
        return _sign(self.r[i] - self.r[j]) * _sign(self.s[i] - self.s[j])

    @property
    def k(self):
        return sum(self.q(i, j) for i, j in combinations(range(len(self.r)), 2))

    @property
    def totals(self):
        return [sum(self.q(i, j) for j in range(len(self.r))) for i in range(len(self.r))]

    @property
    def d2(self):
        return sum((s - r) ** 2 for r, s in zip(self.r, self.s, strict=True))

    @property
    def rs(self):
        return sum(r * s for r, s in zip(self.r, self.s, strict=True))

    @property
    def rho(self):
        """Pearson's correlation of the midranks."""
        x, y = ([rank - Fraction(sum(v), len(v)) for rank in v] for v in self)
        return Sample(x, y).rs / sympy.sqrt(Sample(x, x).rs * Sample(y, y).rs)


class Case(NamedTuple):
    """Equally likely samples, with their multiplicities, and the values of the symbols there."""

    label: str
    values: dict
    samples: Counter

    def mean(self, function):
        total = sum(count * sympy.S(function(sample)) for sample, count in self.samples.items())
        return total / self.samples.total()

    def moment(self, function, order):
        centre = self.mean(function)
        return self.mean(lambda sample: (function(sample) - centre) ** order)


def null_cases(patterns, x=None, y=None):
    """All n! pairings for each two tie patterns; `x` and `y` give values to named tie sums."""
    for x_ties, y_ties in patterns:
        size = sum(x_ties)
        r, s = (tuple(Fraction(v, 2) for v in doubled_midranks(p)) for p in (x_ties, y_ties))
        ties = f", t = {x_ties}, u = {y_ties}" if max(x_ties + y_ties) > 1 else ""
        values = {n: size, **(x.at(x_ties) if x else {}), **(y.at(y_ties) if y else {})}
        yield Case(f"n = {size}{ties}", values, Counter(Sample(r, p) for p in permutations(s)))


def population_cases(size=4):
    """All samples from two distributions in which X and Y are dependent."""
    for population in POPULATIONS:
        samples = Counter(
            Sample(*map(_ranks, zip(*pairs, strict=True))) for pairs in population.samples(size)
        )
        values = {n: size, **dict(zip(PARAMETERS, population.parameters, strict=True))}
        yield Case(f"n = {size}, {population}", values, samples)


def _ranks(values):
    return tuple(sorted(values).index(value) + 1 for value in values)


def _sign(value):
    return (value > 0) - (value < 0)
