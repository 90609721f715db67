"""What an audit says of one cell."""

from bisect import bisect_left
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from exactrank.exact import Rational, Root, short_text
from exactrank.null import Distribution
from exactrank.tables import scales
from exactrank.tables.auditing.convention import Expected
from exactrank.tables.cells import is_skewed


@dataclass(frozen=True)
class Finding:
    """A cell that is wrong, left empty although a test exists, or not checked.

    Attributes
    ----------
    n, alpha, alternative : the cell; "two-sided" is both tails of a symmetric distribution.
    printed : its value; None if it is empty.
    correct : the value that belongs there; None if no test exists, or if it was not checked.
    level : how often the printed value really rejects, for a user who rounds as the table does.
    effect : "too often" or "too rarely", compared with the exact test; "harmless" if the decision
        is always the same; or "empty" or "not checked".
    row : the row of the file.
    """

    n: int
    alpha: Fraction
    alternative: str
    printed: Decimal | None
    correct: Decimal | None
    level: Fraction | None
    effect: str
    row: int

    @property
    def harmless(self) -> bool:
        """Whether the printed value, though wrong, always gives the right decision."""
        return self.effect == "harmless"


def judge(cell: Expected, distribution: Distribution) -> Finding:
    """Describe a wrong or empty cell."""
    entry, design = cell.entry, cell.design
    mirrored = cell.convention.sides == 2 and not (design.tied and is_skewed(distribution))
    level, effect = None, "empty"
    if entry.value is not None:
        tail, right = _tail(cell, Fraction(entry.value), distribution), cell.critical.attained
        effect = "harmless" if tail == right else "too often" if tail > right else "too rarely"
        level = min(2 * tail, Fraction(1)) if mirrored else tail
    alternative = "two-sided" if mirrored else entry.case.alternative
    return Finding(
        design.n, cell.alpha, alternative, entry.value, _correct(cell), level, effect, entry.row
    )


def _correct(cell: Expected) -> Decimal | None:
    if cell.value is None:
        return None
    if cell.convention.scale == "score":
        return Decimal(short_text(cell.value))
    return Decimal(Root(cell.value).fixed(cell.places))


def _tail(cell: Expected, printed: Fraction, distribution: Distribution) -> Fraction:
    """The probability of the one tail that `printed` rejects."""
    alternative = cell.entry.case.alternative
    side = 1 if alternative == "greater" else -1
    outward = -side if scales.falls(cell.design.statistic, cell.convention.scale) else side
    scores = distribution.support[:: side * cell.design.direction]

    def rejects(score: Rational) -> bool:
        excess = outward * (cell.shown(score) - printed)
        return excess > 0 if cell.convention.rule == "strict" else excess >= 0

    edge = bisect_left(scores, True, key=rejects)
    return distribution.tail(scores[edge], alternative) if edge < len(scores) else Fraction(0)
