"""Starts a day's screen, and moves it on with the clock."""

import secrets
from collections.abc import Sequence
from datetime import datetime
from functools import partial
from itertools import count, islice

from audit import log
from benchmarks.models import Benchmark
from benchmarks.rulebook import Fixing, Rulebook
from calculations.engines.desk.events import Event
from calculations.engines.desk.parameters import DeskParameters
from calculations.errors import Refusal
from calculations.instants import nanoseconds
from fixings import actions
from fixings.desk import tape
from fixings.earlier_values import pinned, published_values, series_read
from fixings.models import Delivery, DeskDay, DeskEvent, OpenDay, Run, TapeLine
from marketdata.inputs import rows_of
from marketdata.reading import MarketFile
from marketdata.reading.account import Account
from marketdata.reading.desk_days import events_on
from people.models import User


def screens_of(rulebook: Rulebook, at: datetime) -> list[Benchmark]:
    """The benchmarks that have a screen, and have not ceased."""
    return [
        benchmark
        for benchmark in rulebook.benchmarks.values()
        if not benchmark.has_ceased_by(at.date()) and rulebook.nearest_methodology(benchmark, at.date()).engine.intraday
    ]


def desk_parameters(fixing: Fixing) -> DeskParameters:
    if not isinstance(fixing.parameters, DeskParameters):
        raise Refusal(f"{fixing.benchmark} is fixed once a day, and has no screen.")
    return fixing.parameters


def day_of(fixing: Fixing) -> DeskDay | None:
    day = DeskDay.objects.filter(benchmark=fixing.benchmark, fixing_date=fixing.date).select_related("open").first()
    if day and day.version_id == fixing.version.pk:
        day.benchmark, day.version = fixing.benchmark, fixing.version
    return day


def unsaved_day(fixing: Fixing, at: datetime) -> DeskDay:
    """Only a published close opens a screen: one that is still held does not."""
    closes = pinned(published_values(*series_read(fixing)))
    place = {"benchmark": fixing.benchmark, "fixing_date": fixing.date}
    return DeskDay(**place, version=fixing.version, earlier_values=closes, opened_at=at)


def is_over(fixing: Fixing, day: DeskDay, at: datetime) -> bool:
    return at >= (fixing.closes_early_at or fixing.times.window_end) or not hasattr(day, "open")


def new_id() -> str:
    return f"p{secrets.token_hex(6)}"


def waiting_files(fixing: Fixing) -> dict[int, tuple[MarketFile, Delivery]]:
    """What has arrived for a day whose screen has not started, by the `id` of each file.

    A file that came while the day was no business day was not checked for it, and is left out.
    """
    found = {}
    for delivery in Delivery.objects.filter(benchmark=fixing.benchmark).overlapping(*fixing.times.input_instants):
        is_for_it = delivery.channel != Delivery.Channel.SCREEN and str(fixing.date) in delivery.days
        if is_for_it and (rows := rows_of([delivery.pin()])[0]):
            file = MarketFile(delivery.name, rows, Account(len(rows)), partial(islice, count(2), len(rows)))
            found[id(file)] = file, delivery
    return found


def start_day(rulebook: Rulebook, fixing: Fixing, at: datetime) -> DeskDay:
    """Safe to repeat. Nothing has been shown yet, so the files that wait for it keep their own times."""
    with log.changing():
        if day := day_of(fixing):
            return day
        _require_previous_close(rulebook, fixing)
        day, now = unsaved_day(fixing, at), nanoseconds(at)
        day.save()
        OpenDay.objects.create(day=day, due_at=nanoseconds(fixing.times.window_start))
        log.record(
            actions.SCREEN_STARTED, day, None, at, facts={"date": day.fixing_date, "version": day.version.number}
        )
        files = waiting_files(fixing)
        events = [
            from_file(event, min(event.at, now), files[id(file)][1])
            for event, file, _ in log.audibly(events_on([file for file, _ in files.values()], fixing.times))
        ]
        write(fixing, day, tape.load(day), events, now, None, at)
    return day


def _require_previous_close(rulebook: Rulebook, fixing: Fixing) -> None:
    benchmark = fixing.benchmark
    before = rulebook.fixing_if_any(benchmark, fixing.calendar.days_before(fixing.date, 1)[0])
    is_owed = before and before.times.window_end > benchmark.scheduled_from
    if before and is_owed and not Run.objects.filter(benchmark=benchmark, fixing_date=before.date).exists():
        raise Refusal(f"{benchmark} opens from its close of {before.date}, which the schedule has yet to publish.")


def from_file(event: Event, at: int, delivery: Delivery) -> DeskEvent:
    entered = event._replace(at=at, given_at=min(event.given_at, at), by="", reason="")
    return tape.unsaved(entered, delivery=delivery, simulated=delivery.simulated, entered_by=delivery.received_by)


def next_instant(live: tape.Live, at: datetime) -> int:
    """Nothing enters before what has been shown, even if this machine's clock is behind another's."""
    return max(nanoseconds(at), live.at + 1)


def write(
    fixing: Fixing,
    day: DeskDay,
    live: tape.Live,
    events: Sequence[DeskEvent],
    until: int,
    by: User | None,
    at: datetime,
) -> list[TapeLine]:
    """An early close enters as an event when its time has come, so that a replay needs nothing else."""
    closing = early_close(fixing, live, until)
    return tape.write(day, live, [*events, *(tape.unsaved(each) for each in closing)], until, by, at)


def early_close(fixing: Fixing, live: tape.Live, until: int) -> list[Event]:
    if fixing.closes_early_at is None or live.screen.is_closed or nanoseconds(fixing.closes_early_at) > until:
        return []
    instant = max(nanoseconds(fixing.closes_early_at), live.at + 1)
    return [Event(instant, min(instant, nanoseconds(fixing.closes_early_at)), "close", new_id())]


def is_due(fixing: Fixing, waiting: OpenDay | None, at: datetime) -> bool:
    """`waiting` is the day's place in the schedule, if its screen has started. After the close, the run takes over."""
    if not fixing.engine.intraday or at >= fixing.times.window_end:
        return False
    if waiting is None:
        return at >= fixing.times.window_start
    closes = fixing.closes_early_at
    return waiting.due_at is not None and (waiting.due_at <= nanoseconds(at) or (closes is not None and closes <= at))


def advance_screen(rulebook: Rulebook, fixing: Fixing, at: datetime) -> DeskDay:
    """Opens it, and applies what has rested."""
    if started := day_of(fixing):
        tape.load(started)  # the slow part of a first use, before the lock
    with log.changing():
        day = start_day(rulebook, fixing, at)
        if hasattr(day, "open"):
            live = tape.load(day)
            write(fixing, day, live, [], next_instant(live, at), None, at)
    return day
