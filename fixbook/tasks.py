"""The tasks that beat, or `serve` in its place, starts at intervals."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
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
_logger = logging.getLogger(__name__)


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


@contextmanager
def _step(name: str) -> Iterator[None]:
    """If it fails, the task's other steps still run."""
    try:
        yield
    except Exception:
        _logger.exception("%s failed, and will be tried again", name)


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
    with _step("Watching for alerts"):
        watch(now())  # first, so that a hold is mailed as an alert, and not again as work
    with _step("Doing the chores of governance"):
        do_chores(now())
    with _step("Sweeping for stray files"):
        sweep_strays(Rulebook(), now)
    with _step("Signing the log"):
        keep_up(now())


@periodic("fixbook.distribute")
def distribute() -> None:
    with _step("Queuing news for vendors"):
        vendors.queue_news(now())
    sending.send_due(now)


@periodic("fixbook.backtests")
def backtests() -> None:
    start_backtests(now())


@periodic("fixbook.verify", time_limit=24 * 3600)
def verify() -> None:
    verify_if_due(now)
