from argparse import ArgumentParser, Namespace
from functools import partial

from fixbook.background import serve_backtests
from fixbook.celery import ERRANDS, require_redis, start_worker
from fixbook.commands.arguments import whole_number
from fixbook.supervising import Job, supervise
from fixings.queues import QUEUE


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--concurrency", type=whole_number, default=2, help="tasks at a time in a queue; default: 2")
    parser.add_argument(
        "--queue", choices=("fixings", "backtests"), help="serve only this; default: both, in separate processes"
    )


def run(options: Namespace) -> None:
    require_redis("worker")
    jobs: list[Job] = []
    if options.queue != "backtests":
        jobs.append(partial(start_worker, QUEUE, options.concurrency))
        jobs.append(partial(start_worker, ",".join(ERRANDS), len(ERRANDS)))
    if options.queue != "fixings":
        jobs.append(partial(serve_backtests, options.concurrency))
    supervise(jobs)
