"""Text, Markdown and CSV."""

import csv
import io
import textwrap
from collections.abc import Sequence

from exactrank.tables.formats.sheet import (
    APPROXIMATE,
    DASH,
    Sheet,
    body_rows,
    heading_rows,
    plain,
)

_LINE = 88
_ASCII = str.maketrans({DASH: "-", APPROXIMATE: "~"})


def wrapped(paragraph: str) -> str:
    """Break a paragraph into lines."""
    return textwrap.fill(paragraph, _LINE, break_on_hyphens=False, break_long_words=False)


def aligned(
    headings: Sequence[str], rows: Sequence[Sequence[str]], left: Sequence[bool], style: str
) -> str:
    """Lay out cells in one of tabulate's styles, never reading them as numbers."""
    from tabulate import tabulate

    sides = ["left" if flag else "right" for flag in left]
    return tabulate(rows, headings, style, disable_numparse=True, colalign=sides)


def to_text(sheet: Sheet) -> str:
    """The table for a terminal."""
    columns = sheet.columns
    headings = [plain("\n".join(column.headings)) for column in columns]
    grid = aligned(headings, body_rows(columns), [c.left for c in columns], "simple")
    title, caption = plain(sheet.title), wrapped(plain(sheet.caption))
    return f"{title}\n\n{grid}\n\n{caption}\n\nMade by: {sheet.command}\n"


def to_markdown(sheet: Sheet) -> str:
    """A pipe table. Markdown has one row of headings, so further ones are set in bold."""
    columns = sheet.columns
    first, *others = ([plain(text) for text in row] for row in heading_rows(columns))
    rows = [*([text and f"**{text}**" for text in row] for row in others), *body_rows(columns)]
    grid = aligned(first, rows, [column.left for column in columns], "pipe")
    title, caption = plain(sheet.title), plain(sheet.caption)
    return f"## {title}\n\n{caption}\n\n{grid}\n\nMade by `{sheet.command}`\n"


def to_csv(sheet: Sheet) -> str:
    """One row of headings, then the cells, in ASCII: "-" is a dash and "~" marks approximation."""
    columns = sheet.columns
    columns[1:1] = sheet.context
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerows([[column.name for column in columns], *body_rows(columns)])
    return stream.getvalue().translate(_ASCII)
