"""A table as text, ready for any format."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

DASH = "–"
APPROXIMATE = "≈"
UNMARKED = "\u2007"
"""In print, a blank as wide as the mark of approximation."""

_COLUMN_GAP = 1.7  # in digits' widths


@dataclass(frozen=True)
class Column:
    """One column: its single heading for CSV, its stacked headings for readers, and its cells.

    Numbers with equal places are set to the right and probabilities to the left, which aligns
    the decimal points of both.
    """

    name: str
    headings: tuple[str, ...]
    cells: tuple[str, ...]
    left: bool = False

    @property
    def width(self) -> float:
        """The room it takes in print, in digits' widths."""
        headings = (len(plain(heading)) for heading in self.headings)
        cells = (len(cell) + (APPROXIMATE in cell) + 2 * ("e-" in cell) for cell in self.cells)
        return max(*headings, *cells) + _COLUMN_GAP


@dataclass(frozen=True)
class Sheet:
    """A table to typeset. In the title, caption and headings, dollar signs enclose mathematics.

    Attributes
    ----------
    stub : the columns that name a row.
    groups : the other columns; a group is never split when a wide table is.
    gaps : the rows that get a little space above them.
    context : columns for CSV alone, which has no caption.
    command : the command line that makes the table.
    """

    title: str
    caption: str
    stub: tuple[Column, ...]
    groups: tuple[tuple[Column, ...], ...]
    gaps: frozenset[int]
    context: tuple[Column, ...]
    command: str

    @property
    def columns(self) -> list[Column]:
        """Every printed column, from the left."""
        return [*self.stub, *(column for group in self.groups for column in group)]

    def panels(self, width: float) -> Iterator[list[Column]]:
        """Split the columns into tables of at most `width` digits, each with the stub."""
        panel = list(self.stub)
        for group in self.groups:
            if len(panel) > len(self.stub) and sum(c.width for c in (*panel, *group)) > width:
                yield panel
                panel = list(self.stub)
            panel += group
        yield panel


def padding(columns: Sequence[Column], width: float) -> float:
    """The space for each side of a column, in digits' widths: more where `width` has room."""
    spare = (width - sum(column.width for column in columns)) / len(columns)
    return (_COLUMN_GAP + min(max(spare, 0), _COLUMN_GAP)) / 2


def heading_rows(columns: Sequence[Column]) -> list[tuple[str, ...]]:
    """The headings, row by row."""
    return list(zip(*(column.headings for column in columns), strict=True))


def body_rows(columns: Sequence[Column]) -> list[tuple[str, ...]]:
    """The cells, row by row."""
    return list(zip(*(column.cells for column in columns), strict=True))


def print_rows(columns: Sequence[Column]) -> list[tuple[str, ...]]:
    """`body_rows`, with decimal points still aligned where only some probabilities are marked."""
    padded = (
        [cell if APPROXIMATE in cell else UNMARKED + cell for cell in column.cells]
        if column.left and any(APPROXIMATE in cell for cell in column.cells)
        else column.cells
        for column in columns
    )
    return list(zip(*padded, strict=True))


def marked_up(text: str, prose: Callable[[str], str], formula: Callable[[str], str]) -> str:
    """Convert the parts of `text` outside and inside dollar signs."""
    return "".join((formula if i % 2 else prose)(part) for i, part in enumerate(text.split("$")))


def plain(text: str) -> str:
    """`text` without its dollar signs."""
    return text.replace("$", "")


def with_power(number: str, template: str) -> str:
    """Rewrite the exponent of a number by a template.

    >>> with_power("2.5e-7", " × 10^({})")
    '2.5 × 10^(-7)'
    """
    return re.sub(r"(?<=\d)e(-\d+)", lambda match: template.format(match[1]), number)
