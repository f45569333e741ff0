"""Back-tests run in processes of their own, at a low priority, so that a fixing never waits for one."""

import os
import signal
import subprocess
import sys
import threading
from datetime import datetime
from itertools import islice

from fixbook.startup import django_running
from fixings.cores import core_count, give_way

_MOST_WITHOUT_REDIS = 2
_children: list[subprocess.Popen[bytes]] = []


def start_child(*arguments: str) -> subprocess.Popen[bytes]:
    """It ends when this process does, however that ends."""
    command = [sys.executable, "-P", "-m", __name__, *arguments]
    return subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True)


def start_backtests(at: datetime) -> None:
    from django.conf import settings

    from backtests import tasks, working

    if settings.REDIS_URL:
        for pk, count in working.neglected(at):
            tasks.send(pk, count)
        return
    for child in [each for each in _children if each.poll() is not None]:
        child.communicate()
        _children.remove(child)
    for pk, _ in islice(working.neglected(at), _MOST_WITHOUT_REDIS - len(_children)):
        _children.append(start_child(str(pk)))


def serve_backtests(concurrency: int) -> None:
    from backtests.tasks import QUEUE
    from fixbook.celery import start_worker

    give_way()
    start_worker(QUEUE, concurrency)


def _end_with_parent() -> None:
    os.read(0, 1)
    os.kill(os.getpid(), signal.SIGTERM)


def _main(number: str) -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with django_running():
        from backtests.working import work
        from fixings.clock import now

        give_way()
        while work(int(number), now, core_count()):
            pass


if __name__ == "__main__":
    _main(*sys.argv[1:])
