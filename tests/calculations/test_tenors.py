import pytest

from calculations.tenors import months, parse_tenor


@pytest.mark.parametrize(
    ("text", "tenor", "length"),
    [
        ("10Y", "10Y", 120),
        (" 2 years ", "2Y", 24),
        ("05yr", "5Y", 60),
        ("12M", "1Y", 12),
        ("18m", "18M", 18),
        ("1 Mo", "1M", 1),
    ],
)
def test_a_tenor_has_one_spelling(text, tenor, length):
    assert parse_tenor(text) == tenor
    assert months(tenor) == length


@pytest.mark.parametrize("text", ["", "10", "Y", "0Y", "-1Y", "1.5Y", "2W", "2Yx6Y", "٥Y", "10000Y"])
def test_anything_else_is_refused(text):
    with pytest.raises(ValueError, match="is not a tenor"):
        parse_tenor(text)
