"""The Celery application. With no Redis, tasks run at once in the process that asks for them.

docs/faults.md says what each option is for.
"""

import os
from typing import Any

from celery import Celery, signals
from django.conf import settings
from django.db import close_old_connections, connections

from calculations.errors import Refusal
from fixings.queues import QUEUE, SOCKET_OPTIONS

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fixbook.settings")

# Each has a queue of its own name, and a process apart from those that run fixings.
ERRANDS = {
    "fixbook.watchdog": settings.TICK_SECONDS,
    "fixbook.chores": settings.CHORE_SECONDS,
    "fixbook.distribute": settings.TICK_SECONDS,
    "fixbook.backtests": settings.TICK_SECONDS,
    "fixbook.verify": 10 * settings.CHORE_SECONDS,
}
PERIODIC_TASKS = {"fixbook.tick": settings.TICK_SECONDS, **ERRANDS}

app = Celery("fixbook", include=["fixbook.tasks", "backtests.tasks"])
app.conf.update(
    broker_url=settings.REDIS_URL or "memory://localhost/",
    broker_connection_retry=True,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_channel_error_retry=True,
    broker_transport_options={**SOCKET_OPTIONS, "visibility_timeout": 3600, "health_check_interval": 5},
    task_acks_late=False,
    task_always_eager=not settings.REDIS_URL,
    task_default_queue=QUEUE,
    task_routes={name: {"queue": name} for name in ERRANDS},
    task_ignore_result=True,
    worker_prefetch_multiplier=1,
    worker_enable_prefetch_count_reduction=False,
    worker_hijack_root_logger=False,
    beat_scheduler="fixbook.beat:Metronome",
    # Celery would connect to the database anew for each task. Django's own rule, below, takes its place.
    CELERY_DB_REUSE_MAX=10**9,
)
app.set_default()


@signals.task_prerun.connect
def _drop_broken_connections(**_: Any) -> None:
    if settings.REDIS_URL:
        close_old_connections()


def require_redis(name: str) -> None:
    if not settings.REDIS_URL:
        raise Refusal(f"`fixbook {name}` needs REDIS_URL. Without Redis, `fixbook serve` runs the schedule itself.")


def start_worker(queues: str, concurrency: int) -> None:
    options = f"--queues={queues} --concurrency={concurrency} --hostname=fixbook-{os.getpid()}@%h"
    start_process("worker", *options.split(), "--without-gossip", "--without-mingle", "--without-heartbeat")


def start_process(name: str, *arguments: str) -> None:
    require_redis(name)
    connections.close_all()  # a forked worker must not share its parent's connection
    app.start(["--quiet", name, *arguments])
