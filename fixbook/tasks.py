"""The tasks that beat, or `serve` in its place, starts at intervals."""

from django.utils import timezone

from audit.checkpoints import keep_up
from benchmarks.rulebook import Rulebook
from distribution import sending, vendors
from evidence.nightly import verify_if_due
from fixbook.background import start_backtests
from fixbook.celery import app
from fixbook.demo.feed import feed_demo
from fixings.tasks import start_what_is_due
from governance.chores import do_chores


@app.task(name="fixbook.tick")
def tick() -> None:
    rulebook = Rulebook()
    # In this order, so that a demo catching up after a stop has its input before its runs.
    feed_demo(rulebook, timezone.now())
    start_what_is_due(rulebook)


@app.task(name="fixbook.chores")
def chores() -> None:
    do_chores(timezone.now())
    keep_up(timezone.now())


@app.task(name="fixbook.distribute")
def distribute() -> None:
    vendors.queue_news(timezone.now())
    sending.send_due(timezone.now)


@app.task(name="fixbook.backtests")
def backtests() -> None:
    start_backtests(timezone.now())


@app.task(name="fixbook.verify")
def verify() -> None:
    verify_if_due(timezone.now)
