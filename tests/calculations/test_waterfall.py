from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

import pytest

from calculations.engines.waterfall import ENGINE
from calculations.engines.waterfall.books import COLUMNS
from calculations.instants import SECOND, nanoseconds
from calculations.results import Day, EarlierValue, Level, RowFate
from calculations.rows import Rows
from tests.calculations.shared_files import shared_rows

TODAY, FRIDAY = date(2026, 11, 2), date(2026, 10, 30)
START = nanoseconds(datetime.fromisoformat("2026-11-02T09:58:00Z"))


def book(bids, offers, tenor="7Y", at=START, venue="venue-a", dealer="", category=""):
    """Each side is written as `size@price size@price`."""
    return [
        (at, venue, dealer, category, tenor, side, *reversed(order.split("@")))
        for side, orders in (("bid", bids), ("offer", offers))
        for order in orders.split()
    ]


def calculate(quotes, tenors=("7Y",), history=None):
    parameters = ENGINE.parameters(standard_market_size=dict.fromkeys(tenors, 50), timezone="Europe/Berlin")
    rows = None if quotes is None else Rows.of(COLUMNS, quotes)
    calculation = ENGINE.calculate(parameters, Day("rate", TODAY, (FRIDAY,), history or {}, rows, b"seed"))
    return calculation, {o.tenor: ENGINE.explain(parameters, o.working) for o in calculation.outcomes}


def test_the_published_fill():
    calculation, steps = calculate(book("32@1.4590 16@1.4530 19@1.4500", "23@1.5260 30@1.5400"))
    assert steps["7Y"][0].lines[0].cells[3:6] == ("1.456720", "1.533560", "1.495140")
    assert calculation.outcomes[0].value == Decimal("1.495")


def test_the_published_24_snapshots():
    quotes = [
        (nanoseconds(datetime.fromisoformat(row["timestamp"])), *(row[name] for name in COLUMNS))
        for row in shared_rows("cases/fixing/published-example/quotes.csv")
    ]
    calculation, steps = calculate(quotes)
    [outcome], [step] = calculation.outcomes, steps["7Y"]
    assert (str(outcome.value), outcome.level) == ("1.500", Level.ONE)
    assert outcome.working["attempts"][0]["unrounded"] == "1.499949883"
    assert sum(line.kept for line in step.lines) == 10
    assert step.verdict.startswith("10 of 24 snapshots remained.")


@pytest.mark.parametrize(("liquid", "kept", "level"), [(9, 5, "none"), (10, 4, "none"), (11, 5, "none"), (12, 6, "1")])
def test_six_snapshots_must_remain_after_the_trim(liquid, kept, level):
    quotes = book("0@", "", at=START + liquid * 5 * SECOND)
    for block in range(liquid):
        quotes += book(f"50@1.{block:02}0", f"50@1.{block:02}2", at=START + block * 5 * SECOND)
    calculation, steps = calculate(quotes)
    assert (sum(line.kept for line in steps["7Y"][0].lines), calculation.outcomes[0].level) == (kept, level)


def test_touching_prices_fail_level_1_and_are_removed_at_level_2():
    sides = ("20@2.000 50@1.990", "30@2.000 50@2.020")
    calculation, steps = calculate(book(*sides) + book(*sides, venue="d2c-a", dealer="north"))
    first, second = steps["7Y"]
    assert first.lines[0].cells[-1] == "Dropped: crossed, bid 2 against offer 2"
    assert second.lines[0].cells[3:5] == ("1.990000", "2.016000")
    assert second.lines[0].cells[-1] == "Kept (after removing 20 million that crossed)"
    assert (calculation.outcomes[0].value, calculation.outcomes[0].sources) == (Decimal("2.003"), ("d2c-a",))
    assert calculation.row_fates == {RowFate.DROPPED_SNAPSHOT: 4, RowFate.USED: 4}


def test_quoters_at_one_price_share_its_fill_by_size():
    calculation, _ = calculate(book("75@1.9", "50@2.1") + book("25@1.9", "50@2.2", venue="venue-b"))
    assert calculation.outcomes[0].largest_quoter == ("venue-a", Fraction(7, 8))


def test_level_3_moves_by_the_rounded_neighbours_and_names_what_it_used():
    history = {(FRIDAY, t): EarlierValue(Decimal("-0.100"), Level.TWO) for t in ("6Y", "7Y", "8Y")}
    quotes = book("50@-0.102", "50@-0.099", "6Y") + book("50@-0.101", "50@-0.099", "8Y")
    calculation, steps = calculate(quotes, ("6Y", "7Y", "8Y"), history)
    outcome = calculation.outcomes[1]
    assert (outcome.value, outcome.level, outcome.sources) == (Decimal("-0.101"), Level.THREE, ("6Y", "8Y"))
    assert set(outcome.uses) == {*history, (TODAY, "6Y"), (TODAY, "8Y")}
    verdict = steps["7Y"][2].verdict
    assert verdict == "The previous value of -0.100 plus -0.0005, the mean move of 6Y and 8Y, is -0.1005."


def test_no_publication_says_why_each_level_failed():
    _, steps = calculate(book("49.5@1.9", "50@2.1"), ("6Y", "7Y", "8Y"))
    first, second, third = steps["7Y"]
    assert "fewer than the 6 needed. Of the rest, 24 could not fill the market size." in first.verdict
    assert first.lines[0].cells[1].startswith("10:58:0")
    assert first.lines[0].cells[-1] == "Dropped: too thin, 49.5 million bid and 50 million offered"
    assert second.verdict == "No quote for this tenor stood at any snapshot."
    assert third.verdict.startswith("There is no Level 1 or Level 2 value for 7Y on 2026-10-30")
    assert "does not have both a tenor a year shorter and one a year longer" in steps["8Y"][2].verdict


@pytest.mark.parametrize("quotes", [None, []])
def test_a_day_without_input_is_no_publication(quotes):
    calculation, _ = calculate(quotes)
    assert (calculation.outcomes[0].level, calculation.row_fates) == (Level.NONE, {})


def test_hundreds_of_quoters_keep_their_own_books():
    """So many names that their combinations are too many to number directly."""
    quotes = []
    for n in range(100):
        quotes += book("0.5@1.9", "0.5@2.1", at=START - n, venue=f"v{n}", dealer=f"d{n}", category=f"c{n}")
    [outcome] = calculate(quotes)[0].outcomes
    assert (outcome.value, len(outcome.sources), outcome.largest_quoter[1]) == (2, 100, Fraction(1, 100))


def test_prices_finer_than_a_machine_word_stay_exact():
    calculation, _ = calculate(book("50@1.99999999999999999999999999999999", "50@2.001"))
    assert calculation.outcomes[0].value == Decimal("2.000")
