from argparse import ArgumentParser, Namespace

from benchmarks.rulebook import Rulebook
from fixbook.commands.arguments import add_format, add_period, period_of
from fixbook.commands.output import print_rows, remark
from fixings.export import HEADINGS, export_rows
from fixings.models import Publication


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("benchmark", metavar="BENCHMARK", help="the benchmark's key")
    add_period(parser)
    add_format(parser, "csv")


def run(options: Namespace) -> None:
    benchmark = Rulebook().benchmark(options.benchmark)
    published = Publication.objects.filter(benchmark=benchmark, fixing_date__range=period_of(options))
    print_rows(HEADINGS, export_rows(published), options.format)
    if published.filter(determination__run__simulated=True).exists():
        remark("Simulated data: these values are not real rates.")
