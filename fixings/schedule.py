"""What is due and not done, by the database alone. So downtime and lost or repeated messages need no special case."""

import logging
import random
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta

from django.db import Error as DatabaseFailure
from django.db.models import Q

from benchmarks.models import Benchmark
from benchmarks.rulebook import Fixing, Rulebook
from calculations.errors import Refusal
from fixings import drop_folder
from fixings.clock import Clock
from fixings.deliveries import deliveries_for
from fixings.desk import days
from fixings.models import Bookmark, Heartbeat, OpenDay, OpenRun, Run, Secret
from fixings.publishing import publish_run
from fixings.runs import NotYet, first_run, require_ready, run_fixing
from fixings.snapshot_secrets import secret_of

# Long enough to outlast a short outage before the window, and no longer, as the secret then exists to be stolen.
COMMIT_AHEAD = timedelta(hours=12)
SILENT_AFTER = timedelta(seconds=60)
_FAILING_AT_ONCE = 2
_DAY = timedelta(days=1)
_logger = logging.getLogger(__name__)


def beat(at: datetime) -> None:
    if not Heartbeat.objects.filter(pk=1).update(at=at):
        Heartbeat.objects.get_or_create(pk=1, defaults={"at": at})


def is_alive(at: datetime) -> bool:
    return Heartbeat.objects.filter(at__gte=at - SILENT_AFTER).exists()


def benchmarks_due(rulebook: Rulebook, at: datetime) -> list[Benchmark]:
    """Those that `advance` has something to do for, and first those with values to publish."""
    bookmarks = {bookmark.pk: bookmark for bookmark in Bookmark.objects.all()}
    to_publish = set(OpenRun.objects.filter(due_at__lte=at).values_list("run__benchmark", flat=True))
    drawn = set(Secret.objects.filter(fixing_date__gte=at.date() - _DAY).values_list("benchmark", "fixing_date"))
    screens = {
        (waiting.day.benchmark_id, waiting.day.fixing_date): waiting
        for waiting in OpenDay.objects.select_related("day").filter(day__fixing_date__gte=at.date() - _DAY)
    }

    def is_due(benchmark: Benchmark) -> bool:
        try:
            return has_work(benchmark, bookmarks.get(benchmark.pk) or Bookmark())
        except DatabaseFailure:
            raise
        except Exception:
            return True  # `advance` meets the same fault, and records it against this benchmark alone

    def has_work(benchmark: Benchmark, bookmark: Bookmark) -> bool:
        owed = next(_to_run(rulebook, benchmark, bookmark.done_through, at), None)
        return (
            (owed is not None and not (bookmark.fault and _lacks_input(owed)))
            or any((benchmark.pk, fixing.date) not in drawn for fixing in _to_commit(rulebook, benchmark, at))
            or (not bookmark.fault and drop_folder.has_files(benchmark.key))
            or any(
                days.is_due(each, screens.get((benchmark.pk, each.date)), at)
                for each in _screens(rulebook, benchmark, at)
            )
        )

    first = [each for each in rulebook.benchmarks.values() if each.pk in to_publish]
    others = [each for each in rulebook.benchmarks.values() if each.pk not in to_publish]
    faults = {pk: bookmark.fault for pk, bookmark in bookmarks.items() if bookmark.fault}
    # A failure can take a time-out, so only a few are tried in each round, and last. A drop folder's does not
    # stop a fixing that has its input.
    stuck = {pk for pk, fault in faults.items() if not fault.startswith(drop_folder.FolderUnusable.PREFIX)}
    due = {each.pk: each for each in others if each.pk not in stuck and is_due(each)}
    failing = [each for each in others if each.pk in faults and each.pk not in due]
    return [*first, *due.values(), *random.sample(failing, min(len(failing), _FAILING_AT_ONCE))]


def advance(rulebook: Rulebook, benchmark: Benchmark, clock: Clock) -> None:
    """Does all that is due for the benchmark, and then for those calculated from it.

    A failure stops this benchmark alone. It shows on the board, and a later tick tries again.
    """
    bookmark, _ = Bookmark.objects.get_or_create(benchmark=benchmark)
    fault = ""
    try:
        _do_what_is_due(rulebook, benchmark, bookmark.done_through, clock)
    except Exception as error:
        fault = str(error) if isinstance(error, Refusal) else "An unexpected error; the server's log has the cause."
        if fault != bookmark.fault:
            _logger.exception("The schedule could not advance %s", benchmark.key)
    if fault != bookmark.fault:
        # What is mended for one is probably mended for all, which then need not wait their turn. Any that still fails
        # is marked again at the next tick.
        Bookmark.objects.filter(Q(pk=bookmark.pk) if fault else ~Q(fault="")).update(fault=fault)
    for derived in rulebook.derived_from(benchmark):
        advance(rulebook, derived, clock)


def _do_what_is_due(rulebook: Rulebook, benchmark: Benchmark, done_through: date | None, clock: Clock) -> None:
    for fixing in _to_commit(rulebook, benchmark, clock()):
        secret_of(fixing, clock)
    due = OpenRun.objects.filter(due_at__lte=clock(), run__benchmark=benchmark).order_by("run__fixing_date")
    for open_run in due.select_related("run__secret"):
        open_run.run.benchmark = benchmark
        publish_run(open_run.run, None, clock)
    # Judged by the time before the sweep, so that every file dropped before a run fell due is in that run.
    swept_at = clock()
    blocked = None
    try:
        drop_folder.sweep(rulebook, benchmark, clock)
    except drop_folder.FolderUnusable as fault:
        blocked = fault
    for fixing in _to_run(rulebook, benchmark, done_through, swept_at):
        # With input in hand the fixing goes ahead. With none, it waits: its input may be in that folder.
        if blocked and _lacks_input(fixing):
            break
        try:
            run, is_new = run_fixing(rulebook, fixing, clock)
        except NotYet:
            break
        if is_new and clock() >= run.publish_at:
            publish_run(run, None, clock)
        Bookmark.objects.filter(pk=benchmark.pk).exclude(done_through__gte=fixing.date).update(done_through=fixing.date)
    for fixing in _screens(rulebook, benchmark, clock()):
        waiting = OpenDay.objects.filter(day__benchmark=benchmark, day__fixing_date=fixing.date).first()
        if days.is_due(fixing, waiting, clock()):
            days.advance_screen(rulebook, fixing, clock())
    if blocked:
        raise blocked


def _lacks_input(fixing: Fixing) -> bool:
    if fixing.engine.intraday and (day := days.day_of(fixing)) and day.events.exists():
        return False  # typed events become a delivery only in the run
    return bool(fixing.engine.layout) and not deliveries_for(fixing).exists()


def _screens(rulebook: Rulebook, benchmark: Benchmark, at: datetime) -> Iterator[Fixing]:
    """Today's, if it has one."""
    today = rulebook.local_date(benchmark, at)
    for fixing in rulebook.fixings(benchmark, today, today):
        if fixing.engine.intraday and fixing.times.window_end > benchmark.scheduled_from:
            yield fixing


def _to_commit(rulebook: Rulebook, benchmark: Benchmark, at: datetime) -> Iterator[Fixing]:
    today = rulebook.local_date(benchmark, at)
    for fixing in rulebook.fixings(benchmark, today, today + _DAY):
        if fixing.engine.draws_snapshots and at < fixing.times.window_start <= at + COMMIT_AHEAD:
            yield fixing


def _to_run(rulebook: Rulebook, benchmark: Benchmark, done_through: date | None, at: datetime) -> Iterator[Fixing]:
    first = done_through + _DAY if done_through else rulebook.local_date(benchmark, benchmark.scheduled_from)
    last = min(rulebook.local_date(benchmark, at), benchmark.last_day or date.max)
    for fixing in rulebook.fixings(benchmark, first, last):
        underlying = rulebook.underlying(fixing)
        if at < fixing.times.calculate_at or (underlying and at < underlying.times.publish_at):
            return
        if is_owed(rulebook, fixing):
            yield fixing


def is_owed(rulebook: Rulebook, fixing: Fixing) -> bool:
    """A window that closed before the benchmark was set up is run only if there is something to run it on."""
    underlying = rulebook.underlying(fixing)
    if underlying and not is_owed(rulebook, underlying) and first_run(underlying) is None:
        return False
    if fixing.times.window_end > fixing.benchmark.scheduled_from:
        return True
    if fixing.date < rulebook.local_date(fixing.benchmark, fixing.benchmark.scheduled_from):
        return False
    return first_run(underlying) is not None if underlying else deliveries_for(fixing).exists()


def fix_now(rulebook: Rulebook, fixing: Fixing, clock: Clock) -> list[tuple[Run, bool]]:
    """One day's run without the wait for input, then those derived from it. Each comes with whether it is new."""
    drop_folder.sweep(rulebook, fixing.benchmark, clock)
    if first_run(fixing) is None:
        require_ready(rulebook, fixing, clock())
        if owed := _first_owed_before(rulebook, fixing, clock()):
            raise NotYet(
                f"{fixing.benchmark.key} has not been run for {owed.date}, and later days are calculated and checked "
                "against it. Fix that first, or let the schedule catch up."
            )
    run, is_new = run_fixing(rulebook, fixing, clock)
    publish_run(run, None, clock)
    runs = [(run, is_new)]
    for benchmark in rulebook.derived_from(fixing.benchmark):
        derived = rulebook.fixing_if_any(benchmark, fixing.date)
        # One that reads input of its own is left to wait for it.
        if derived and not derived.engine.layout and clock() >= max(run.publish_at, derived.times.window_end):
            with suppress(NotYet):
                runs += fix_now(rulebook, derived, clock)
    return runs


def _first_owed_before(rulebook: Rulebook, fixing: Fixing, at: datetime) -> Fixing | None:
    done_through = Bookmark.objects.filter(pk=fixing.benchmark.pk).values_list("done_through", flat=True).first()
    owed = _to_run(rulebook, fixing.benchmark, done_through, at)
    return next((each for each in owed if each.date < fixing.date and first_run(each) is None), None)
