"""Exact numbers: reading a level, square roots of rationals, and rounding once for display."""

import math
import numbers
import re
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

from exactrank.errors import InputError

Rational = int | Fraction
Level = Fraction | Decimal | float | str

_LONG_BITS = 10_000

# The short exponent keeps Fraction from building a power of ten with millions of digits.
_LEVEL = re.compile(r"[+-]?(\d+/\d+|(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,4})?)")


def simplest(value: Rational) -> Rational:
    """Return a whole `value` as an int."""
    return value.numerator if value.denominator == 1 else value


def to_fraction(value: object, name: str) -> Fraction:
    """Read a number as it was written: the float 0.05, "5%" and "1/20" all give 1/20."""
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    text = str(value).strip()
    number = text.removesuffix("%").strip()
    if len(number) <= 4000 and _LEVEL.fullmatch(number) and not re.search(r"/0+$", number):
        return Fraction(number) / (100 if text.endswith("%") else 1)
    raise InputError(f"{name} must be a number such as 0.05, 5% or 1/20; got {value!r}")


def to_level(value: object, name: str = "alpha") -> Fraction:
    """Read a probability that lies strictly between 0 and 1.

    >>> to_level(0.05), to_level("2.5%"), to_level("1/24")
    (Fraction(1, 20), Fraction(1, 40), Fraction(1, 24))
    """
    level = to_fraction(value, name)
    if not 0 < level < 1:
        raise InputError(f"{name} must lie strictly between 0 and 1; got {value}")
    return level


def exact_text(value: Rational) -> str:
    """Write an integer or a fraction in full, past the 4300 digits at which `str` stops."""
    if value.numerator.bit_length() < _LONG_BITS:
        numerator = format(Decimal(value.numerator), "f")
    else:
        from flint import fmpz  # Python's own conversion takes quadratic time

        numerator = str(fmpz(value.numerator))
    return numerator if value.denominator == 1 else f"{numerator}/{exact_text(value.denominator)}"


def significant(value: Rational, digits: int = 4) -> str:
    """Round once to significant digits; very small and very large values get an exponent.

    >>> significant(Fraction(23, 504)), significant(Fraction(2, math.factorial(200)))
    ('0.04563', '2.536e-375')
    """
    return quotient_text(value.numerator, value.denominator, digits)


def quotient_text(numerator: int, denominator: int, digits: int = 4) -> str:
    """`significant` for a fraction that need not be in lowest terms."""
    context = Context(prec=digits, rounding=ROUND_HALF_EVEN, Emin=MIN_EMIN, Emax=MAX_EMAX)
    size = abs(numerator)
    # Keep a few digits too many, and one more that marks an inexact division.
    shift = digits + 3 - int((size.bit_length() - denominator.bit_length()) * math.log10(2))
    whole, rest = divmod(size * 10 ** max(shift, 0), denominator * 10 ** max(-shift, 0))
    whole, shift = 10 * whole + bool(rest), shift + 1
    while shift > 0 and whole % 10 == 0:
        whole, shift = whole // 10, shift - 1
    rounded = context.scaleb(Decimal(-whole if numerator < 0 else whole), -shift)
    return format(rounded, "f" if -4 <= rounded.adjusted() < digits else "e")


def short_text(value: Rational) -> str:
    """Write a value exactly: as a decimal if that ends within 12 places, else as a fraction.

    >>> short_text(Fraction(33, 2)), short_text(Fraction(1, 24))
    ('16.5', '1/24')
    """
    for places in range(13):
        if 10**places % value.denominator == 0:
            return Root(Fraction(value)).fixed(places)
    return exact_text(value)


@dataclass(frozen=True)
class Root:
    """The number ``numerator / sqrt(radicand)``, as a correlation is under ties.

    >>> Root(Fraction(1), 2).fixed(4)
    '0.7071'
    """

    numerator: Fraction
    radicand: Rational = 1

    @property
    def square(self) -> Fraction:
        """The exact square."""
        return self.numerator**2 / self.radicand

    @property
    def rational(self) -> Fraction | None:
        """The value as a fraction, if it is one."""
        square = self.square
        root = Fraction(math.isqrt(square.numerator), math.isqrt(square.denominator))
        if root**2 != square:
            return None
        return -root if self.numerator < 0 else root

    def rounded(self, places: int, *, truncate: bool = False) -> Fraction:
        """Round to decimal places, halves away from zero; or truncate towards zero."""
        twice = math.isqrt(math.floor(4 * self.square * 100**places))
        size = Fraction((twice + (not truncate)) // 2, 10**places)
        return -size if self.numerator < 0 else size

    def fixed(self, places: int, *, truncate: bool = False) -> str:
        """Write `rounded` with exactly that many places."""
        units = int(self.rounded(places, truncate=truncate) * 10**places)
        text = exact_text(abs(units)).rjust(places + 1, "0")
        if places:
            text = f"{text[:-places]}.{text[-places:]}"
        return f"-{text}" if units < 0 else text

    def __float__(self) -> float:
        """The nearest float."""
        square = self.square
        shift = max(0, 70 + (square.denominator.bit_length() - square.numerator.bit_length()) // 2)
        scaled = square * 4**shift
        root = math.isqrt(math.floor(scaled))
        # An inexact root is marked by a further low bit, so that the one rounding below is right.
        size: float = (2 * root + (root * root != scaled)) / (2 << shift)
        return -size if self.numerator < 0 else size
