"""What the columns of a printed table hold, as its headings tell."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from exactrank.errors import InputError
from exactrank.exact import to_level

_NUMERAL = re.compile(r"\d+/\d+|(?:\d*[.,])?\d+(?:[eE]-\d+)?\s*%?")
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，％", "0123456789.,%")
_SIZE = re.compile(
    r"(?:n|sample[ _-]?size|size|(?:(?:number|no\.?) of )?pairs)(?![a-z/])", re.IGNORECASE
)
_DEGREES = re.compile(r"(?:d\.? ?f|degrees of freedom)(?![a-z])", re.IGNORECASE)
_ATTAINED = re.compile(r"attained|actual", re.IGNORECASE)


def levels_in(heading: str) -> list[Fraction]:
    """The levels that a heading names, in ascending order.

    >>> levels_in("α = ,05"), levels_in("1-tailed 2.5%"), levels_in("Table 10")
    ([Fraction(1, 20)], [Fraction(1, 40)], [])
    """
    levels = set()
    for numeral in _NUMERAL.findall(heading[:200].translate(_FULL_WIDTH)):
        try:
            levels.add(to_level(numeral.replace(",", ".")))
        except InputError:
            continue  # a number, but no probability
    return sorted(levels)


def names_size(heading: str) -> bool:
    """Whether the heading is that of a column of n, or of degrees of freedom."""
    return bool(_SIZE.match(heading) or _DEGREES.match(heading))


@dataclass(frozen=True)
class LevelColumn:
    """A column of critical values.

    `levels` has one level, or α and 2α from headings for one- and two-sided tests. The row's n is
    the number in the column `size_index` plus `size_offset`, which is 2 for degrees of freedom.
    """

    index: int
    levels: tuple[Fraction, ...]
    size_index: int
    size_offset: int


def level_columns(headings: Sequence[str]) -> list[LevelColumn]:
    """The columns of critical values; each takes its n from the nearest such column to its left."""
    columns: list[LevelColumn] = []
    size_index, offset = 0, 0
    for index, heading in enumerate(headings):
        levels = tuple(levels_in(heading))
        if names_size(heading) and not levels:
            size_index, offset = index, 2 if _DEGREES.match(heading) else 0
        elif index and is_one_level(levels) and not _ATTAINED.search(heading):
            columns.append(LevelColumn(index, levels, size_index, offset))
    return columns


def is_one_level(levels: Sequence[Fraction]) -> bool:
    """Whether ascending `levels` are one level, or its one- and two-sided names."""
    return len(levels) == 1 or (len(levels) == 2 and levels[1] == 2 * levels[0])
