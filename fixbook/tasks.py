"""The tasks that beat, or `serve` in its place, starts at intervals."""

from django.utils import timezone

from benchmarks.rulebook import Rulebook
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
