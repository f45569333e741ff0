import pytest

from marketdata.simulator import Condition
from tests.marketdata.simulator.markets import TENORS, TICKS, Market


def filled_blocks(fixing, tenor):
    return sum(bool(block["ticks"]) for block in fixing.outcomes[tenor].working["attempts"][0]["blocks"])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("condition", "level", "blocks"),
    [
        (Condition.NORMAL, "1", 24),
        (Condition.CROSSED, "1", 24),
        (Condition.THIN, "1", 8),
        (Condition.OUTAGE, "2", 0),
        (Condition.EMPTY, "none", 0),
    ],
)
def test_each_condition_gives_its_level_and_fills_its_blocks(condition, level, blocks, seed):
    fixing = TICKS.fix_after_normal_day(condition, seed)
    assert (fixing.levels, fixing.held) == ({level}, [])
    assert {filled_blocks(fixing, tenor) for tenor in TENORS} == {blocks}


def test_a_patchy_day_loses_one_tenor():
    fixing = TICKS.fix(Condition.PATCHY)
    assert (len(fixing.at_level("none")), len(fixing.at_level("1"))) == (1, len(TENORS) - 1)


@pytest.mark.parametrize("seed", range(3))
def test_a_spike_holds_one_tenor_mid_curve(seed):
    (tenor,) = TICKS.fix_after_normal_day(Condition.SPIKE, seed).held
    assert tenor in TENORS[5:10]


def test_the_secondary_ticks_even_where_the_methodology_has_no_fallback():
    market = Market("tick-average", tenors=TENORS, sources=("feed",))
    assert {row["source"] for row in market.records()} == {"feed", "secondary"}
    assert market.fix(Condition.OUTAGE).levels == {"none"}


@pytest.mark.parametrize("condition", [Condition.NORMAL, Condition.THIN])
def test_there_are_always_as_many_blocks_as_the_methodology_needs(condition):
    market = Market("tick-average", tenors=TENORS, blocks=60, block_seconds=1, minimum_blocks=55)
    assert market.fix(condition, activity=0.01).levels == {"1"}


@pytest.mark.parametrize("condition", [Condition.PATCHY, Condition.OUTAGE])
def test_losing_the_only_tenor_or_source_still_gives_a_readable_file(condition):
    assert Market("tick-average", tenors=["5Y"], sources=("secondary",)).fix(condition).levels == {"none"}
