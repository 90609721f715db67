"""The Edgeworth approximation to a null distribution, on its exact cumulants."""

import math
from fractions import Fraction

import numpy as np

from exactrank.errors import check_choice
from exactrank.exact import Level, Rational, Root, to_fraction, to_level
from exactrank.inference import tails
from exactrank.inference.curves import as_real, mp, normal_upper
from exactrank.inference.lattice import ScoreLattice
from exactrank.inference.normalising import Normaliser
from exactrank.null import Design, Pattern
from exactrank.symbolic.cumulants import exact_cumulants

ORDERS = ((40, 20), (2000, 16), (math.inf, 8))
"""Up to each n, how many cumulants are taken; they then cost under a tenth of a second."""

MERGED_FROM = 50_000
MERGED_GROUPS = 100
"""Past this n, small tied groups are merged into about so many for the cumulants after the second.

That changes those cumulants, which are themselves small corrections, by about one part in 10^4.
"""

_BOUND_MARGIN = 10


class EdgeworthNull:
    """Approximate tails of K or Σd², with a continuity correction and Sheppard's corrections.

    >>> null = EdgeworthNull(Design.checked("kendall", 9))
    >>> round(null.tail(16, "greater"), 5), round(21671 / 362880, 5)
    (0.05972, 0.05972)
    >>> null.critical_score(0.05, "greater")
    18
    """

    def __init__(self, design: Design) -> None:
        self.design = design
        self.lattice = ScoreLattice(design)
        self._parity = _parity_bias(design) if self.lattice.step == 1 else 0.0
        width = Fraction(2 if abs(self._parity) > 0.5 else self.lattice.step)
        if width**2 > 6 * design.variance:  # nearly all the mass is on one point
            width = Fraction(0)
        # Sheppard: take away the cumulants of a uniform variable as wide as one step.
        cumulants = [
            value - Fraction(*map(int, mp.bernfrac(r))) * width**r / r
            for r, value in enumerate(_cumulants(design), 2)
        ]
        self._variance = cumulants[0]
        self._normaliser = Normaliser(
            [float(Root(value, self._variance**r)) for r, value in enumerate(cumulants[1:], 3)]
        )
        self._roughness = _roughness(design, self.lattice.step)
        self._floor = _error_floor(design)

    def tail(self, score: Rational | float, alternative: str = "greater") -> float:
        """Pr(K ≥ score) or Pr(Σd² ≤ score) for "greater", and the other tail for "less"."""
        probability = self.side_tail(to_fraction(score, "score"), self._side(alternative), False)
        return max(float(probability), math.ulp(0))

    def critical_score(self, alpha: Level, alternative: str = "greater") -> Rational | None:
        """The innermost score on the lattice whose `tail` is at most `alpha`, if there is one."""
        level, side = as_real(to_level(alpha)), self._side(alternative)
        return tails.innermost(
            *self.lattice.points(), side, lambda score: self.side_tail(score, side, False) <= level
        )

    def side_tail(self, score: Rational, side: int, mid: bool) -> tails.Probability:
        """The approximation as a `tails.Tail`."""
        if mid and self.lattice.snap(score, side) == score:
            following = score + side * self.lattice.step
            return (self.side_tail(score, side, False) + self.side_tail(following, side, False)) / 2
        return normal_upper(side * self._normaliser.deviate(self._z(score, side)))

    def error(self, score: Rational, side: int) -> tails.Probability:
        """An estimate, on the high side, of the absolute error in that tail."""
        z = self._z(score, side)
        outward = 1 if z > 0 else -1
        w = outward * self._normaliser.deviate(z)
        smaller = normal_upper(w)  # the two tails that meet at z err by the same amount
        hazard = max(w, 0) + 1 / (max(w, 0) + 1.25)
        estimate = smaller * hazard * (self._normaliser.error(z) + self._roughness)
        return min(estimate, max(smaller, self._outer_bound(z))) + self._floor

    def bound(self, score: Rational, side: int) -> tails.Probability:
        """A value above that tail: from the last point inward at which the series holds."""
        z = self._z(score, side)
        return min(_BOUND_MARGIN * self._outer_bound(z) + self._floor, 1) if side * z > 0 else 1

    def _outer_bound(self, z: float) -> tails.Probability:
        distance = self._normaliser.assured_distance(z) - self._roughness
        return normal_upper(distance) if distance > 0 else mp.one

    def _z(self, score: Rational, side: int) -> float:
        """Standardise the point between the tail's first score and the next one inward."""
        first = self.lattice.snap(score, side)
        parity = -self._parity if (first - self.lattice.origin) % 2 else self._parity
        cut = first - side * self.lattice.step * Fraction(1 + parity) / 2
        return float(Root(cut - self.design.mean, self._variance))

    def _side(self, alternative: str) -> int:
        check_choice("alternative", alternative, ("greater", "less"))
        return tails.sides(self.design, alternative)[0]


def _cumulants(design: Design) -> list[Fraction]:
    """κ_2, κ_3, … of the score."""
    order = next(order for largest, order in ORDERS if design.n <= largest)
    x, y = (_merged(pattern, design.n) for pattern in (design.x_ties, design.y_ties))
    if design.statistic == "kendall" and 2 in (len(design.x_ties), len(design.y_ties)):
        # K = 2(mean − Σd²)/n here, and Σd² has cumulants of every order whatever the ties.
        linear = exact_cumulants(Design("spearman", x, y), order)[2:]
        scaled = (value * Fraction(-2, design.n) ** r for r, value in enumerate(linear, 3))
        return [design.variance, *scaled]
    unchanged = x is design.x_ties and y is design.y_ties
    shape = design if unchanged else Design(design.statistic, x, y)
    return [design.variance, *exact_cumulants(shape, order)[2:]]


def _merged(pattern: Pattern, n: int) -> Pattern:
    """The pattern with runs of small groups joined; large groups are kept as they are."""
    if n <= MERGED_FROM or len(pattern) <= 2 * MERGED_GROUPS or len(pattern) == n:
        return pattern
    edges = np.append(0, np.fromiter(pattern, np.int64, len(pattern)).cumsum())
    after = np.searchsorted(edges, np.arange(1, MERGED_GROUPS) * (n // MERGED_GROUPS))
    kept = np.unique(np.concatenate(([0, n], edges[after - 1], edges[after])))
    return tuple(np.diff(kept).tolist())


def _parity_bias(design: Design) -> float:
    """About Pr(K − origin is even) − Pr(it is odd), which is large when ties are few.

    K − origin has the parity of the number of pairs tied in both variables.
    """
    if design.statistic != "kendall":
        return 0.0
    fewer, more = sorted(design.tie_sums(lambda t: math.comb(t, 2)))
    return max(0.0, 1 - 2 * more / math.comb(design.n, 2)) ** fewer


def _error_floor(design: Design) -> tails.Probability:
    """An absolute error that no number of terms removes, and that matters when few items move.

    A sum of m uniform ranks has corners that a smooth series misses. Their size falls as the
    m-th power of the first side lobe of a uniform's characteristic function, which is under 1/4.
    """
    n = design.n
    largest = max(
        1 if len(pattern) == n else max(pattern) for pattern in (design.x_ties, design.y_ties)
    )
    return mp.mpf(0.25) ** (n - largest) / 10


def _roughness(design: Design, step: Rational) -> float:
    """Half the jump, in standard deviations, that large groups make beyond the lattice's step.

    With coarse ties in both variables the mass gathers in clumps that no cumulant shows.
    """
    n = design.n
    light = design.statistic == "kendall"  # even a few ties make K's parities unequally likely
    x_gap, y_gap = (
        min(max(1, light + s / n), n / 2) for s in design.tie_sums(lambda t: t * (t - 1))
    )
    x_spread, y_spread = (n**3 - n - s for s in design.tie_sums(lambda t: t**3 - t))
    jump = 12 * x_gap * y_gap / math.sqrt(x_spread * y_spread / (n - 1))
    return max(0.0, jump - step / math.sqrt(design.variance)) / 2
