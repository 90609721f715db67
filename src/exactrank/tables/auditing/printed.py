"""A printed table, read from a grid of cells: a row for each n and a column for each level."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from exactrank.errors import InputError, LimitError
from exactrank.exact import Root
from exactrank.null import Pattern
from exactrank.reading import Grid, decimal_mark, is_missing, parse_number
from exactrank.tables.auditing.headings import (
    LevelColumn,
    is_one_level,
    level_columns,
    levels_in,
    names_size,
)
from exactrank.tables.axes import MAX_LEVELS, MAX_SIZES
from exactrank.tables.critical import ASSOCIATION
from exactrank.tables.scales import MAX_DIGITS

_MAX_ROWS = 2 * MAX_SIZES
_MAX_MAGNITUDE = 30

# A sign of approximation or "±" before the value; a footnote mark or an attained level after it.
_DECORATED = re.compile(r"(?:[~≈±]|\+/-)?\s*(.*?)[\s*†‡]*(?:\([\d.,eE\s-]+\))?", re.DOTALL)
_WHOLE = re.compile(r"(?:[nN]\s*=\s*)?(\d{1,12}|\d{1,3}(?:[, ]\d{3}){1,3})(?:[.,]0{1,2})?\*?")
_WORD = re.compile(r"\S+(?: %)?")
_ENDLESS = re.compile(r"∞|inf(?:inity)?", re.IGNORECASE)
_ALTERNATIVES = {word: alternative for alternative, word in ASSOCIATION.items()}


class Case(NamedTuple):
    """What a row is for: n, any tie patterns, and the tail."""

    n: int
    x_ties: Pattern | None
    y_ties: Pattern | None
    alternative: str


@dataclass(frozen=True)
class Entry:
    """A cell as printed; `value` is None for a blank or a dash, and `row` is the file's."""

    case: Case
    levels: tuple[Fraction, ...]
    value: Decimal | None
    row: int

    @property
    def places(self) -> int:
        """The decimal places printed."""
        return 0 if self.value is None else max(0, -int(self.value.as_tuple().exponent))


class PrintedTable(NamedTuple):
    """The cells, and notes on whatever the reading assumed or left out."""

    entries: list[Entry]
    notes: list[str]


def read_printed(grid: Grid, decimal: str | None) -> PrintedTable:
    """Find the table in `grid`; `decimal` is the decimal mark, if the user gave it."""
    if len(grid.rows) > _MAX_ROWS:
        raise LimitError(f"an audit reads at most {_MAX_ROWS:,} rows; {grid.name} has more")
    reader = _Reader(grid)
    cells = list(reader.cells())
    texts = [_bare(text) for *_, text in cells]
    numerals = (m for text in reader.headings for m in re.findall(r"\d*[.,]\d+", text))
    mark = decimal or decimal_mark(texts) or decimal_mark(numerals)
    entries = [
        Entry(case, column.levels, _value(text, mark, reader.place(row, column.index)), row)
        for (row, case, column, _), text in zip(cells, texts, strict=True)
    ]
    for entry in entries:
        if entry.case.n < 2 and entry.value is not None:
            raise InputError(f"{grid.name}, row {entry.row}: a test needs n of at least 2")
    if all(entry.value is None for entry in entries):
        raise InputError(f"{grid.name} has headings but no critical values")
    return PrintedTable([e for e in entries if e.case.n >= 2], list(dict.fromkeys(reader.notes)))


class _Reader:
    """Walks down a grid, keeping the headings in force."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.notes: list[str] = []
        self.headings: Sequence[str] = ()
        self.columns: list[LevelColumn] = []
        self.has_values = False
        if grid.guessed_encoding:
            self.notes.append(f"The text was read as {grid.guessed_encoding}; see --encoding.")

    def place(self, row: int, index: int) -> str:
        heading = _at(self.headings, index)
        return f"{self.grid.name}, row {row}, column {index + 1}" + (heading and f" ({heading!r})")

    def cells(self) -> Iterator[tuple[int, Case, LevelColumn, str]]:
        """The row number, case, column and text of each cell."""
        start = self._first_heading()
        self._adopt(self.grid.rows[start])
        below = zip(self.grid.numbers[start + 1 :], self.grid.rows[start + 1 :], strict=True)
        for number, row in below:
            if _whole(_at(row, self.columns[0].size_index)) is None and self._is_heading(row):
                continue
            self._check_shape(number, row)
            self.has_values = True
            for column in self.columns:
                if (case := self._case(number, row, column)) is not None:
                    yield number, case, column, _at(row, column.index)

    def _first_heading(self) -> int:
        """The row that names most levels, above the first row that starts with a whole number."""
        counts: list[int] = []
        for row in self.grid.rows:
            if _whole(next(filter(None, row))) is None:
                counts.append(len(level_columns(self._aligned(row))))
            elif any(counts):
                break
            else:
                counts.append(0)
        if not any(counts):
            raise InputError(
                f"{self.grid.name} has no row of levels; an audit needs headings such as "
                "n, 0.05, 1% above a row for each n"
            )
        return counts.index(max(counts))

    def _aligned(self, row: Sequence[str]) -> Sequence[str]:
        """A row of headings, placed over the columns that they head."""
        if self.grid.delimiter == " ":  # "α = 0.05" may have fallen into several cells
            levels = [m[0] for m in _WORD.finditer(" ".join(row[1:])) if levels_in(m[0])]
            if len(levels) != sum(bool(levels_in(text)) for text in row[1:]) or (
                not self.grid.shows_gaps and not any(map(names_size, row[1:]))
            ):
                row = [row[0], *levels]
        bare = levels_in(row[0]) and re.fullmatch(r"[\d.,/%\s]+", row[0])
        return ["", *row] if bare else row

    def _adopt(self, row: Sequence[str]) -> None:
        self.headings = self._aligned(row)
        self.columns = level_columns(self.headings)
        self.has_values = False
        if len(self.columns) > MAX_LEVELS:
            raise LimitError(f"an audit reads at most {MAX_LEVELS} columns of critical values")
        if self.columns[0].size_offset:
            self.notes.append("The rows give degrees of freedom, so n was taken as df + 2.")

    def _is_heading(self, row: Sequence[str]) -> bool:
        """Whether `row` is a further row of headings; if so, take account of it."""
        found = level_columns(self._aligned(row))
        if [c.index for c in found] == [c.index for c in self.columns]:
            pairs = zip(self.columns, found, strict=True)
            joined = [replace(a, levels=tuple(sorted({*a.levels, *b.levels}))) for a, b in pairs]
            # Below a row of values, other levels begin another block; they rename nothing.
            if joined == self.columns or (
                not self.has_values and all(is_one_level(column.levels) for column in joined)
            ):
                self.columns = joined
                return True
        if found and names_size(_at(row, found[0].size_index)):
            self._adopt(row)
            return True
        if not self.grid.shows_gaps:  # a note has fallen into words, some of which may be numbers
            return not all(_is_number(text) or is_missing(text) for text in row[1:])
        return not any(_is_number(_at(row, column.index)) for column in self.columns)

    def _check_shape(self, number: int, row: Sequence[str]) -> None:
        """Make sure that no number in a row is passed over, or misplaced, in silence."""
        used = {index for column in self.columns for index in (column.index, column.size_index)}
        for index, text in enumerate(row):
            if index in used or index < min(used) or not _is_number(text):
                continue
            heading = _at(self.headings, index)
            if is_missing(heading) or _is_number(heading) or len(levels_in(heading)) > 2:
                raise InputError(
                    f"{self.place(number, index)}: {text!r} has no level above it; "
                    "write each level as a decimal such as 0.05, or with a percent sign"
                )
            if heading not in ("x ties", "y ties"):
                self.notes.append(f"The column {heading!r} was not checked.")
        if not self.grid.shows_gaps and len(row) <= self.columns[-1].index:
            levels = [column.levels for column in self.columns]
            if levels != sorted(levels, reverse=True):
                raise InputError(
                    f"{self.grid.name}, row {number} is short, and spaces do not show which cells "
                    "are empty; put a dash in each"
                )
            self.notes.append("Short rows were read as ending in blanks, at the smallest levels.")

    def _case(self, number: int, row: Sequence[str], column: LevelColumn) -> Case | None:
        text = _at(row, column.size_index)
        n = _whole(text)
        if n is None:
            if _ENDLESS.fullmatch(text):
                self.notes.append("The row for infinite n was not checked.")
            elif text or not is_missing(_at(row, column.index)):
                place = self.place(number, column.size_index)
                raise InputError(f"{place}: n must be a whole number; got {text!r}")
            return None
        x_ties, y_ties, association = (
            _at(row, self.headings.index(name)) if name in self.headings else ""
            for name in ("x ties", "y ties", "association")
        )
        if association and association not in _ALTERNATIVES:
            raise InputError(
                f"{self.grid.name}, row {number}: the association must be positive or negative; "
                f"got {association!r}"
            )
        x, y = (self._pattern(number, ties) for ties in (x_ties, y_ties))
        return Case(n + column.size_offset, x, y, _ALTERNATIVES.get(association, "greater"))

    def _pattern(self, number: int, text: str) -> Pattern | None:
        if not re.fullmatch(r"(?:\d{1,9}(?: +|$))*", text):
            raise InputError(
                f"{self.grid.name}, row {number}: ties must be group sizes between spaces, "
                f"such as 1 2 1; got {text!r}"
            )
        return tuple(map(int, text.split())) or None


def _at(row: Sequence[str], index: int) -> str:
    return row[index] if index < len(row) else ""


def _whole(text: str) -> int | None:
    match = _WHOLE.fullmatch(text)
    return None if match is None else int(re.sub(r"\D", "", match[1]))


def _bare(text: str) -> str:
    match = _DECORATED.fullmatch(text) if len(text) < 100 else None
    # An undecorated cell is returned itself, since it may be a workbook's StoredNumber.
    return text if match is None or match[1] == text else match[1]


def _is_number(text: str) -> bool:
    return any(parse_number(_bare(text), mark) is not None for mark in ".,")


def _value(text: str, mark: str | None, place: str) -> Decimal | None:
    if is_missing(text):
        return None
    readings = {m: value for m in ".," if (value := parse_number(text, m)) is not None}
    if not readings:
        raise InputError(f"{place}: {text[:40]!r} is neither a number nor a dash")
    if mark is None and len(set(readings.values())) > 1:
        raise InputError(
            f"{place}: {text!r} may or may not have a decimal mark; "
            "settle it with --decimal point or --decimal comma"
        )
    value = readings.get(mark or ".", next(iter(readings.values())))
    if value.is_infinite():
        return None
    if abs(value.adjusted()) > _MAX_MAGNITUDE:
        raise InputError(f"{place}: {text[:40]!r} cannot be a critical value")
    if -int(value.as_tuple().exponent) > MAX_DIGITS:  # the last digits of a float are noise
        return Decimal(Root(Fraction(value)).fixed(MAX_DIGITS).rstrip("0"))
    return value
