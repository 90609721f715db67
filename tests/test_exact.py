"""Rounding once, and writing files whole."""

import math
import os
from decimal import Context, Decimal
from fractions import Fraction

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from exactrank import InputError
from exactrank.exact import Root, exact_text, significant
from exactrank.files import write_atomically


@given(st.integers(-(10**30), 10**30), st.integers(1, 10**30), st.integers(1, 17))
@example(0, 1, 4)
@example(12345, 10**5, 4)
@example(12345 * 10**20 + 1, 10**25, 4)
@example(99996, 10**5, 4)
def test_significant_rounds_once(numerator, denominator, digits):
    expected = Context(prec=digits).divide(numerator, denominator)
    assert Decimal(significant(Fraction(numerator, denominator), digits)) == expected


@pytest.mark.parametrize("digits", [3000, 3020, 20000])
def test_exact_text_of_long_numbers(digits):
    assert exact_text(Fraction(-1, 10**digits)) == "-1/1" + "0" * digits


@given(st.integers(-(10**25), 10**25), st.integers(1, 10**50))
@example(320406, 2)
def test_roots_round_once(numerator, radicand):
    wide = Context(prec=200)
    value = wide.divide(numerator, wide.sqrt(radicand))
    root = Root(Fraction(numerator), radicand)
    assert float(root) == float(value)
    assert Decimal(root.fixed(3)) == value.quantize(Decimal("0.001"), "ROUND_HALF_UP", wide)
    assert root.rounded(3, truncate=True) == Fraction(math.trunc(wide.scaleb(value, 3)), 1000)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "result.txt"
    write_atomically(path, "old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(path, "new")
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("result.txt", "old")]
