"""The tasks that beat, or `serve` in its place, starts at intervals."""

from collections.abc import Callable
from functools import wraps

from audit.checkpoints import keep_up
from benchmarks.rulebook import Rulebook
from distribution import sending, vendors
from evidence.nightly import verify_if_due
from fixbook.background import start_backtests
from fixbook.celery import app
from fixbook.demo.feed import feed_demo
from fixings.clock import now
from fixings.drop_folder import sweep_strays
from fixings.queues import turn
from fixings.tasks import LONGEST_SECONDS, start_what_is_due
from fixings.watchdog import end_frozen_writer
from governance.chores import do_chores
from monitoring.alerts import watch

Work = Callable[[], None]


def periodic(name: str, time_limit: int = LONGEST_SECONDS) -> Callable[[Work], Work]:
    """A task that runs in one process at a time."""

    def register(work: Work) -> Work:
        @wraps(work)
        def in_turn() -> None:
            with turn(name) as is_ours:
                if is_ours:
                    work()

        return app.task(name=name, time_limit=time_limit)(in_turn)

    return register


@periodic("fixbook.tick", time_limit=30)
def tick() -> None:
    rulebook = Rulebook()
    # In this order, so that a demo catching up after a stop has its input before its runs.
    feed_demo(rulebook, now())
    start_what_is_due(rulebook)


@periodic("fixbook.watchdog", time_limit=30)
def watchdog() -> None:
    end_frozen_writer()


@periodic("fixbook.chores")
def chores() -> None:
    watch(now())  # first, so that a hold is mailed as an alert, and not again as work
    do_chores(now())
    sweep_strays(Rulebook(), now)
    keep_up(now())


@periodic("fixbook.distribute")
def distribute() -> None:
    vendors.queue_news(now())
    sending.send_due(now)


@periodic("fixbook.backtests")
def backtests() -> None:
    start_backtests(now())


@periodic("fixbook.verify", time_limit=24 * 3600)
def verify() -> None:
    verify_if_due(now)
