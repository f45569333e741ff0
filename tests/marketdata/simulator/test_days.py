import hashlib
import os
import subprocess
import sys
from collections import Counter
from datetime import date, datetime
from pathlib import Path

import pytest

from calculations.calendars import every_day
from calculations.errors import Refusal
from marketdata.simulator import Condition, condition_of, simulate_day
from tests.marketdata.simulator.markets import DEALERS, ORDER_BOOKS, TICKS, TODAY, YIELDS

IN_A_NEW_PROCESS = """
import hashlib
from tests.marketdata.simulator.markets import ORDER_BOOKS, TICKS, YIELDS
print(hashlib.sha256(b"".join(market.file("patchy") for market in (ORDER_BOOKS, TICKS, YIELDS))).hexdigest())
"""


def test_a_file_is_the_same_in_another_process_that_simulated_no_other_day():
    ORDER_BOOKS.file(day=date(2026, 5, 4))
    files = b"".join(market.file(Condition.PATCHY) for market in (ORDER_BOOKS, TICKS, YIELDS))
    printed = subprocess.check_output(
        [sys.executable, "-c", IN_A_NEW_PROCESS],
        cwd=Path(__file__).parents[3],
        env=os.environ | {"PYTHONHASHSEED": "123"},
        text=True,
    )
    assert printed.strip() == hashlib.sha256(files).hexdigest()


@pytest.mark.parametrize("market", [ORDER_BOOKS, TICKS, YIELDS])
def test_seeds_give_different_files(market):
    assert len({market.file(seed=seed) for seed in (-1, 0, 1, 2**70)}) == 4


@pytest.mark.parametrize("market", [ORDER_BOOKS, DEALERS, TICKS])
@pytest.mark.parametrize("day", [date(2000, 1, 3), date(2026, 3, 29), date(2026, 11, 1), date(2100, 12, 31)])
def test_rows_are_in_order_and_span_the_window(market, day):
    times = market.parameters.timetable(day)
    moments = [datetime.fromisoformat(row["timestamp"]) for row in market.records(day=day)]
    assert moments == sorted(moments)
    assert times.input_from <= moments[0] <= moments[-1] < times.window_end
    assert (moments[-1] - moments[0]).total_seconds() > 0.95 * market.parameters.window_seconds


@pytest.mark.parametrize(
    ("market", "activity", "fewest", "most"),
    [(ORDER_BOOKS, 1, 2000, 3000), (DEALERS, 1, 2000, 3000), (ORDER_BOOKS, 20, 45_000, 55_000), (TICKS, 1, 900, 1100)],
)
def test_activity_sets_the_size_of_a_file(market, activity, fewest, most):
    assert fewest < market.file(activity=activity).count(b"\n") < most


@pytest.mark.parametrize("activity", [0, -1, float("nan"), float("inf")])
def test_an_impossible_activity_is_refused(activity):
    with pytest.raises(Refusal, match="activity"):
        TICKS.file(activity=activity)


def test_a_layout_that_the_benchmark_does_not_read_is_refused():
    with pytest.raises(Refusal, match="quotes layout"):
        simulate_day("key", "EUR", "quotes", TICKS.parameters, TODAY, 1)


def test_most_days_are_normal_few_are_empty_and_none_spikes():
    days = list(every_day(date(2020, 1, 1), date(2029, 12, 31)))
    drawn = Counter(condition_of("key", day, 1) for day in days)
    assert set(drawn) == set(Condition) - {Condition.SPIKE}
    assert 0.82 < drawn[Condition.NORMAL] / len(days) < 0.88
    assert drawn[Condition.EMPTY] / len(days) < 0.01


def test_conditions_differ_by_key_and_seed():
    days = list(every_day(date(2026, 1, 1), date(2026, 6, 30)))
    years = {tuple(condition_of(key, day, seed) for day in days) for key in ("a", "b") for seed in (1, 1, 2)}
    assert len(years) == 4
