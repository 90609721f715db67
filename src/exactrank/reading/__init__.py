"""From files as people keep them to exact values."""

from exactrank.reading.grid import Grid, read_grid
from exactrank.reading.numerals import decimal_mark, is_missing, parse_number

__all__ = ["Grid", "decimal_mark", "is_missing", "parse_number", "read_grid"]
