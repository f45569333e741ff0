"""Both steps are safe to repeat, and to run at once on any number of workers."""

from celery import shared_task

from benchmarks.rulebook import Rulebook
from fixings import drop_folder, schedule
from fixings.clock import now
from fixings.queues import QUEUE, has_backlog, turn

# For a call that never returns, as on a lost network disk. A longer catch-up goes on from where it was stopped.
LONGEST_SECONDS = 900


def start_what_is_due(rulebook: Rulebook) -> None:
    if not has_backlog(QUEUE):
        for benchmark in schedule.benchmarks_due(rulebook, now()):
            advance.apply_async(kwargs={"key": benchmark.key})
    at = now()
    schedule.beat(at)
    drop_folder.make_folders(rulebook, at)


@shared_task(name="fixings.advance", time_limit=LONGEST_SECONDS)
def advance(*, key: str) -> None:
    with turn(f"advance:{key}") as is_ours:
        if is_ours:
            rulebook = Rulebook(key)
            schedule.advance(rulebook, rulebook.benchmark(key), now)
            schedule.beat(now())  # a tick waits behind a long queue, and the schedule is not silent meanwhile
