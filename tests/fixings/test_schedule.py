import hashlib
from datetime import UTC, date, datetime

import pytest

from audit import log
from audit.models import LogEntry
from benchmarks.catalogue import read_own_benchmark, reference_families
from benchmarks.models import Notice
from benchmarks.rulebook import Rulebook
from fixbook.installation import load_families
from fixings import runs, schedule
from fixings.models import Bookmark, OpenRun, Publication, Run, Secret
from fixings.publishing import publish_run
from marketdata.models import Source
from marketdata.sources import register_source
from tests.market import (
    ADJUSTED,
    CURVE,
    EURIBOR,
    FRIDAY,
    MONDAY,
    SECOND,
    SET_UP,
    SONIA,
    TICKS,
    TUESDAY,
    WEDNESDAY,
    Market,
    at_level,
)


def test_each_step_waits_for_its_time(market):
    times = market.times(SONIA, MONDAY)
    market.tick(SONIA, SET_UP)
    secret = Secret.objects.get()
    logged = LogEntry.objects.get(action="secret.committed")
    assert logged.content["facts"]["commitment"] == hashlib.sha256(bytes.fromhex(secret.secret)).hexdigest()

    digest = market.deliver(SONIA, MONDAY).delivery.stored.digest
    market.tick(SONIA, times.calculate_at - SECOND)
    assert not Run.objects.exists()
    market.tick(SONIA, times.calculate_at)
    market.tick(SONIA, times.publish_at - SECOND)
    run = Run.objects.get()
    assert run.seed == hashlib.sha256(bytes.fromhex(secret.secret + digest)).hexdigest()
    assert run.secret_was_committed
    assert not Publication.objects.exists()
    assert not LogEntry.objects.filter(body__contains=secret.secret).exists()

    market.tick(SONIA, times.publish_at)
    assert market.published(SONIA, MONDAY) == at_level("1")
    assert market.published(SONIA, MONDAY, ["30Y"]) == {"30Y": ("", "none")}
    assert market.published(ADJUSTED, MONDAY, ["1Y", "2Y"]) == {"1Y": ("4.121", "derived"), "2Y": ("4.237", "derived")}
    assert set(Publication.objects.values_list("published_at", "late")) == {(times.publish_at, False)}
    assert not OpenRun.objects.exists()
    assert not Notice.objects.exists()
    assert run.benchmark not in schedule.benchmarks_due(Rulebook(), times.late_after)


def test_a_run_happens_once_however_often_it_is_started(market):
    market.live_day(SONIA, MONDAY)
    entries, at = LogEntry.objects.count(), market.times(SONIA, MONDAY).late_after
    Bookmark.objects.all().delete()
    market.tick(SONIA, at)
    again = schedule.fix_now(Rulebook(), market.fixing(SONIA, MONDAY), lambda: at)
    assert [(run.benchmark.key, is_new) for run, is_new in again] == [(SONIA, False), (ADJUSTED, False)]
    assert (LogEntry.objects.count(), Publication.objects.count()) == (entries, 30)


def test_after_downtime_it_catches_up_in_order_and_says_so(market):
    market.deliver(EURIBOR, MONDAY)
    market.deliver(EURIBOR, TUESDAY, {"2Y": "4.010", "4Y": "4.230"})
    back = market.times(EURIBOR, WEDNESDAY).window_start
    market.tick(EURIBOR, back)
    assert market.published(EURIBOR, TUESDAY, ["3Y"]) == {"3Y": ("4.120", "3")}
    assert set(Publication.objects.values_list("published_at", "late")) == {(back, True)}
    assert sorted(Notice.objects.values_list("kind", "fixing_date")) == [("late", MONDAY), ("late", TUESDAY)]
    assert [run.secret_was_committed for run in Run.objects.all()] == [False, False]
    assert LogEntry.objects.filter(action="secret.drawn-at-run").count() == 2


def test_it_skips_weekends_and_follows_the_clock_change(db):
    load_families(reference_families(), datetime(2026, 3, 27, 6, tzinfo=UTC))
    market = Market()
    market.tick(TICKS, datetime(2026, 3, 30, 9, 14, 59, tzinfo=UTC))
    assert set(Publication.objects.values_list("fixing_date", flat=True)) == {date(2026, 3, 27)}
    market.tick(TICKS, datetime(2026, 3, 30, 9, 15, tzinfo=UTC))
    assert set(Publication.objects.values_list("fixing_date", "late")) == {
        (date(2026, 3, 27), True),
        (date(2026, 3, 30), False),
    }


def test_a_window_that_closed_before_set_up_is_run_only_on_input(db):
    afternoon = SET_UP.replace(hour=15)
    load_families(reference_families(), afternoon)
    market = Market()
    market.tick(SONIA, afternoon)
    assert not Run.objects.exists()
    market.deliver(SONIA, MONDAY)
    market.tick(SONIA, afternoon)
    assert market.published(SONIA, MONDAY) == at_level("1")
    assert len(market.published(ADJUSTED, MONDAY)) == 5


def test_late_input_is_stored_and_changes_nothing(market):
    market.calculate(EURIBOR, MONDAY)
    receipt = market.deliver(EURIBOR, MONDAY, {"30Y": "3.000"}, venue="venue-b")
    market.tick(EURIBOR, market.times(EURIBOR, MONDAY).publish_at)
    assert (receipt.delivery.late, receipt.delivery.late_for) == (True, ["2026-03-02"])
    assert "marked late" in str(receipt)
    assert market.published(EURIBOR, MONDAY, ["30Y"]) == {"30Y": ("", "none")}


def test_input_that_arrives_during_the_calculation_is_in_the_run(market, monkeypatch):
    calculate = runs.calculate

    def interrupted(*arguments):
        market.deliver(EURIBOR, MONDAY, {"30Y": "3.000"}, venue="venue-b")
        return calculate(*arguments)

    monkeypatch.setattr(runs, "calculate", interrupted)
    market.live_day(EURIBOR, MONDAY)
    assert market.published(EURIBOR, MONDAY, ["1Y", "30Y"]) == {"1Y": ("4.000", "1"), "30Y": ("3.000", "1")}


def test_rows_that_a_later_file_repeats_count_once(market):
    market.deliver(EURIBOR, MONDAY, {"1Y": "4.000"}, size=100)
    market.live_day(EURIBOR, MONDAY, {"1Y": "4.000", "3Y": "4.100"}, size=100)
    assert market.published(EURIBOR, MONDAY, ["1Y", "3Y"]) == {"1Y": ("", "none"), "3Y": ("4.100", "1")}
    assert Run.objects.get().row_fates["REPEATED"] == 2


def test_a_failure_shows_on_the_bookmark_and_is_retried(market, settings):
    digest = market.deliver(EURIBOR, MONDAY).delivery.stored.table_digest
    next(settings.FIXBOOK_HOME.rglob(digest)).write_bytes(b"damaged")
    at = market.times(EURIBOR, MONDAY).publish_at
    market.tick(EURIBOR, at)
    assert "no longer matches its digest" in Bookmark.objects.get().fault
    assert not Run.objects.exists()
    market.deliver(EURIBOR, MONDAY)
    market.tick(EURIBOR, at)
    assert (market.published(EURIBOR, MONDAY), Bookmark.objects.get().fault) == (at_level("1"), "")


@pytest.mark.parametrize(
    ("key", "seconds", "cause"), [(SONIA, -1, "does not close until"), (ADJUSTED, 0, "Fix that first")]
)
def test_a_run_is_not_made_before_what_it_reads(market, key, seconds, cause):
    fixing = market.fixing(key, MONDAY)
    with pytest.raises(runs.NotYet, match=cause):
        schedule.fix_now(Rulebook(), fixing, lambda: fixing.times.window_end + seconds * SECOND)
    assert not Secret.objects.exists()


def test_an_early_fix_leaves_publication_to_the_schedule(market):
    market.deliver(SONIA, MONDAY)
    fixing = market.fixing(SONIA, MONDAY)
    assert len(schedule.fix_now(Rulebook(), fixing, lambda: fixing.times.window_end)) == 1
    assert not Publication.objects.exists()
    market.tick(SONIA, fixing.times.publish_at)
    assert market.published(SONIA, MONDAY) == at_level("1")


def test_a_day_is_not_fixed_before_those_that_are_owed(market):
    at = market.times(TICKS, FRIDAY).publish_at
    for day in (MONDAY, TUESDAY):
        schedule.fix_now(Rulebook(), market.fixing(TICKS, day), lambda: at)
    with pytest.raises(runs.NotYet, match="has not been run for 2026-03-04"):
        schedule.fix_now(Rulebook(), market.fixing(TICKS, FRIDAY), lambda: at)
    market.tick(TICKS, at)
    assert Run.objects.count() == 5


def test_a_wait_for_the_lock_counts_towards_lateness(market, monkeypatch):
    market.calculate(SONIA, MONDAY)
    run, changing = Run.objects.get(), log.changing
    now = [run.publish_at]

    def slowly():
        now[0] = run.late_after + SECOND
        return changing()

    monkeypatch.setattr(log, "changing", slowly)
    publish_run(run, None, lambda: now[0])
    assert set(Publication.objects.values_list("published_at", "late")) == {(run.late_after + SECOND, True)}


def test_a_swap_spread_takes_its_yields_as_input(market, tmp_path):
    path = tmp_path / "spread.toml"
    path.write_text(
        f'key = "gilt-spread"\nengine = "swap-spread"\nunderlying = "{SONIA}"\nyield_series = "gilts"\n'
        'calendar = "London"\ntimezone = "Europe/London"\ntenors = ["5Y"]\n'
    )
    load_families([read_own_benchmark(path)], SET_UP)
    register_source("gilts", "Gilts", Source.Kind.YIELDS, None, SET_UP)
    market.ingest("gilt-spread", b"date,source,tenor,value\n2026-03-02,gilts,5Y,4.4125\n")
    market.live_day(SONIA, MONDAY, CURVE)
    assert market.published("gilt-spread", MONDAY) == {"5Y": ("-11.250", "derived")}
