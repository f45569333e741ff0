from argparse import ArgumentParser, Namespace

from fixbook.celery import start_process
from fixbook.commands.arguments import whole_number


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--concurrency", type=whole_number, default=2, help="tasks at a time; default: 2")


def run(options: Namespace) -> None:
    start_process("worker", f"--concurrency={options.concurrency}", "--without-gossip", "--without-mingle")
