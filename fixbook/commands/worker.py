from argparse import ArgumentParser, Namespace

from fixbook.background import serve_backtests, start_child
from fixbook.celery import QUEUE, require_redis, start_worker
from fixbook.commands.arguments import whole_number


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--concurrency", type=whole_number, default=2, help="tasks at a time in a queue; default: 2")
    parser.add_argument(
        "--queue", choices=("fixings", "backtests"), help="serve only this; default: both, in separate processes"
    )


def run(options: Namespace) -> None:
    require_redis("worker")
    if options.queue == "backtests":
        serve_backtests(options.concurrency)
    elif options.queue:
        start_worker(QUEUE, options.concurrency)
    else:
        with start_child("worker", str(options.concurrency)):
            start_worker(QUEUE, options.concurrency)
