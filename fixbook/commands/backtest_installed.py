"""The part of `backtest` that needs an installation."""

import time

from django.conf import settings
from django.utils import timezone
from kombu.exceptions import OperationalError

from backtests import running, services, working
from backtests.files import Given, Scratch
from backtests.models import Backtest
from backtests.observing import PART_SIZE, size_of
from backtests.plans import Plan
from backtests.questions import Question
from backtests.results import Result
from backtests.stored import plan_in_installation
from calculations.errors import Refusal
from fixings.cores import core_count
from marketdata.reading import progress


def run(question: Question, given: Given, scratch: Scratch, workers: int | None) -> Result:
    plan, store = plan_in_installation(question, given, scratch, workers or core_count(), timezone.now())
    is_for_celery = settings.REDIS_URL and not workers and store is not scratch and size_of(plan) > PART_SIZE
    if is_for_celery and not question.shows_withheld and _has_worker():
        return _on_workers(question, plan)
    return running.run(question, plan, store, workers or core_count())


def _has_worker() -> bool:
    from backtests.tasks import QUEUE
    from fixbook.celery import app

    try:
        with app.connection_for_write() as connection:
            connection.ensure_connection(max_retries=0)
        served = app.control.inspect(timeout=1).active_queues() or {}
    except OperationalError:
        return False
    return any(queue["name"] == QUEUE for queues in served.values() for queue in queues)


def _on_workers(question: Question, plan: Plan) -> Result:
    from backtests.tasks import send

    backtest = working.request_planned(question, plan, timezone.now())
    try:
        while backtest.is_unfinished:
            for pk, count in working.neglected(timezone.now()):  # beat may not be running
                send(pk, count)
            progress.report(f"{backtest.doing or 'Waiting'}, on Celery's workers", backtest.done, backtest.total)
            time.sleep(0.1)
            backtest.refresh_from_db()
    except Backtest.DoesNotExist:
        raise Refusal("The back-test was deleted in the web pages.") from None
    except KeyboardInterrupt:
        services.end(backtest, Backtest.Stage.CANCELLED, timezone.now())
        raise
    if backtest.stage != Backtest.Stage.FINISHED:
        raise Refusal(backtest.cause or "The back-test was cancelled in the web pages.")
    return backtest.result
