"""What is wrong now, by the database alone."""

import logging
from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime, timedelta

from django.db import InterfaceError, OperationalError
from django.db.models import Count, QuerySet
from django.urls import reverse

from audit import checkpoints
from audit.models import LogEntry, Verification
from benchmarks.models import Benchmark
from benchmarks.rulebook import Rulebook
from calculations.explanations import counted
from distribution.models import Dispatch, Vendor
from fixings import schedule
from fixings.holds import undecided_holds
from fixings.models import Bookmark, Heartbeat, OpenRun, Publication, RefusedFile, Run
from monitoring import kinds, missing_input
from monitoring.kinds import Kind, Trouble
from outbox.models import Mail
from pages.tags import moment

_SHOWN_FOR, _SIGNED_WITHIN = timedelta(hours=24), timedelta(minutes=5)
_logger = logging.getLogger(__name__)


def troubles(at: datetime) -> dict[Kind, list[Trouble]]:
    """A kind that cannot be worked out is left out, so that one damaged record does not hide the others."""
    rulebook, found = Rulebook(), {}
    for kind, find in _FINDERS.items():
        try:
            found[kind] = list(find(rulebook, at))
        except (InterfaceError, OperationalError):
            raise
        except Exception:
            _logger.exception("The alert %s could not be worked out", kind.code)
    return found


def _of_day(benchmark: Benchmark, day: date, path: str) -> Trouble:
    return Trouble(f"{benchmark.key}/{day}", f"{benchmark.name}, {day}", path, benchmark.family_key, benchmark.key)


def _of_runs(pks: QuerySet) -> list[Trouble]:
    # Asked apart: with a subquery, a planner may walk every run.
    runs = Run.objects.filter(pk__in=set(pks)).select_related("benchmark__family").defer("earlier_values")
    return [_of_day(run.benchmark, run.fixing_date, run.get_absolute_url()) for run in runs.order_by("pk")]


def _holds(rulebook: Rulebook, at: datetime) -> list[Trouble]:
    return _of_runs(undecided_holds().order_by().values_list("run", flat=True))


def _overdue(rulebook: Rulebook, at: datetime) -> Iterator[Trouble]:
    done_through = dict(Bookmark.objects.values_list("benchmark", "done_through"))
    passed = []
    for benchmark in rulebook.benchmarks.values():
        done = done_through.get(benchmark.pk)
        first = done + timedelta(days=1) if done else rulebook.local_date(benchmark, benchmark.scheduled_from)
        last = min(rulebook.local_date(benchmark, at), benchmark.last_day or date.max)
        passed += [each for each in rulebook.fixings(benchmark, first, last) if at > each.times.late_after]
    runs = Run.objects.filter(fixing_date__in={each.date for each in passed})
    were_run = set(runs.values_list("benchmark", "fixing_date"))
    for fixing in passed:
        if (fixing.benchmark.pk, fixing.date) not in were_run and schedule.is_owed(rulebook, fixing):
            yield _of_day(fixing.benchmark, fixing.date, f"{reverse('board')}?date={fixing.date}")
    # Last, so that a run made meanwhile is seen by one of the two.
    yield from _of_runs(OpenRun.objects.filter(run__late_after__lt=at).values_list("run", flat=True))


def _published_late(rulebook: Rulebook, at: datetime) -> list[Trouble]:
    late = Publication.objects.filter(late=True, published_at__gt=at - _SHOWN_FOR)
    return _of_runs(late.values_list("determination__run", flat=True))


def _silent(rulebook: Rulebook, at: datetime) -> Iterator[Trouble]:
    ticked = Heartbeat.objects.values_list("at", flat=True).first()
    since = ticked or min((each.scheduled_from for each in rulebook.benchmarks.values()), default=at)
    if at - since > schedule.SILENT_AFTER:
        yield Trouble("", f"Its last tick was at {moment(ticked)}." if ticked else "It has never run.")


def _failing(rulebook: Rulebook, at: datetime) -> Iterator[Trouble]:
    for bookmark in Bookmark.objects.exclude(fault="").select_related("benchmark__family"):
        benchmark = bookmark.benchmark
        yield Trouble(benchmark.key, benchmark.name, reverse("board"), benchmark.family_key, benchmark.key)


def _mail(rulebook: Rulebook, at: datetime) -> Iterator[Trouble]:
    failed = Mail.objects.filter(next_attempt_at__isnull=False).exclude(fault="")
    # A wrong address fails for ever, and must not keep this open over the next real failure.
    failed = failed.exclude(fault="SMTPRecipientsRefused", queued_at__lt=at - _SHOWN_FOR)
    if faults := dict(failed.values_list("fault").annotate(count=Count("pk"))):
        # A fault is the name of an error's class.
        yield Trouble("", f"{counted(sum(faults.values()), 'message')} failed: {', '.join(sorted(faults))}.")


def _vendors(rulebook: Rulebook, at: datetime) -> Iterator[Trouble]:
    # One failure that the next attempt mends is no news.
    waiting = Dispatch.objects.filter(next_attempt_at__isnull=False, attempts__gte=2).values_list("pk", "vendor")
    twice = waiting.annotate(failures=Count("records")).filter(failures__gte=2)
    for vendor in Vendor.objects.filter(active=True, pk__in={vendor for _, vendor, _ in twice}):
        yield Trouble(str(vendor.pk), vendor.name, vendor.get_absolute_url(), vendor.family_key)


def _refused(rulebook: Rulebook, at: datetime) -> Iterator[Trouble]:
    for each in RefusedFile.objects.filter(seen_at=None):
        benchmark = rulebook.benchmarks.get(each.benchmark_key)
        subject = f"{benchmark.name if benchmark else 'No benchmark'}, at {moment(each.refused_at)}"
        yield Trouble(each.claim, subject, each.get_absolute_url(), each.family_key, each.benchmark_key)


def _verification(rulebook: Rulebook, at: datetime) -> Iterator[Trouble]:
    last = Verification.objects.exclude(finished_at=None).order_by("night").last()
    if last and last.finding:
        yield Trouble(str(last.night), f"The night of {last.night}", last.get_absolute_url())


def _unsigned(rulebook: Rulebook, at: datetime) -> Iterator[Trouble]:
    last = checkpoints.latest()
    unsigned = LogEntry.objects.filter(position__gte=last.size if last else 0)
    if oldest := unsigned.order_by("position").first():
        # A silent schedule signs nothing, and has its own alert.
        waited = at - datetime.fromisoformat(oldest.content["recorded_at"]) > _SIGNED_WITHIN and schedule.is_alive(at)
        if waited or unsigned.filter(action=checkpoints.CHECKPOINT_MISSED.code).exists():
            yield Trouble("", f"No checkpoint covers entry {oldest.position} or those after it.", reverse("log"))


_FINDERS: dict[Kind, Callable[[Rulebook, datetime], Iterable[Trouble]]] = {
    kinds.SCHEDULE_SILENT: _silent,
    kinds.SCHEDULE_FAILING: _failing,
    kinds.INPUT_AT_RISK: missing_input.at_risk,
    kinds.INPUT_MISSING: missing_input.missing,
    kinds.HOLD: _holds,
    kinds.PUBLICATION_OVERDUE: _overdue,
    kinds.PUBLISHED_LATE: _published_late,
    kinds.MAIL_FAILING: _mail,
    kinds.VENDOR_FAILING: _vendors,
    kinds.FILE_REFUSED: _refused,
    kinds.VERIFICATION_FAILED: _verification,
    kinds.CHECKPOINT_MISSED: _unsigned,
}
