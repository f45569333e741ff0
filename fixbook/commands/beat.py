from argparse import ArgumentParser, Namespace

from fixbook.celery import start_process


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "Two beats at once do no harm."


def run(options: Namespace) -> None:
    start_process("beat")
