"""Warns of input that has not come. Many sources send only after the window, so each is judged by its own habit."""

from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from itertools import islice

from django.db.models import Min
from django.urls import reverse

from benchmarks.rulebook import Fixing, Rulebook
from fixings.models import Delivery, Run
from monitoring.kinds import Trouble
from pages.tags import moment

_NOTICE, _NOTICE_IF_QUIET, _LAST_CALL = timedelta(minutes=30), timedelta(minutes=10), timedelta(minutes=1)
_LEEWAY = timedelta(seconds=30)
_HABIT_DAYS, _LOOK_BACK_DAYS = 3, 21
_DAY = timedelta(days=1)

Span = tuple[datetime, datetime]


def at_risk(rulebook: Rulebook, at: datetime) -> Iterator[Trouble]:
    """Before the window closes: the feed failed last time and has not been heard since, or has broken its habit."""
    arrivals = _Arrivals(rulebook)
    for fixing in _unsupplied(rulebook, arrivals, at):
        end, earlier = fixing.times.window_end, arrivals.earlier(fixing)
        if at >= _last_call(fixing, arrivals):
            continue  # `missing` has taken over
        if not earlier or not arrivals.is_supplied(earlier[0]):
            since = earlier[0].times.window_end if earlier else fixing.benchmark.scheduled_from
            if not arrivals.first(fixing, (since, at + _LEEWAY)):
                why = "Nothing came for its last fixing, or since" if earlier else "It has had no input yet"
                yield _trouble(fixing, f"{why}. Its window closes at {moment(end, fixing.parameters.zone)}.")
        elif (usual := arrivals.habit(fixing, _before_close)) is not None and usual + _LEEWAY < timedelta():
            is_overdue = at >= end + max(usual + _LEEWAY, -_NOTICE_IF_QUIET)
            if is_overdue and not arrivals.first(fixing, (end - _NOTICE, at + _LEEWAY)):
                closes = moment(end, fixing.parameters.zone)
                yield _trouble(fixing, f"Its source has usually sent by now. Its window closes at {closes}.")


def missing(rulebook: Rulebook, at: datetime) -> Iterator[Trouble]:
    arrivals = _Arrivals(rulebook)
    for fixing in _unsupplied(rulebook, arrivals, at):
        if at >= _last_call(fixing, arrivals):
            runs_at = moment(arrivals.run_at(fixing), fixing.parameters.zone)
            yield _trouble(fixing, f"It runs at {runs_at}.")


def _last_call(fixing: Fixing, arrivals: "_Arrivals") -> datetime:
    """Halfway from the close to the run; later for a source that is usually later, but before the run."""
    end, run_at = fixing.times.window_end, arrivals.run_at(fixing)
    usual = arrivals.habit(fixing, _after_close) or timedelta()
    return min(end + max((run_at - end) / 2, usual + _LEEWAY), run_at - min(_LAST_CALL, (run_at - end) / 4))


def _unsupplied(rulebook: Rulebook, arrivals: "_Arrivals", at: datetime) -> Iterator[Fixing]:
    """Those whose window is near or past, that have neither input nor a run, and that are not yet overdue."""
    near = [
        fixing
        for benchmark in rulebook.benchmarks.values()
        for fixing in rulebook.fixings(benchmark, at.date() - _DAY, at.date() + _DAY)
        if fixing.engine.layout and not fixing.engine.intraday
        if fixing.times.window_end > benchmark.scheduled_from
        if fixing.times.window_end - _NOTICE <= at <= max(fixing.times.late_after, fixing.times.calculate_at)
    ]
    done = set(Run.objects.filter(fixing_date__in={each.date for each in near}).values_list("benchmark", "fixing_date"))
    return (each for each in near if (each.benchmark.pk, each.date) not in done and not arrivals.is_supplied(each))


def _before_close(fixing: Fixing) -> Span:
    return fixing.times.window_end - _NOTICE, fixing.times.window_end


def _after_close(fixing: Fixing) -> Span:
    return fixing.times.window_end, fixing.times.calculate_at


class _Arrivals:
    """When files came. Benchmarks with the same times share each query."""

    def __init__(self, rulebook: Rulebook) -> None:
        self._rulebook = rulebook
        self._first: dict[Span, dict[int, datetime]] = {}
        self._supplied: dict[tuple[int, int], set[int]] = {}

    def is_supplied(self, fixing: Fixing) -> bool:
        if (instants := fixing.times.input_instants) not in self._supplied:
            covering = Delivery.objects.overlapping(*instants).order_by()
            self._supplied[instants] = set(covering.values_list("benchmark", flat=True))
        return fixing.benchmark.pk in self._supplied[instants]

    def run_at(self, fixing: Fixing) -> datetime:
        underlying = self._rulebook.underlying(fixing)
        return max(fixing.times.calculate_at, underlying.times.publish_at) if underlying else fixing.times.calculate_at

    def earlier(self, fixing: Fixing) -> list[Fixing]:
        """The last few, latest first."""
        benchmark, days = fixing.benchmark, (fixing.date - back * _DAY for back in range(1, _LOOK_BACK_DAYS))
        found = filter(None, (self._rulebook.fixing_if_any(benchmark, day) for day in days))
        return [each for each in islice(found, _HABIT_DAYS) if each.times.window_end > benchmark.scheduled_from]

    def first(self, fixing: Fixing, span: Span) -> datetime | None:
        if span not in self._first:
            within = Delivery.objects.filter(received_at__gte=span[0], received_at__lt=span[1])
            self._first[span] = dict(within.values_list("benchmark").annotate(first=Min("received_at")))
        return self._first[span].get(fixing.benchmark.pk)

    def habit(self, fixing: Fixing, span_of: Callable[[Fixing], Span]) -> timedelta | None:
        """The latest that a first file came in this span, from the close. None unless one came on each recent day."""
        earlier = self.earlier(fixing)
        offsets = [came - each.times.window_end for each in earlier if (came := self.first(each, span_of(each)))]
        return max(offsets) if offsets and len(offsets) == len(earlier) else None


def _trouble(fixing: Fixing, words: str) -> Trouble:
    benchmark = fixing.benchmark
    subject = f"{benchmark.name}, {fixing.date}. {words}"
    return Trouble(f"{benchmark.key}/{fixing.date}", subject, reverse("board"), benchmark.family_key, benchmark.key)
