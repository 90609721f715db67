import openpyxl
import pytest

from exactrank.reading import read_grid
from exactrank.reading.hints import Hints
from exactrank.reading.pairs import read_pairs


@pytest.fixture
def grid(tmp_path):
    """Read text or bytes as a file's contents."""

    def read(content, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_grid(path, **options)

    return read


@pytest.fixture
def pairs(grid):
    """Read text as a file of pairs."""
    return lambda content, **hints: read_pairs(grid(content), Hints(**hints))


@pytest.fixture
def workbook(tmp_path):
    """Write sheets of rows, given by title, to an .xlsx file; a cell may be (value, format)."""

    def write(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for i, row in enumerate(rows, 1):
                for j, cell in enumerate(row, 1):
                    if isinstance(cell, tuple):
                        sheet.cell(i, j, cell[0]).number_format = cell[1]
                    elif cell is not None:
                        sheet.cell(i, j, cell)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return write
