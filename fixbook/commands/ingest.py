from argparse import ArgumentParser, Namespace
from pathlib import Path

from django.utils import timezone

from benchmarks.rulebook import Rulebook
from fixbook.commands.arguments import add_hints, content_of, hints_of
from fixings.deliveries import receive, require_bounded
from fixings.models import Delivery


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("benchmark", metavar="BENCHMARK", help="the benchmark's key")
    parser.add_argument("files", metavar="FILE", nargs="+", type=Path, help="all are stored, or none")
    add_hints(parser)


def run(options: Namespace) -> None:
    rulebook = Rulebook()
    benchmark = rulebook.benchmark(options.benchmark)
    for path in filter(Path.is_file, options.files):
        require_bounded(str(path), path.stat().st_size)
    files = [(str(path), content_of(path)) for path in options.files]
    receipts = receive(rulebook, benchmark, files, Delivery.Channel.COMMAND, None, timezone.now(), hints_of(options))
    print(*receipts, sep="\n")
