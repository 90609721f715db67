"""The conventions by which tables are printed, and the search for the one that a table follows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from exactrank.exact import Rational
from exactrank.null import CriticalValue, Design, Statistic
from exactrank.tables import scales
from exactrank.tables.auditing.printed import Entry
from exactrank.tables.auditing.reference import Reference
from exactrank.tables.scales import Scale

RULES = ("inclusive", "strict")
ROUNDINGS = ("rounded", "truncated")

_OPENING_ROWS = 5


@dataclass(frozen=True)
class Convention:
    """How a table is to be read.

    Attributes
    ----------
    sides : 1 or 2.
    rule : "inclusive" rejects at the printed value and beyond (≥); "strict" only beyond it (>).
    scale : "coefficient" (τ or r_s) or "score" (K or Σd²).
    rounding, digits : "rounded" or "truncated", and to how many places; None for scores.
    zeros_dropped : whether 0.900 is printed as 0.9.
    quantiles : whether the headings are 1 − α, such as 0.95.
    """

    sides: int
    rule: str
    scale: Scale
    rounding: str | None
    digits: int | None
    zeros_dropped: bool
    quantiles: bool


class Overrides(NamedTuple):
    """The parts of a convention that the user has fixed."""

    sides: int | None
    rule: str | None
    scale: Scale | None
    rounding: str | None
    digits: int | None


def describe(convention: Convention, statistic: Statistic) -> str:
    """The convention in words."""
    name = scales.symbol(statistic, convention.scale)
    signs = "≤<" if scales.falls(statistic, convention.scale) else "≥>"
    parts = [
        "one-sided" if convention.sides == 1 else "two-sided",
        f"reject at {name} {signs[RULES.index(convention.rule)]} the entry",
    ]
    if convention.digits:
        places = f"{convention.digits} place{'s' * (convention.digits > 1)}"
        parts.append(f"{convention.rounding} to {places}")
    parts += ["trailing zeros dropped"] * convention.zeros_dropped
    parts += ["headings giving 1 − α"] * convention.quantiles
    return ", ".join(parts)


def candidates(entries: Sequence[Entry], fixed: Overrides) -> Iterator[Convention]:
    """Every convention that the overrides allow, the commonest first."""
    filled = [entry for entry in entries if entry.value is not None]
    # Digits are read off the page, not fitted, since fewer digits would always fit better. They
    # are the most that a fifth of the cells have, so that a typing slip does not set them.
    places = sorted(entry.places for entry in filled)
    digits = fixed.digits or max(1, places[len(places) * 4 // 5])
    padded = any(entry.places and str(entry.value).endswith("0") for entry in filled)
    dropped = places[0] < digits and not padded
    # Under both headings, the two readings are one; take it as one-sided.
    both = all(len(entry.levels) == 2 for entry in entries)
    large = all(entry.levels[0] > Fraction(1, 2) for entry in entries)
    stated_scale = fixed.scale or ("coefficient" if fixed.rounding or fixed.digits else None)
    for quantiles, rule, sides, scale in product(
        (True, False) if large else (False,),
        [fixed.rule] if fixed.rule else RULES,
        [fixed.sides] if fixed.sides else (1,) if both else (1, 2),
        [stated_scale] if stated_scale else scales.SCALES,
    ):
        if scale == "score":
            yield Convention(sides, rule, scale, None, None, False, quantiles)
            continue
        for rounding in [fixed.rounding] if fixed.rounding else ROUNDINGS:
            yield Convention(sides, rule, scale, rounding, digits, dropped, quantiles)


def level_of(entry: Entry, convention: Convention) -> Fraction:
    """The α of the test that a cell is for."""
    heading = entry.levels[0 if convention.sides == 1 else -1]
    return 1 - heading if convention.quantiles else heading


class Expected:
    """What one cell should hold under a convention."""

    def __init__(self, entry: Entry, convention: Convention, reference: Reference) -> None:
        self.entry, self.convention = entry, convention
        self.design: Design = reference.designs[entry.case]
        self.alpha = level_of(entry, convention)
        self.critical: CriticalValue = reference.critical_value(
            entry.case, self.alpha / convention.sides
        )
        # A cell printed to more places than the rest is held to all of them.
        self.places = max(convention.digits or 0, entry.places)
        score = self.critical.boundary if convention.rule == "strict" else self.critical.score
        self.value = None if score is None else self.shown(score)

    def shown(self, score: Rational) -> Fraction:
        """A score as the table would print it."""
        if self.convention.scale == "score":
            return Fraction(score)
        truncate = self.convention.rounding == "truncated"
        return self.design.coefficient(score).rounded(self.places, truncate=truncate)

    @property
    def met(self) -> bool:
        """Whether the cell holds that value."""
        return self.entry.value is not None and Fraction(self.entry.value) == self.value


def best_conventions(
    filled: Sequence[Entry], conventions: Sequence[Convention], reference: Reference
) -> list[Convention]:
    """The conventions under which most cells are right, in their given order."""
    right = [sum(Expected(e, c, reference).met for e in filled) for c in conventions]
    return [c for c, count in zip(conventions, right, strict=True) if count == max(right)]


def fits(cells: Sequence[Expected]) -> bool:
    """Whether enough cells are right to believe that the table was meant this way.

    Many old tables are exact in their first rows and approximate after them. A table of another
    statistic is the reverse: it fails in the first rows, where attainable values are far apart.
    """
    last = sorted({cell.design.n for cell in cells})[:_OPENING_ROWS][-1]
    overall, opening = (
        Fraction(sum(cell.met for cell in part), len(part))
        for part in (cells, [cell for cell in cells if cell.design.n <= last])
    )
    return max(overall, opening) >= Fraction(4, 5) or min(overall, opening) >= Fraction(1, 2)
