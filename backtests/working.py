"""Takes a requested back-test to its end, a step at a time, in any number of processes.

The database says what is left. So a lost or repeated message, or a worker that dies, costs only time.
"""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from functools import cache
from time import monotonic
from typing import Any

from django.db import Error as DatabaseFailure
from django.db import connections, transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from pydantic import TypeAdapter

from backtests import running, services
from backtests.files import Given
from backtests.models import Backtest, Step
from backtests.observing import Observed, Part, observe, parts_of
from backtests.plans import Plan, Store
from backtests.questions import Question
from backtests.results import Result, as_data
from backtests.stored import plan_in_installation
from backtests.stores import StoredInputs
from calculations.errors import Refusal
from fixings.clock import Clock
from marketdata.reading import progress

SILENT_AFTER = timedelta(seconds=30)
MOST_ATTEMPTS = 3
MOST_IN_PARALLEL = 32
_SIGN_OF_LIFE_SECONDS = 8
_logger = logging.getLogger(__name__)


class _Ended(Exception):
    pass


@cache
def _json(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _free_steps(at: datetime) -> QuerySet[Step]:
    parts_left = Step.objects.filter(backtest=OuterRef("backtest"), kind=Step.Kind.PART, outcome=None)
    return Step.objects.filter(
        Q(alive_at=None) | Q(alive_at__lt=at - SILENT_AFTER),
        ~Q(kind=Step.Kind.FINISH) | ~Exists(parts_left),
        outcome=None,
        backtest__stage__in=Backtest.UNFINISHED,
    )


def neglected(at: datetime) -> Iterator[tuple[int, int]]:
    """Each back-test that no one is working on, and how many workers it could use. Not again for a while."""
    alive = Step.objects.filter(backtest=OuterRef("pk"), alive_at__gte=at - SILENT_AFTER)
    due = Backtest.objects.filter(
        Q(sent_at=None) | Q(sent_at__lt=at - SILENT_AFTER), ~Exists(alive), stage__in=Backtest.UNFINISHED
    )
    for pk in list(due.order_by("pk").values_list("pk", flat=True)):
        if due.filter(pk=pk).update(sent_at=at):
            yield pk, min(_free_steps(at).filter(backtest=pk).count(), MOST_IN_PARALLEL)


def work(pk: int, clock: Clock, cores: int = 0) -> int:
    """Does one step, and says how many further workers to ask. With `cores`, the first step does it all on those."""
    step = _claim(pk, clock())
    if step is None:
        return 0
    backtest = Backtest.objects.defer("document", "table").get(pk=pk)
    try:
        if step.attempts > MOST_ATTEMPTS:
            raise Refusal(f"Its worker was lost {MOST_ATTEMPTS} times, perhaps for want of memory.")
        with _kept_alive(step, clock), progress.watched_by(_Watcher(backtest)):
            return _take(backtest, step, clock, cores)
    except _Ended:
        backtest.uploads.clear()
    except DatabaseFailure:
        raise  # no fault of the back-test: the step is taken again
    except Exception as error:
        is_refusal = isinstance(error, Refusal)
        cause = str(error) if is_refusal else "An unexpected error; the server's log has the cause."
        if services.end(backtest, Backtest.Stage.FAILED, clock(), cause=cause) and not is_refusal:
            _logger.exception("Back-test %s failed", pk)
    return 0


def _claim(pk: int, at: datetime) -> Step | None:
    free = _free_steps(at).filter(backtest=pk)
    for number, attempts in free.order_by("pk").values_list("pk", "attempts")[:MOST_IN_PARALLEL]:
        if Step.objects.filter(pk=number, attempts=attempts).update(alive_at=at, attempts=attempts + 1):
            Backtest.objects.filter(pk=pk, stage=Backtest.Stage.WAITING).update(stage=Backtest.Stage.RUNNING)
            return Step.objects.filter(pk=number).first()
    return None


def _take(backtest: Backtest, step: Step, clock: Clock, cores: int) -> int:
    question = backtest.question
    if step.kind == Step.Kind.PLAN:
        progress.report("Finding the input")
        given = services.given_with(backtest)
        plan, store = plan_in_installation(question, given, backtest.uploads, cores, clock())
        if not cores and len(parts := list(parts_of(plan))) > 1:
            return _share_out(backtest, step, plan, parts)
        _finish(backtest, running.run(question, plan, store, cores), clock)
        return 0
    files: Store = backtest.uploads if backtest.given["sources"] else StoredInputs()
    if step.kind == Step.Kind.PART:
        outcome = _json(Observed).dump_json(observe(files, _json(Part).validate_json(step.work))).decode()
        if Step.objects.filter(pk=step.pk, outcome=None).update(outcome=outcome):
            Backtest.objects.filter(pk=backtest.pk).update(done=F("done") + 1)
        return 1
    outcomes = backtest.steps.filter(kind=Step.Kind.PART).values_list("outcome", flat=True)
    observed = (_json(Observed).validate_json(each or "") for each in outcomes.iterator(100))
    _finish(backtest, running.finish(question, _json(Plan).validate_json(step.work), files, observed), clock)
    return 0


def request_planned(question: Question, plan: Plan, at: datetime) -> Backtest:
    """For a command that has already made a plan on stored input. No worker makes it again."""
    with transaction.atomic():
        backtest = services.request(question, Given(), None, at)
        _share_out(backtest, backtest.steps.get(), plan, list(parts_of(plan)))
    return backtest


def _share_out(backtest: Backtest, step: Step, plan: Plan, parts: list[Part]) -> int:
    steps = [Step(backtest=backtest, kind=Step.Kind.PART, work=_json(Part).dump_json(each).decode()) for each in parts]
    steps.append(Step(backtest=backtest, kind=Step.Kind.FINISH, work=_json(Plan).dump_json(plan).decode()))
    with transaction.atomic():
        # The back-test's row first, as in `end`, so that a cancellation comes wholly before or after this.
        if not _unfinished(backtest).update(doing=running.CALCULATING):
            raise _Ended
        if not Step.objects.filter(pk=step.pk, outcome=None).update(outcome=""):
            return 0
        _unfinished(backtest).update(done=0, total=len(parts))
        Step.objects.bulk_create(steps, 200)
    return min(len(parts), MOST_IN_PARALLEL)


def _finish(backtest: Backtest, result: Result, clock: Clock) -> None:
    table = {"headings": result.headings, "rows": result.rows, "remarks": result.remarks}
    with transaction.atomic():
        if services.end(backtest, Backtest.Stage.FINISHED, clock(), document=as_data(result.document), table=table):
            for tell in services.WHEN_FINISHED:
                tell(backtest, result, clock())


def _unfinished(backtest: Backtest) -> QuerySet[Backtest]:
    return Backtest.objects.filter(pk=backtest.pk, stage__in=Backtest.UNFINISHED)


class _Watcher:
    """Writes the progress about once a second, and so learns of a cancellation."""

    def __init__(self, backtest: Backtest) -> None:
        self._backtest, self._due = backtest, 0.0

    def __call__(self, doing: str, done: int, total: int) -> None:
        if monotonic() >= self._due:
            if not _unfinished(self._backtest).update(doing=doing[:200], done=done, total=total):
                raise _Ended
            self._due = monotonic() + 1


@contextmanager
def _kept_alive(step: Step, clock: Clock) -> Iterator[None]:
    over = threading.Event()

    def keep() -> None:
        while not over.wait(_SIGN_OF_LIFE_SECONDS):
            with suppress(DatabaseFailure):
                Step.objects.filter(pk=step.pk).update(alive_at=clock())
            connections.close_all()

    threading.Thread(target=keep, daemon=True).start()
    try:
        yield
    finally:
        over.set()
