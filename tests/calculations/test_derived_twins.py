from collections import Counter
from datetime import date, timedelta
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from calculations.calendars import Calendar
from calculations.engines import ENGINES
from calculations.results import Day, EarlierValue, Level, RowFate
from calculations.rows import Rows
from tests.calculations.adjustments import ADJUSTMENTS
from tests.calculations.expectations import (
    CLOCK_CASES,
    VALUE_CASES,
    assert_outcome,
    assert_reached,
    assert_shown,
    clock_case,
    value_cases,
)
from tests.calculations.strategies import DATES, draw_clock, generators, in_another_order, number_text, seeded
from tests.calculations.twins import monthly_average, spread_adjusted, swap_spread

CASES = VALUE_CASES | {"level derived"}


def history_of(rng, values):
    """A missing value is either No Publication or no record at all."""
    return {
        key: EarlierValue(value, Level.NONE if value is None else rng.choice([Level.ONE, Level.TWO, Level.THREE]))
        for key, value in values.items()
        if value is not None or rng.random() < 0.5
    }


def compare(engine, parameters, outcome, unrounded, uses, reached):
    level = "none" if unrounded is None else "derived"
    assert_outcome(engine, parameters, outcome, unrounded, level)
    assert_shown(outcome.working.get("unrounded"), unrounded)
    assert set(outcome.uses) == (set() if unrounded is None else uses)
    reached.update(value_cases(unrounded, level, parameters.decimals))


def test_the_monthly_average_agrees_with_its_twin():
    engine, reached = ENGINES["monthly-average"], Counter()

    @seeded(300)
    @given(
        st.sampled_from(DATES),
        st.none() | st.lists(st.integers(0, 22), min_size=1, max_size=4, unique=True),
        generators,
    )
    def agrees(day, days_before, rng):
        stated = {"business_days_before": days_before} if days_before else {}
        parameters = engine.parameters(
            tenors=["2Y", "5Y"], underlying="index", decimals=rng.choice([3, 3, 2]), **stated
        )
        dates = [*Calendar("TARGET").business_days(day - timedelta(days=40), day - timedelta(days=1)), day]
        values = {
            (on, tenor): Decimal(centre + rng.randint(-3, 3)).scaleb(-3) if rng.random() < 0.95 else None
            for tenor, centre in (("2Y", 0), ("5Y", rng.choice([-545, 2505])))
            for on in dates
        }
        earlier_dates = Calendar("TARGET").days_before(day, parameters.lookback_days)
        calculation = engine.calculate(parameters, Day("monthly", day, earlier_dates, history_of(rng, values)))
        for outcome, tenor in zip(calculation.outcomes, ("2Y", "5Y"), strict=True):
            unrounded = monthly_average.calculate([values[on, tenor] for on in dates], *stated.values())
            uses = {(dates[-1 - days], tenor) for days in days_before or range(0, 21, 5)}
            compare(engine, parameters, outcome, unrounded, uses, reached)

    agrees()
    assert_reached(reached, CASES)


def draw_swap_rate(rng):
    """Only a rate whose roots have an end can give an exact half, so squares and fourth powers are drawn too."""
    return rng.choice(
        [
            None,
            Decimal(rng.randint(-2000, 20_000)).scaleb(-3),
            Decimal(rng.choice([-1, -119, -120, -261, -262, -276, -277])).scaleb(-3),  # results about zero
            100 * (Decimal(rng.randint(95, 105)).scaleb(-2) ** 2 - 1),
            100 * (Decimal(rng.randint(98, 102)).scaleb(-2) ** 4 - 1),
        ]
    )


def test_the_spread_adjusted_rate_agrees_with_its_twin():
    engine, reached, day = ENGINES["spread-adjusted"], Counter(), date(2026, 3, 30)

    @seeded(300)
    @given(st.sampled_from(["GBP", "USD"]), st.sampled_from([None, None, "27.65", "0", "12"]), generators)
    def agrees(currency, spread_bp, rng):
        stated = ADJUSTMENTS[currency]
        if spread_bp:
            stated = {
                "adjustment": stated["adjustment"] | {"spread_bp": spread_bp},
                "tenor_adjustments": {t: a | {"spread_bp": spread_bp} for t, a in stated["tenor_adjustments"].items()},
            }
        rates = {tenor: draw_swap_rate(rng) for tenor in ("1Y", "2Y", "10Y", "30Y")}
        parameters = engine.parameters(
            tenors=list(rates), underlying="ois", decimals=rng.choice([3, 3, 1, 8]), **stated
        )
        history = history_of(rng, {(day, tenor): rate for tenor, rate in rates.items()})
        history[date(2026, 3, 27), "1Y"] = EarlierValue(Decimal(9), Level.ONE)  # never carried forward
        calculation = engine.calculate(parameters, Day("adjusted", day, (date(2026, 3, 27),), history))
        for outcome, (tenor, rate) in zip(calculation.outcomes, rates.items(), strict=True):
            unrounded = spread_adjusted.calculate(currency, tenor, rate, spread_bp)
            compare(engine, parameters, outcome, unrounded, {(day, tenor)}, reached)

    agrees()
    assert_reached(reached, CASES)


def yield_rows(yields):
    records = [((y.date - date(1970, 1, 1)).days * 86_400 * 10**9, *y[1:]) for y in yields]
    return Rows.of(swap_spread.Yield._fields[1:], records)


def test_the_swap_spread_agrees_with_its_twin():
    engine, reached = ENGINES["swap-spread"], Counter()

    @seeded(400)
    @given(st.sampled_from([8, 4, 14, 0]), generators)
    def agrees(count, rng):
        day, clock = draw_clock(rng)
        centre = rng.choice([-545, 0, 4100])
        rates = {
            t: Decimal(centre + rng.choice([0, 0, 9])).scaleb(-3) if rng.random() < 0.9 else None for t in ("2Y", "5Y")
        }
        yields = [
            swap_spread.Yield(
                day + timedelta(days=rng.choice([0, 0, 0, 0, -1, 1])),
                rng.choice(["treasury", "treasury", "gilt"]),
                rng.choice(["2Y", "2Y", "5Y", "7Y"]),
                number_text(rng, centre * 10_000 + rng.choice([0, 1, 1, 50, 50, -50]), 7),
            )
            for _ in range(count)
        ]
        parameters = engine.parameters(tenors=list(rates), underlying="ois", yield_series="treasury", **clock)
        history = history_of(rng, {(day, tenor): rate for tenor, rate in rates.items()})
        calculation, shuffled = (
            engine.calculate(parameters, Day("spread", day, (), history, yield_rows(rows)))
            for rows in (yields, in_another_order(rng, yields))
        )
        assert calculation == shuffled
        used = 0
        for outcome, (tenor, rate) in zip(calculation.outcomes, rates.items(), strict=True):
            unrounded = swap_spread.calculate(day, "treasury", tenor, rate, yields)
            compare(engine, parameters, outcome, unrounded, {(day, tenor)}, reached)
            spellings = [y.value for y in yields if y[:3] == (day, "treasury", tenor)]
            used += 0 if unrounded is None else len(spellings)
            reached["yields agree" if unrounded is not None else "yields differ"] += (
                rate is not None and len(set(spellings)) > 1
            )
        assert sum(calculation.row_fates.values()) == len(yields)
        assert calculation.row_fates.get(RowFate.USED, 0) == used
        reached.update([clock_case(clock, day), *(fate.name for fate in calculation.row_fates)])

    agrees()
    fates = {"USED", "OUTSIDE_WINDOW", "OTHER_TENOR", "OTHER_SOURCE", "LEVEL_FAILED"}
    assert_reached(reached, CASES | CLOCK_CASES | fates | {"yields agree", "yields differ"})
