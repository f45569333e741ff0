from collections import Counter
from dataclasses import replace

from hypothesis import given
from hypothesis import strategies as st

from calculations.engines.tick_average import ENGINE
from calculations.results import Day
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
from tests.calculations.strategies import draw_clock, generators, in_another_order, number_text, seeded
from tests.calculations.twins import tick_average as twin
from tests.calculations.twins.conventions import SECOND, mean, window

CASES = {
    *VALUE_CASES,
    *CLOCK_CASES,
    *("level 1", "level 2", "just enough blocks", "one block too few", "uneven blocks"),
    *("before the start", "at the start", "before the end", "at the end"),
    *("USED", "OUTSIDE_WINDOW", "OTHER_TENOR", "OTHER_SOURCE", "ONE_SIDED", "NOT_NEEDED", "LEVEL_FAILED"),
}


@st.composite
def tick_days(draw):
    rng = draw(generators)
    day, stated = draw_clock(rng)
    stated["tenors"] = ["2Y", "10Y"]
    for name, others in {
        "blocks": [4, 6],
        "block_seconds": [1, 7],
        "decimals": [0, 5],
        "minimum_blocks": [2, 4],
        "sources": [["primary"], ["secondary", "primary"]],
    }.items():
        if rng.random() < 0.4:
            stated[name] = rng.choice(others)
    rules = twin.DEFAULTS | stated
    start, end = window(rules, day)
    edges = [start, end, *rng.choices(range(start, end, rules["block_seconds"] * SECOND), k=4)]
    centre = rng.choice([0, 0, -1095, 5001])
    ticks = [
        twin.Tick(
            rng.choice(edges) + rng.choice([0, 0, -1, -1, 1, SECOND // 2, SECOND // 3, 3600 * SECOND]),
            rng.choice(["primary", "primary", "secondary", "secondary", "other"]),
            rng.choice(["2Y", "2Y", "2Y", "10Y", "40Y"]),
            number_text(rng, 5 * (centre + rng.randint(-2, 2)), rules["decimals"] + 1) if rng.random() < 0.9 else "",
        )
        for _ in range(draw(st.sampled_from([20, 60, 6, 0])))
    ]
    return stated, day, ticks + ticks[:3]  # the same tick twice is two ticks


def day_of(day, ticks):
    return Day("test-index", day, rows=Rows.of(twin.Tick._fields[1:], ticks))


def calculate(stated, day, ticks):
    return ENGINE.calculate(ENGINE.parameters(**stated), day_of(day, ticks))


def compare(stated, day, ticks, reached):
    rules = twin.DEFAULTS | stated
    calculation = calculate(stated, day, ticks)
    results = {tenor: twin.calculate(rules, day, ticks, tenor) for tenor in rules["tenors"]}
    assert [outcome.tenor for outcome in calculation.outcomes] == list(results)
    for outcome, (unrounded, level, source) in zip(calculation.outcomes, results.values(), strict=True):
        assert_outcome(ENGINE, ENGINE.parameters(**stated), outcome, unrounded, level)
        assert outcome.sources == ((source,) if source else ())
        assert_shown(outcome.working["attempts"][-1].get("unrounded"), unrounded)
        for attempt in outcome.working["attempts"]:
            blocks = twin.blocks(rules, day, ticks, outcome.tenor, attempt["source"])
            for entry, mids in zip(attempt["blocks"], blocks, strict=True):
                assert entry["ticks"] == len(mids)
                assert_shown(entry.get("mean"), mean(mids) if mids else None)
            reached["just enough blocks"] += sum(map(bool, blocks)) == rules["minimum_blocks"] > 1
            reached["one block too few"] += sum(map(bool, blocks)) == rules["minimum_blocks"] - 1 > 0
            reached["uneven blocks"] += len({len(mids) for mids in blocks if mids}) > 1
        reached.update(value_cases(unrounded, level, rules["decimals"]))
    observed = ENGINE.observe(ENGINE.parameters(**stated), day_of(day, ticks))
    assert observed == {each.tenor: replace(each, working={}) for each in calculation.outcomes if each.sources}
    fates = Counter(twin.row_fate(rules, day, results, tick) for tick in ticks)
    assert sum(calculation.row_fates.values()) == len(ticks)
    assert {fate.name: rows for fate, rows in calculation.row_fates.items()} == fates
    start, end = window(rules, day)
    edges = {start - 1: "before the start", start: "at the start", end - 1: "before the end", end: "at the end"}
    reached.update([clock_case(rules, day), *fates, *(edges[t.timestamp] for t in ticks if t.timestamp in edges)])


def test_the_engine_agrees_with_its_twin_on_every_kind_of_day():
    reached = Counter()

    @seeded(400)
    @given(tick_days())
    def agrees(tick_day):
        compare(*tick_day, reached)

    agrees()
    assert_reached(reached, CASES)


@seeded(100)
@given(tick_days(), generators)
def test_the_order_of_rows_changes_nothing(tick_day, rng):
    stated, day, ticks = tick_day
    assert calculate(stated, day, in_another_order(rng, ticks)) == calculate(stated, day, ticks)


@seeded(60)
@given(tick_days(), st.sampled_from([16, 17, 18, 30]))
def test_sums_beyond_64_bits_stay_exact(tick_day, decimals):
    stated, day, ticks = tick_day
    long = [tick._replace(mid=tick.mid and "9." + tick.mid[-1] * decimals) for tick in ticks]
    compare(stated, day, long, Counter())
