from decimal import ROUND_DOWN, Decimal, localcontext
from fractions import Fraction

import pytest

from calculations.rounding import round_half_away, scaled, trimmed, value_text


@pytest.mark.parametrize(
    ("value", "decimals", "text"),
    [
        ("1.0005", 3, "1.001"),
        ("1.0025", 3, "1.003"),
        ("-1.0025", 3, "-1.003"),
        ("1.00049999999999999999999999999999999", 3, "1.000"),
        ("-0.0005", 3, "-0.001"),
        ("-0.0004999", 3, "0.000"),
        ("0", 8, "0.00000000"),
        ("9.9995", 3, "10.000"),
        ("-2/3", 4, "-0.6667"),
        ("-2.5", 0, "-3"),
        ("-0.4", 0, "0"),
    ],
)
def test_a_half_goes_away_from_zero_and_zero_has_no_sign(value, decimals, text):
    with localcontext(prec=2, rounding=ROUND_DOWN):
        assert value_text(round_half_away(Fraction(value), decimals)) == text


@pytest.mark.parametrize(("value", "text"), [(None, ""), (Decimal("-0.000"), "0.000"), (Decimal("-0.010"), "-0.010")])
def test_a_value_from_elsewhere_is_printed_as_published(value, text):
    assert value_text(value) == text


@pytest.mark.parametrize(("text", "units"), [("1.5", 1500), ("-0.05", -50), ("12", 12_000), ("-.001", -1)])
def test_text_becomes_whole_units(text, units):
    assert scaled(text, 3) == units


@pytest.mark.parametrize(("text", "short"), [("100", "100"), ("100.00", "100"), ("0.000", "0"), ("-1.250", "-1.25")])
def test_only_zeros_after_the_point_are_trimmed(text, short):
    assert trimmed(text) == short
