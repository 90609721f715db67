"""What the user says about a file, where the file itself cannot."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from exactrank.reading.dates import is_date
from exactrank.reading.numerals import LONGEST_MISSING, is_missing, is_number, parse_number


def name_key(text: str) -> str:
    """The form in which names and levels are compared: without case or stray spaces.

    >>> name_key(" Panel  Score") == name_key("panel score")
    True
    """
    return " ".join(unicodedata.normalize("NFC", text).casefold().split())


def _mark_key(text: str) -> Decimal | str:
    """A mark for a missing value, such that -999 is also -999.0 and −999,0."""
    number = parse_number(re.sub(r",(0+)$", r".\1", text))
    return name_key(text) if number is None else number


@dataclass(frozen=True)
class Hints:
    """The settings of `exactrank test` that concern reading; None leaves one to be detected.

    Attributes
    ----------
    x, y, count_column
        Columns, by name or by position from 1.
    x_levels, y_levels, levels
        Text levels from lowest to highest; `levels` serves either variable.
    header
        Whether the table has a row of column names.
    rows
        The first and last row numbers of the data.
    row_labels
        Whether the first column of a table of counts holds labels.
    pairs
        Whether each row is one pair, however much the file looks like counts.
    missing
        Further marks for a missing value.
    rounding
        Whether the numbers will be rounded, so that more than their order must be kept.
    """

    x: str | None = None
    y: str | None = None
    count_column: str | None = None
    x_levels: tuple[str, ...] = ()
    y_levels: tuple[str, ...] = ()
    levels: tuple[str, ...] = ()
    header: bool | None = None
    rows: tuple[int, int] | None = None
    row_labels: bool | None = None
    pairs: bool = False
    decimal: str | None = None
    date_order: str | None = None
    missing: tuple[str, ...] = ()
    rounding: bool = False

    @cached_property
    def level_keys(self) -> frozenset[str]:
        """Every level given, as `name_key` writes it."""
        return frozenset(map(name_key, self.x_levels + self.y_levels + self.levels))

    @cached_property
    def _missing_keys(self) -> frozenset[Decimal | str]:
        return frozenset(map(_mark_key, self.missing))

    def is_missing(self, cell: str) -> bool:
        """Whether a cell stands for a missing value."""
        if self.level_keys and name_key(cell) in self.level_keys:
            return False
        return is_missing(cell) or (bool(self.missing) and _mark_key(cell) in self._missing_keys)

    def missing_among(self, cells: Iterable[str]) -> set[str]:
        """The distinct cells that stand for a missing value."""
        if not self.missing:
            cells = [cell for cell in cells if len(cell) <= LONGEST_MISSING]
        return set(filter(self.is_missing, set(cells)))

    def is_value(self, cell: str) -> bool:
        """Whether a cell is a number, a date or a given level."""
        return bool(cell) and (
            is_number(cell) or name_key(cell) in self.level_keys or is_date(cell)
        )
