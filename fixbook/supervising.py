"""`fixbook worker` is several Celery workers, so that no kind of work waits for another's slot."""

import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import NoReturn

from django.db import connections

Job = Callable[[], None]
_logger = logging.getLogger(__name__)


def supervise(jobs: Iterable[Job]) -> None:
    """Keeps a process at each job until told to stop. They end when this one does, however that ends."""
    connections.close_all()
    lifeline, held = os.pipe()
    running: dict[int, Job] = {}

    def start(job: Job) -> None:
        sys.stdout.flush()
        if not (pid := os.fork()):
            os.close(held)
            _work(job, lifeline)
        running[pid] = job

    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        for job in jobs:
            start(job)
        while True:
            pid, status = os.wait()
            if pid in running:  # as a container's first process, it is given orphans too
                job = running.pop(pid)
                _logger.error("A worker ended with status %s, and is started again", os.waitstatus_to_exitcode(status))
                time.sleep(1)
                start(job)
    finally:
        os.close(held)
        for pid in running:
            with suppress(ChildProcessError):
                os.waitpid(pid, 0)


def _work(job: Job, lifeline: int) -> NoReturn:
    def end_with_parent() -> None:
        os.read(lifeline, 1)
        os.kill(os.getpid(), signal.SIGTERM)

    try:
        threading.Thread(target=end_with_parent, daemon=True).start()
        job()
    except Exception:
        _logger.exception("A worker broke off")
        os._exit(1)
    finally:
        os._exit(0)
