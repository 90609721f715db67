from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactrank.reading import decimal_mark, is_missing, parse_number


@pytest.mark.parametrize(
    ("text", "mark", "expected"),
    [
        (".829", ".", "0.829"),
        ("0,900", ",", "0.900"),
        ("5%", ".", "0.05"),
        ("2,5 %", ",", "0.025"),
        ("−3", ".", "-3"),
        ("1,234", ".", "1234"),
        ("1,234", ",", "1.234"),
        ("1.234.567,80", ",", "1234567.80"),
        ("1\u202f234,5", ",", "1234.5"),
        ("1'234.5", ".", "1234.5"),
        ("12,34,567", ".", "1234567"),
        ("-$5.10", ".", "-5.10"),
        ("$-5", ".", "-5"),
        ("($1,200.00)", ".", "-1200.00"),
        ("7,5 €", ",", "7.5"),
        ("４４．４", ".", "44.4"),
        ("1,5E-3", ",", "0.0015"),
        ("-Inf", ".", "-Infinity"),
        ("1234567890123456789012345678901234%", ".", "12345678901234567890123456789012.34"),
    ],
)
def test_the_printed_digits_are_kept(text, mark, expected):
    assert str(parse_number(text, mark)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "",
        ".",
        "nan",
        "10²",
        "½",
        "1_000",
        "1,23",
        "0,123",
        "1,234 567",
        "1.2.3",
        "--1",
        "-$-1",
        "<5",
        "(3)",
        "4-",
        "5 kg",
        "$5%",
        "1e9999999",
        "0x10",
        "1 2",
    ],
)
def test_what_is_not_a_number(text):
    assert parse_number(text) is None


@given(st.integers(-(10**12), 10**12), st.integers(0, 4), st.sampled_from([",.", ".,", " ,", "'."]))
def test_any_locale_reads_back(units, places, marks):
    value = Decimal(units).scaleb(-places)
    text = f"{value:,f}".translate(str.maketrans(",.", marks))
    assert parse_number(text, marks[1]) == value


def test_only_an_unambiguous_cell_proves_the_mark():
    assert decimal_mark(["1,234", "12.5"]) == "."
    assert decimal_mark(["1.234", "1.234.567"]) == ","
    assert decimal_mark(["1,234", "7"]) is None
    assert decimal_mark(["1,5", "1.5"]) is None


def test_missing_marks():
    assert all(map(is_missing, ["", "NA", "NaN", "#N/A", ".", "n/a", "–"]))
    assert not any(map(is_missing, ["none", "0", "#DIV/0!", "N"]))
