from datetime import date, datetime
from decimal import Decimal

from calculations.engines.tick_average import COLUMNS, ENGINE
from calculations.instants import SECOND, nanoseconds
from calculations.results import Day, Level
from calculations.rows import Rows

START = nanoseconds(datetime.fromisoformat("2026-03-09T14:58:00Z"))


def determine(ticks, **stated):
    parameters = ENGINE.parameters(tenors=["5Y"], timezone="America/New_York", **stated)
    rows = Rows.of(COLUMNS, [(START + second * SECOND, source, "5Y", mid) for second, source, mid in ticks])
    [outcome] = ENGINE.calculate(parameters, Day("index", date(2026, 3, 9), rows=rows)).outcomes
    return outcome, ENGINE.explain(parameters, outcome.working)


def test_a_busy_block_counts_once_and_an_empty_one_not_at_all():
    ticks = [
        (0, "primary", "1"),
        (1, "primary", "1"),
        (4, "primary", "4"),
        (119, "primary", "3"),
        (60, "secondary", "9"),
    ]
    outcome, [step] = determine(ticks)
    assert (outcome.value, outcome.level) == (Decimal("2.500"), Level.ONE)
    assert [line.cells for line in step.lines[:2]] == [
        ("1", "10:58:00", "3", "2.000000000", "Averaged"),
        ("2", "10:58:05", "0", "", "Empty, left out"),
    ]


def test_the_secondary_source_is_never_mixed_with_a_primary_that_failed():
    outcome, steps = determine([(0, "primary", "9"), (5, "secondary", "1"), (10, "secondary", "2")], minimum_blocks=2)
    assert (outcome.value, outcome.level, outcome.sources) == (Decimal("1.500"), Level.TWO, ("secondary",))
    assert steps[0].verdict == "1 of 24 blocks had ticks, and 2 are needed."


def test_a_version_without_a_fallback_says_so():
    outcome, steps = determine([(5, "secondary", "1")], sources=["primary"])
    assert outcome.level is Level.NONE
    assert steps[-1].verdict == "This version of the methodology has no fallback source."
