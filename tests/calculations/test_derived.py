from datetime import date
from decimal import Decimal

import pytest

from calculations.calendars import Calendar
from calculations.engines import ENGINES
from calculations.results import Day, EarlierValue, Level
from tests.calculations.adjustments import ADJUSTMENTS

TODAY = date(2026, 4, 30)


def determine(name, tenor, values, **stated):
    engine = ENGINES[name]
    parameters = engine.parameters(tenors=["1Y", "5Y"], underlying="rate", **stated)
    history = {(day, tenor): EarlierValue(Decimal(value), Level.ONE) for day, value in values.items()}
    day = Day("derived", TODAY, Calendar("TARGET").days_before(TODAY, parameters.lookback_days), history)
    outcome = next(outcome for outcome in engine.calculate(parameters, day).outcomes if outcome.tenor == tenor)
    return outcome, engine.explain(parameters, outcome.working)[0].verdict


@pytest.mark.parametrize(
    ("currency", "tenor", "unrounded", "value"),
    [
        ("USD", "5Y", "4.285274743", "4.285"),
        ("GBP", "1Y", "4.121074878", "4.121"),
        ("GBP", "5Y", "4.237380544", "4.237"),
    ],
)
def test_the_spread_adjusted_rates_at_four_per_cent(currency, tenor, unrounded, value):
    outcome, verdict = determine("spread-adjusted", tenor, {TODAY: "4.000"}, **ADJUSTMENTS[currency])
    assert (str(outcome.value), outcome.sources) == (value, ("rate",))
    assert verdict.endswith(f"gives {unrounded}%.")
    assert ("365.25/360" in verdict) == (currency == "USD")


@pytest.mark.parametrize(("rate", "value"), [("4.03" + "9" * 38, "4.276"), ("4.04", "4.277")])
def test_a_half_is_told_from_a_result_a_hair_below_it(rate, value):
    adjustment = {"formula": "semi-annual", "spread_bp": "27.65"}
    assert str(determine("spread-adjusted", "5Y", {TODAY: rate}, adjustment=adjustment)[0].value) == value


@pytest.mark.parametrize("rate", ["-100.000", "-250.000"])
def test_a_rate_that_loses_everything_has_no_adjusted_rate(rate):
    outcome, verdict = determine("spread-adjusted", "5Y", {TODAY: rate}, **ADJUSTMENTS["USD"])
    assert (outcome.level, verdict) == (Level.NONE, f"The formula has no result for a rate of {rate}%.")


def test_the_monthly_average_takes_five_values_by_business_days_across_easter():
    values = {date(2026, 4, 30): "1", date(2026, 4, 23): "2", date(2026, 4, 16): "3", date(2026, 4, 9): "4"}
    outcome, verdict = determine("monthly-average", "5Y", values | {date(2026, 4, 2): "5"})
    assert (outcome.level, verdict) == (Level.NONE, "The underlying has no value for 2026-03-31.")
    outcome, _ = determine("monthly-average", "5Y", values | {date(2026, 3, 31): "5.003"})
    assert str(outcome.value) == "3.001"


def test_a_swap_spread_says_which_input_it_lacks():
    assert "no yield" in determine("swap-spread", "5Y", {TODAY: "4.000"}, yield_series="treasury")[1]
    assert "swap benchmark has no value" in determine("swap-spread", "5Y", {}, yield_series="treasury")[1]
