"""Beat keeps no state and never reads the time of day: what is due is in the database."""

import logging
from time import monotonic
from typing import Any

from celery.beat import Scheduler
from kombu.exceptions import OperationalError
from redis import RedisError

from fixbook.celery import ERRANDS, PERIODIC_TASKS
from fixings.queues import QUEUE, has_backlog

_logger = logging.getLogger(__name__)


class Metronome(Scheduler):
    """Celery's own scheduler pauses when its clock is put back, and fills the queues while no worker runs."""

    def setup_schedule(self) -> None:
        self._next = {name: monotonic() + seconds for name, seconds in PERIODIC_TASKS.items()}
        self._cut_off = False

    def tick(self, *_: Any, **__: Any) -> float:
        for name, seconds in PERIODIC_TASKS.items():
            if self._next[name] <= monotonic():
                self._next[name] = monotonic() + seconds
                self._send(name)
        return max(0, min(self._next.values()) - monotonic())

    def _send(self, name: str) -> None:
        try:
            if not has_backlog(name if name in ERRANDS else QUEUE):
                self.app.send_task(name, retry=False)
        except (RedisError, OperationalError) as error:
            if not self._cut_off:
                _logger.error("Beat cannot reach Redis (%s), and will keep trying", type(error).__name__)
            self._cut_off = True
        else:
            self._cut_off = False
