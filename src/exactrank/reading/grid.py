"""Any supported file as rows of cell text."""

import os
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from exactrank.errors import InputError
from exactrank.reading import splitting
from exactrank.reading.decoding import decode
from exactrank.reading.splitting import Cells

Source = str | os.PathLike[str]

_ZIP = b"PK\x03\x04"
_OTHER_KINDS = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook",
    b"%PDF-": "a PDF",
    b"\x1f\x8b": "compressed with gzip",
    b"PAR1\x15": "a Parquet file",
}


@dataclass(frozen=True)
class Grid:
    """The rows of a file that hold anything, titles and notes included.

    Attributes
    ----------
    name
        What messages call the file.
    rows
        Each row's trimmed cells, without empty ones at its end; so rows may differ in length.
    numbers
        Each row's number in the file, from 1, as an editor or a spreadsheet shows it.
    widths
        Each row's number of cells in the file, the empty ones at its end included.
    delimiter
        The delimiter, a space for runs of white space; None for a workbook.
    sheet
        The title of the workbook's sheet.
    guessed_encoding
        The encoding, if it was neither given, marked in the file, nor UTF-8.
    shows_gaps
        Whether an empty cell keeps its place. It does not between unaligned spaces, where a
        short row does not tell which of its cells is absent.
    """

    name: str
    rows: list[Cells]
    numbers: list[int]
    widths: list[int]
    delimiter: str | None = None
    sheet: str | None = None
    guessed_encoding: str | None = None
    shows_gaps: bool = True


def read_grid(
    source: Source,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
) -> Grid:
    """Read CSV, TSV, space-separated text or an .xlsx workbook, whatever its extension.

    Parameters
    ----------
    source
        A path, or "-" for standard input.
    sheet
        A sheet's title or its position from 1. By default, the only sheet with a table.
    encoding, delimiter
        For text; detected by default. A delimiter is a character or a name such as "tab".
    """
    name, data = _load(source)
    if data.startswith(_ZIP):
        from exactrank.reading.workbook import read_sheet

        title, cells = read_sheet(data, name, sheet)
        return Grid(name, *_filled(enumerate(cells, 1), f"sheet {title!r} of {name}"), sheet=title)
    for signature, kind in _OTHER_KINDS.items():
        if data.startswith(signature):
            raise InputError(f"{name} is {kind}; save the data as CSV or as a plain .xlsx")
    if sheet is not None:
        raise InputError(f"--sheet is for .xlsx workbooks, and {name} is text")
    text, guess = decode(data, name, encoding)
    text, delimiter = splitting.prepare(text, name, delimiter)
    if delimiter == splitting.SPACE:
        rows, shows_gaps = splitting.split_spaced(text)
    else:
        rows, shows_gaps = splitting.split_delimited(text, name, delimiter), True
    return Grid(name, *_filled(rows, name), delimiter, None, guess, shows_gaps)


def _load(source: Source) -> tuple[str, bytes]:
    path = os.fspath(source)
    if path == "-":
        if sys.stdin is None:
            raise InputError("standard input is closed")
        return "standard input", sys.stdin.buffer.read()
    name = os.fsencode(path).decode(errors="replace")
    try:
        return name, Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from error


def _filled(
    numbered: Iterable[tuple[int, Cells]], name: str
) -> tuple[list[Cells], list[int], list[int]]:
    rows, numbers, widths = [], [], []
    for number, row in numbered:
        width = end = len(row)
        while end and not row[end - 1]:
            end -= 1
        if end:
            rows.append(row if end == width else row[:end])
            numbers.append(number)
            widths.append(width)
    if not rows:
        raise InputError(f"{name} is empty")
    return rows, numbers, widths
