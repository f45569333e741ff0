from celery import shared_task

from backtests import working
from fixings.clock import now

QUEUE = "fixbook-backtests"


def send(pk: int, count: int) -> None:
    for _ in range(count):
        # A message that is lost is sent again once the back-test falls silent.
        work.apply_async(kwargs={"pk": pk}, queue=QUEUE)


@shared_task(name="backtests.work")
def work(*, pk: int) -> None:
    """One step, and then to the back of the queue, so that a short back-test does not wait for a long one."""
    send(pk, working.work(pk, now))
