from argparse import ArgumentParser, Namespace
from pathlib import Path

from benchmarks.rulebook import Rulebook
from fixbook.commands.arguments import add_hints, hints_of
from fixbook.commands.output import progress_shown
from fixings import clock
from fixings.importing import import_history
from marketdata.reading.streams import content_of


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("benchmark", metavar="BENCHMARK", help="the benchmark's key")
    parser.add_argument(
        "files", metavar="FILE", nargs="+", type=Path, help="long or wide tables; all or none are taken"
    )
    parser.add_argument("--dry-run", action="store_true", help="say what would be imported, and store nothing")
    add_hints(parser)


def run(options: Namespace) -> None:
    rulebook = Rulebook()
    benchmark = rulebook.benchmark(options.benchmark)
    files, hints = [(str(path), content_of(path, to_keep=True)) for path in options.files], hints_of(options)
    with progress_shown():
        lines = import_history(rulebook, benchmark, files, hints, None, clock.now(), dry_run=options.dry_run)
    print(*lines, sep="\n")
