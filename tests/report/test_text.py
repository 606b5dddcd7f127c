from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from chromasched.model.numbers import decimal_and_exact
from chromasched.report import text


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("\x1b[31mred", r"\x1b[31mred"),
        ("a\nb\tc\r", r"a\nb\tc\r"),
        ("\x9b2J\x7f", r"\x9b2J\x7f"),
        ("\u202egnp.exe", r"\u202egnp.exe"),
        ("\udcff", r"\udcff"),
        ("Żółć 酸 [bold]", "Żółć 酸 [bold]"),
    ],
)
def test_control_codes_are_spelt_out(name, shown):
    assert text.printable(name) == shown


@given(st.text(), st.integers(1, 30))
def test_a_shortened_name_fits(name, columns):
    assert text.width_of(text.shortened(name, columns)) <= columns


def test_shortening_keeps_numbered_names_apart():
    assert text.shortened("Container 17", 8) == "Conta…17"
    assert text.shortened("Hydrochloric acid", 8) == "Hydroch…"


def test_wide_and_combining_characters_have_their_width():
    assert [text.width_of(name) for name in ("酸", "e\u0301")] == [2, 1]


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (Fraction(12), "12"),
        (Fraction(2, 3), "0.666667 (2/3)"),
        (Fraction(17, 2), "8.5"),
        (Fraction(10**5000, 3), "about 3.33333e+4999"),
    ],
    ids=["whole", "fraction", "decimal", "huge"],
)
def test_values_are_exact_and_decimal(value, shown):
    assert decimal_and_exact(value) == shown


@pytest.mark.parametrize("speed", ["5", "2.5", "1/3", "0.3333333333"])
def test_speeds_are_shown_as_typed(speed):
    assert text.speed_text(Fraction(speed)) == speed


def test_a_tiny_gap_is_not_shown_as_none():
    assert text.percent_text(Fraction(1, 10**7)) == "0.00001%"
