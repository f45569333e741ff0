import pytest

from marketdata.simulator import Condition
from tests.marketdata.simulator.markets import DEALERS, SPREADS, TENORS, YIELDS


def test_swaps_less_yields_agree_with_the_quoted_spreads():
    derived = YIELDS.fix(after=DEALERS.fix())
    assert derived.levels == {"derived"}
    for tenor, quoted in SPREADS.fix().values.items():
        assert abs(derived.values[tenor] - quoted) < 1.5


@pytest.mark.parametrize(
    ("condition", "lost"), [(Condition.PATCHY, 1), (Condition.OUTAGE, len(TENORS)), (Condition.EMPTY, len(TENORS))]
)
def test_missing_yields_give_no_publication(condition, lost):
    assert len(YIELDS.fix(condition, after=DEALERS.fix()).at_level("none")) == lost


def test_a_spike_moves_one_yield():
    pairs = zip(YIELDS.records(), YIELDS.records(Condition.SPIKE), strict=True)
    jumps = [abs(float(spiked["value"]) - float(usual["value"])) for usual, spiked in pairs if usual != spiked]
    assert jumps == [pytest.approx(0.4)]
