from collections import Counter
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from unittest.mock import patch

from hypothesis import given

from calculations import wholes
from calculations.engines.waterfall import ENGINE
from calculations.results import Day, EarlierValue, Level
from calculations.rounding import fraction_text, trimmed
from calculations.rows import Rows
from tests.calculations.expectations import (
    CLOCK_CASES,
    VALUE_CASES,
    assert_outcome,
    assert_reached,
    assert_shown,
    clock_case,
    value_cases,
)
from tests.calculations.markets import KEY, markets
from tests.calculations.strategies import generators, in_another_order, seeded
from tests.calculations.twins import waterfall as twin
from tests.calculations.twins.conventions import SECOND

CASES = {
    *VALUE_CASES,
    *CLOCK_CASES,
    *(f"{unit} level {level}" for unit in ("percent", "bp") for level in (1, 2, 3, "none")),
    *(f"{level}: {fate}" for level in (1, 2) for fate in ("kept", "empty", "thin", "low", "high")),
    *(f"{level}: {edge}" for level in (1, 2) for edge in ("touching", "just enough", "one too few", "cleared")),
    *(f"category by {test}" for test in ("spread", "volume", "name", "sides")),
    *("1: crossed", "2: uncrossed", "on the lower bound", "on the upper bound", "between ranks"),
    *("book at the instant", "book of the greatest age", "book just too old", "book just too late"),
    *("USED", "OUTSIDE_WINDOW", "OTHER_TENOR", "OTHER_SOURCE", "NOT_NEEDED", "NOT_STANDING"),
    *("OTHER_CATEGORY", "DROPPED_SNAPSHOT", "LEVEL_FAILED"),
}


def day_of(market, quotes):
    earlier_dates = (market.day - timedelta(days=3), market.day - timedelta(days=4))
    history = {(earlier_dates[0], t): EarlierValue(v, Level(level)) for t, (v, level) in market.yesterday.items()}
    # Neither an older value nor an earlier revision of the day's own may stand in.
    for tenor in market.given["standard_market_size"]:
        history[earlier_dates[1], tenor] = history[market.day, tenor] = EarlierValue(Decimal(9), Level.ONE)
    return Day(KEY, market.day, earlier_dates, history, Rows.of(twin.Quote._fields[1:], quotes), market.seed)


def calculate(market, quotes):
    return ENGINE.calculate(ENGINE.parameters(**market.given), day_of(market, quotes))


def compare(market, reached):
    rules, parameters = market.rules, ENGINE.parameters(**market.given)
    calculation = calculate(market, market.quotes)
    results = twin.calculate(rules, KEY, market.day, market.seed, market.quotes, market.yesterday)
    assert [outcome.tenor for outcome in calculation.outcomes] == list(results)
    for outcome, result in zip(calculation.outcomes, results.values(), strict=True):
        assert_outcome(ENGINE, parameters, outcome, result.unrounded, result.level)
        assert_working(outcome.working["attempts"], result)
        if result.shares:
            assert outcome.sources == tuple(sorted({venue for venue, _ in result.shares}))
            shares = {f"{dealer} on {venue}" if dealer else venue: s for (venue, dealer), s in result.shares.items()}
            name, share = outcome.largest_quoter
            assert share == shares[name] == max(shares.values())
        reached.update(value_cases(result.unrounded, result.level, rules["decimals"]))
        reached.update([f"{parameters.unit} level {result.level}", *edge_cases(market, outcome.tenor, result)])
    observed = ENGINE.observe(parameters, day_of(market, market.quotes))
    assert [(tenor, each.value, each.level, each.sources) for tenor, each in observed.items()] == [
        (each.tenor, each.value, each.level, each.sources) for each in calculation.outcomes if each.level in ("1", "2")
    ]
    fates = Counter(twin.row_fate(rules, market.day, results, quote) for quote in market.quotes)
    assert sum(calculation.row_fates.values()) == len(market.quotes)
    assert {fate.name: rows for fate, rows in calculation.row_fates.items()} == fates
    reached.update([clock_case(rules, market.day), *fates])


def assert_working(attempts, result):
    assert_shown(attempts[-1].get("unrounded"), result.unrounded)
    sampled = {int(attempt["level"]): attempt for attempt in attempts if attempt["level"] != "3"}
    assert list(sampled) == list(result.snapshots)
    for level, snapshots in result.snapshots.items():
        expected = snapshots if any(snapshot.standing for snapshot in snapshots) else []
        for entry, snapshot in zip(sampled[level]["snapshots"], expected, strict=True):
            assert (entry["at_ms"] * 10**6, entry["fate"]) == (snapshot.instant, snapshot.fate)
            assert Fraction(entry.get("uncrossed", 0)) == snapshot.uncrossed
            assert_shown(entry.get("vwb"), snapshot.vwb)
            assert_shown(entry.get("vwo"), snapshot.vwo)
        for text, bound in zip(sampled[level].get("bounds", ()), result.bounds.get(level, ()), strict=True):
            assert_shown(text, bound)


def edge_cases(market, tenor, result):
    rules = market.rules
    oldest = rules["maximum_age_seconds"] * SECOND
    for level, snapshots in result.snapshots.items():
        spare = sum(snapshot.fate == "kept" for snapshot in snapshots) - rules["minimum_snapshots"]
        if spare in (0, -1):
            yield f"{level}: {'one too few' if spare else 'just enough'}"
        mids = [snapshot.vwamp for snapshot in snapshots if snapshot.vwb is not None]
        if len(set(mids)) > 2:
            for end, bound in zip(("lower", "upper"), result.bounds[level], strict=True):
                yield f"on the {end} bound" if bound in mids else "between ranks"
        times = {q.timestamp for q in market.quotes if q.tenor == tenor and bool(q.dealer) == (level == 2)}
        for snapshot in snapshots:
            yield f"{level}: {snapshot.fate}"
            yield from book_cases(level, snapshot, oldest)
            if snapshot.instant + 1 in times:
                yield "book just too late"
            if snapshot.instant - oldest - 1 in times and not snapshot.standing:
                yield "book just too old"


def book_cases(level, snapshot, oldest):
    bids, offers = twin.orders(snapshot.chosen, "bid"), twin.orders(snapshot.chosen, "offer")
    ages = {snapshot.instant - quote.timestamp for quote in snapshot.chosen}
    found = {
        f"{level}: touching": bids and offers and bids[0][0] == offers[0][0],
        f"{level}: cleared": snapshot.standing and snapshot.fate == "empty",
        "2: uncrossed": snapshot.uncrossed and snapshot.fate == "kept",
        "book at the instant": 0 in ages,
        "book of the greatest age": oldest and oldest in ages,
    }
    yield from (case for case, met in found.items() if met)
    if level == 2 and len(ranks := twin.ranking(snapshot.standing, "d2c-a", "north")) > 1:
        (spread, volume, _), (next_spread, next_volume, _) = ranks[:2]
        if spread != next_spread:
            yield "category by sides" if next_spread == float("inf") else "category by spread"
        else:
            yield "category by name" if volume == next_volume else "category by volume"


def test_the_engine_agrees_with_its_twin_in_every_kind_of_market():
    reached = Counter()

    @seeded(500)
    @given(markets())
    def agrees(market):
        compare(market, reached)

    agrees()
    assert_reached(reached, CASES)


@seeded(100)
@given(markets(), generators)
def test_the_order_of_rows_changes_nothing(market, rng):
    assert calculate(market, in_another_order(rng, market.quotes)) == calculate(market, market.quotes)


@seeded(60)
@given(markets())
def test_python_integers_give_what_int64_does(market):
    with patch.object(wholes, "INT64_LIMIT", 0):
        widened = calculate(market, market.quotes)
    assert repr(widened) == repr(calculate(market, market.quotes))


@seeded(100)
@given(markets(), generators)
def test_numbers_near_and_beyond_64_bits_stay_exact(market, rng):
    """Prices and sizes get so many digits that each sum and product in turn passes the limit."""
    price_step, size_step = (Fraction(1, 10 ** rng.choice([0, *range(4, 20), 30])) for _ in range(2))
    shift, depth = rng.choice([0, 10**5, -(10**9), 10**14]), rng.choice([1, 1, 10**8, 10**13])

    def moved(quote):
        if not Fraction(quote.size):
            return quote
        price, size = Fraction(quote.price) + shift + price_step, Fraction(quote.size) * depth + size_step
        return quote._replace(price=trimmed(fraction_text(price, 30)), size=trimmed(fraction_text(size, 30)))

    market.quotes = [moved(quote) for quote in market.quotes]
    compare(market, Counter())
