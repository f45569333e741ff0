"""Both steps are safe to repeat, and to run at once on any number of workers."""

from celery import shared_task
from django.utils import timezone

from benchmarks.rulebook import Rulebook
from fixings import drop_folder, schedule


def start_what_is_due(rulebook: Rulebook) -> None:
    for benchmark in schedule.benchmarks_due(rulebook, timezone.now()):
        # A later tick asks again, so a message that waits long is only a duplicate.
        advance.apply_async(kwargs={"key": benchmark.key}, expires=30)
    schedule.beat(timezone.now())
    drop_folder.make_folders(rulebook, timezone.now())
    drop_folder.sweep_strays(rulebook, timezone.now)


@shared_task(name="fixings.advance")
def advance(*, key: str) -> None:
    rulebook = Rulebook()
    schedule.advance(rulebook, rulebook.benchmark(key), timezone.now)
