"""Asking for a back-test, cancelling it and deleting it."""

import json
import secrets
from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Any

from django.db import transaction
from pydantic import TypeAdapter

from backtests.files import Given, Source
from backtests.models import Backtest, Step
from backtests.questions import Question
from backtests.results import Result
from backtests.scenarios import scenarios_of
from backtests.stored import installed_shelf
from backtests.stores import Uploads
from benchmarks.rulebook import Rulebook
from calculations.errors import Refusal
from marketdata.reading import Hints
from marketdata.reading.streams import stream_of
from marketdata.storage import fetch, keep_stream
from people.models import Role, User
from people.roles import NotPermitted, require_role

TESTERS = tuple(role for role in Role if role != Role.ADMIN)
MOST_AT_ONCE = 3  # for one person
# Each is called as a back-test finishes, in that transaction. A refusal fails the back-test.
WHEN_FINISHED: list[Callable[[Backtest, Result, datetime], None]] = []
# Each says whether a legal hold covers one.
HOLDS: list[Callable[[Backtest], bool]] = []


def request(question: Question, given: Given, by: User | None, at: datetime, title: str = "") -> Backtest:
    """It only records the wish. The schedule finds it, and a worker or the machine's cores do the work."""
    rulebook = Rulebook()
    benchmark = rulebook.benchmark(question.key)
    if by:
        if not question.rules:  # whoever assesses a change also sees its effect on other families
            require_role(by, TESTERS, benchmark.family_key, at, "run a back-test")
        if Backtest.objects.filter(requested_by=by, stage__in=Backtest.UNFINISHED).count() >= MOST_AT_ONCE:
            raise Refusal(f"You have {MOST_AT_ONCE} back-tests unfinished. Wait for one, or cancel it.")
    scenarios_of(question, installed_shelf(rulebook), lambda _: True)  # refuses now what would fail later
    uploads = Uploads(f"backtests/{secrets.token_hex(16)}")
    try:
        kept = _kept(given, uploads)
        with transaction.atomic():
            backtest = Backtest.objects.create(
                benchmark=benchmark,
                title=title or f"Back-test of {benchmark.name}",
                asked=TypeAdapter(Question).dump_python(question, mode="json"),
                given=kept,
                requested_by=by,
                requested_at=at,
            )
            Step.objects.create(backtest=backtest, kind=Step.Kind.PLAN)
    except BaseException:
        uploads.clear()
        raise
    return backtest


def _kept(given: Given, uploads: Uploads) -> dict[str, Any]:
    def keep(source: Source | None) -> list[str] | None:
        return source and [source.name, keep_stream(uploads.folder, stream_of(source.open()))]

    return {
        "folder": uploads.folder,
        "hints": given.hints.checked().as_stored(),
        "sources": [keep(each) for each in given.sources],
        "history": keep(given.history),
        "series": keep(given.series),
    }


def given_with(backtest: Backtest) -> Given:
    kept = backtest.given

    def source(name: str, digest: str) -> Source:
        return Source(name, partial(fetch, kept["folder"], digest))

    history, series = (kept[name] and source(*kept[name]) for name in ("history", "series"))
    return Given(
        [source(*each) for each in kept["sources"]], Hints.from_stored(json.dumps(kept["hints"])), history, series
    )


def end(backtest: Backtest, stage: Backtest.Stage, at: datetime, **fields: Any) -> bool:
    """False if it had already ended."""
    with transaction.atomic():
        unfinished = Backtest.objects.filter(pk=backtest.pk, stage__in=Backtest.UNFINISHED)
        has_ended = bool(unfinished.update(stage=stage, ended_at=at, **fields))
        Step.objects.filter(backtest=backtest).delete()
        transaction.on_commit(backtest.uploads.clear)
    return has_ended


def may_end(backtest: Backtest, by: User) -> bool:
    return backtest.requested_by_id == by.pk or by.may([Role.OPERATOR], backtest.benchmark.family_key)


def cancel(backtest: Backtest, by: User, at: datetime) -> None:
    _require_may_end(backtest, by)
    if not end(backtest, Backtest.Stage.CANCELLED, at):
        raise Refusal("It had already ended.")


def delete(backtest: Backtest, by: User) -> None:
    _require_may_end(backtest, by)
    if backtest.is_unfinished:
        raise Refusal("It has not ended. Cancel it first.")
    if any(covers(backtest) for covers in HOLDS):
        raise Refusal("A legal hold covers it, so it stays.")
    backtest.delete()


def _require_may_end(backtest: Backtest, by: User) -> None:
    if not may_end(backtest, by):
        raise NotPermitted("Only whoever asked for a back-test, or an operator, can cancel or delete it.")
