from argparse import ArgumentParser, Namespace
from pathlib import Path

from benchmarks.rulebook import Rulebook
from fixbook.commands.arguments import add_hints, hints_of
from fixbook.commands.output import progress_shown
from fixings import clock
from fixings.deliveries import receive
from fixings.models import Delivery
from marketdata.reading.streams import content_of


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("benchmark", metavar="BENCHMARK", help="the benchmark's key")
    parser.add_argument("files", metavar="FILE", nargs="+", type=Path, help="all are stored, or none")
    add_hints(parser)


def run(options: Namespace) -> None:
    rulebook = Rulebook()
    benchmark = rulebook.benchmark(options.benchmark)
    files, hints = [(str(path), content_of(path, to_keep=True)) for path in options.files], hints_of(options)
    with progress_shown():
        receipts = receive(rulebook, benchmark, files, Delivery.Channel.COMMAND, None, clock.now(), hints)
    print(*receipts, sep="\n")
