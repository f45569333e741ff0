from collections import Counter
from datetime import date
from decimal import Decimal

import pytest

from marketdata.simulator import Condition
from tests.marketdata.simulator.markets import DEALERS, ORDER_BOOKS, SPREADS, TENORS, Market

seeds = pytest.mark.parametrize("seed", range(3))


@seeds
@pytest.mark.parametrize(("market", "level"), [(ORDER_BOOKS, "1"), (DEALERS, "2"), (SPREADS, "2")])
def test_a_normal_day_gives_the_best_level_and_no_hold(market, level, seed):
    fixing = market.fix_after_normal_day(Condition.NORMAL, seed)
    assert (fixing.levels, fixing.held) == ({level}, [])


def test_normal_days_have_the_odd_crossed_or_thin_snapshot():
    fixings = [ORDER_BOOKS.fix(seed=seed) for seed in range(4)]
    fates = Counter(fate for fixing in fixings for tenor in TENORS for fate in fixing.fates(tenor))
    assert 0 < fates["crossed"] < fates.total() / 20
    assert 0 < fates["thin"] < fates.total() / 20
    assert min(fates["low"], fates["high"]) > fates.total() / 10


@seeds
@pytest.mark.parametrize(
    ("condition", "fate", "at_least"),
    [(Condition.THIN, "thin", 24), (Condition.CROSSED, "crossed", 20), (Condition.OUTAGE, "empty", 0)],
)
def test_failing_order_books_leave_the_rate_to_the_dealers(condition, fate, at_least, seed):
    fixing = ORDER_BOOKS.fix_after_normal_day(condition, seed)
    assert (fixing.levels, fixing.held) == ({"2"}, [])
    for tenor in TENORS:
        assert fixing.fates(tenor).count(fate) >= at_least
        assert bool(fixing.fates(tenor)) == (condition is not Condition.OUTAGE)


@seeds
def test_dealers_alone_weather_thin_crossed_and_failing_markets(seed):
    thin, crossed, outage = (
        SPREADS.fix_after_normal_day(condition, seed)
        for condition in (Condition.THIN, Condition.CROSSED, Condition.OUTAGE)
    )
    assert all((fixing.levels, fixing.held) == ({"2"}, []) for fixing in (thin, crossed, outage))
    assert thin.fates("5Y").count("thin") >= 6
    assert sum("uncrossed" in each for each in crossed.outcomes["5Y"].working["attempts"][0]["snapshots"]) >= 20
    assert outage.outcomes["5Y"].sources == ("d2c-b",)


@seeds
@pytest.mark.parametrize("market", [ORDER_BOOKS, DEALERS])
def test_a_patchy_day_interpolates_mid_curve_and_loses_a_long_tenor(market, seed):
    fixing = market.fix_after_normal_day(Condition.PATCHY, seed)
    assert len(fixing.at_level("3")) in (1, 2)
    assert fixing.at_level("none") in (["20Y"], ["25Y"], ["30Y"])
    assert fixing.held == []


def test_a_patchy_day_loses_only_the_long_tenor_where_none_has_neighbours():
    assert SPREADS.fix_after_normal_day(Condition.PATCHY, 1).at_level("2") == ["2Y", "3Y", "5Y", "7Y"]


@seeds
@pytest.mark.parametrize("market", [ORDER_BOOKS, SPREADS])
def test_a_spike_holds_one_tenor_mid_curve(market, seed):
    fixing = market.fix_after_normal_day(Condition.SPIKE, seed)
    (tenor,) = fixing.held
    assert tenor in market.parameters.tenors[1:-1]
    jump = (fixing.values[tenor] - market.fix(seed=seed).values[tenor]) * market.parameters.basis_points_per_unit
    assert 39 < abs(jump) < 41


@pytest.mark.parametrize("market", [ORDER_BOOKS, DEALERS])
def test_an_empty_day_has_only_cleared_books(market):
    assert {row["size"] for row in market.records(Condition.EMPTY)} == {"0"}
    assert market.fix_after_normal_day(Condition.EMPTY, 1).levels == {"none"}


@pytest.mark.parametrize(
    "parameters",
    [
        {"blocks": 12, "block_seconds": 1},
        {"blocks": 6, "block_seconds": 10},
        {"blocks": 1, "minimum_snapshots": 1},
        {"blocks": 30, "block_seconds": 60},
        {"maximum_age_seconds": 3},
        {"level_2_market_size": {"18M": 5000, "50Y": "0.01"}},
        {"window_end": "00:01:00", "timezone": "Asia/Tokyo"},
    ],
    ids=str,
)
def test_conditions_hold_for_unusual_methodologies(parameters):
    sizes = {"3M": "0.5", "18M": 7, "50Y": 20_000}
    market = Market("waterfall", currency="XXX", calendar="Every day", standard_market_size=sizes, **parameters)
    conditions = (Condition.NORMAL, Condition.THIN, Condition.CROSSED, Condition.OUTAGE)
    levels = [market.fix(condition, day=date(2026, 3, 29)).levels for condition in conditions]
    assert levels == [{"1"}, {"2"}, {"2"}, {"2"}]


def test_a_sleepy_market_still_gives_level_1():
    assert ORDER_BOOKS.fix(activity=0.01).levels == {"1"}


def test_books_are_ladders_on_the_tick_grid():
    ladders = {}
    for row in ORDER_BOOKS.records():
        book = (row["timestamp"], row["venue"], row["dealer"], row["client_category"], row["tenor"])
        ladders.setdefault(book, {"bid": [], "offer": []})[row["side"]].append(Decimal(row["price"]))
    for sides in ladders.values():
        prices = sides["bid"][::-1] + sides["offer"]
        assert prices == sorted(set(prices))
        assert all(price % Decimal("0.0005") == 0 for price in prices)
    assert sum(len(sides["bid"]) > 1 for sides in ladders.values()) > 0.9 * len(ladders)


def test_dealers_quote_only_on_their_own_venues():
    def venues(market):
        return {(row["venue"], bool(row["dealer"]), bool(row["client_category"])) for row in market.records()}

    dealt = {("d2c-a", True, True), ("d2c-b", True, True)}
    assert venues(DEALERS) == dealt
    assert venues(ORDER_BOOKS) == dealt | {(f"venue-{letter}", False, False) for letter in "abcd"}
