"""The Celery application. With no Redis, tasks run at once in the process that asks for them."""

import os

from celery import Celery
from django.conf import settings
from django.db import connections

from calculations.errors import Refusal

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fixbook.settings")

QUEUE = "fixbook"
PERIODIC_TASKS = {
    "fixbook.tick": settings.TICK_SECONDS,
    "fixbook.chores": settings.CHORE_SECONDS,
    "fixbook.distribute": settings.TICK_SECONDS,
    "fixbook.backtests": settings.TICK_SECONDS,
    "fixbook.verify": 10 * settings.CHORE_SECONDS,
}

app = Celery("fixbook", include=["fixbook.tasks", "backtests.tasks"])
app.conf.update(
    broker_url=settings.REDIS_URL or "memory://localhost/",
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    task_always_eager=not settings.REDIS_URL,
    task_default_queue=QUEUE,
    task_ignore_result=True,
    worker_prefetch_multiplier=1,
    worker_hijack_root_logger=False,
    # Beat keeps no state of its own: what is due is in the database.
    beat_scheduler="celery.beat:Scheduler",
    beat_schedule={
        name: {"task": name, "schedule": seconds, "options": {"expires": 5 * seconds}}
        for name, seconds in PERIODIC_TASKS.items()
    },
)
app.set_default()


def require_redis(name: str) -> None:
    if not settings.REDIS_URL:
        raise Refusal(f"`fixbook {name}` needs REDIS_URL. Without Redis, `fixbook serve` runs the schedule itself.")


def start_worker(queue: str, concurrency: int) -> None:
    options = f"--queues={queue} --concurrency={concurrency} --hostname={queue}-{os.getpid()}@%h"
    start_process("worker", *options.split(), "--without-gossip", "--without-mingle")


def start_process(name: str, *arguments: str) -> None:
    require_redis(name)
    connections.close_all()  # a forked worker must not share its parent's connection
    app.start([name, *arguments])
