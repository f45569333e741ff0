from datetime import date

import numpy as np
import pytest

from calculations.calendars import every_day
from marketdata.simulator.curves import swap_rates, swap_spreads
from tests.marketdata.simulator.markets import ORDER_BOOKS, TENORS, TICKS, TODAY

TEN_YEARS = TENORS.index("10Y")
CENTURY = list(every_day(date(2000, 1, 1), date(2100, 12, 31)))


@pytest.mark.parametrize(
    ("currency", "low", "high"),
    [("EUR", 190, 390), ("GBP", 300, 520), ("USD", 270, 490), ("CHF", -20, 140), ("XXX", 240, 450)],
)
def test_levels_stay_plausible_for_a_century(currency, low, high):
    rates = np.array([swap_rates("key", currency, TENORS, day, 1)[TEN_YEARS] for day in CENTURY[::200]])
    assert low < rates.min() < rates.max() < high
    assert rates.std() > 8


@pytest.mark.parametrize("first", [0, 9500, len(CENTURY) - 1000])
def test_daily_moves_are_like_those_of_real_curves(first):
    weekdays = [day for day in CENTURY[first : first + 1000] if day.weekday() < 5]
    moves = np.diff([swap_rates("key", "USD", TENORS, day, 1) for day in weekdays], axis=0)
    assert 2 < moves[:, TEN_YEARS].std() < 5
    assert np.percentile(abs(moves), 99) < 12
    assert abs(moves).max() < 17
    assert abs(moves[:, 1:-1] - (moves[:, :-2] + moves[:, 2:]) / 2).max() < 1.5


def test_dollar_swap_spreads_are_negative():
    spreads = np.array([swap_spreads("USD", TENORS[1:], day, 1) for day in CENTURY[::200]])
    assert -100 < spreads.min() < spreads.max() < 0


def test_a_currency_has_one_curve_with_a_stable_basis_by_key():
    def basis(key):
        days = CENTURY[::5000]
        return np.array(
            [swap_rates(key, "EUR", TENORS, d, 1) - swap_rates("a-1100", "EUR", TENORS, d, 1) for d in days]
        )

    assert 0 < abs(basis("b-1100")).max() < 6
    assert np.ptp(basis("b-1100")) < 1e-9
    assert not basis("a-1200").any()


def test_quotes_and_ticks_follow_the_curve():
    for market in (ORDER_BOOKS, TICKS):
        fixed = np.array([float(value) * 100 for value in market.fix().values.values()])
        assert abs(fixed - swap_rates(market.key, "EUR", TENORS, TODAY, 1)).max() < 1.2
