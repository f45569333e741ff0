from argparse import ArgumentParser, Namespace

from benchmarks.rulebook import Rulebook
from calculations.errors import Refusal
from calculations.explanations import counted
from fixbook.commands.arguments import add_format, add_period, period_of
from fixbook.commands.output import print_rows, progress_shown, remark
from fixings.cores import core_count
from fixings.models import Run
from fixings.replay import replayed

_MOST_WORKERS = 1024


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("benchmark", metavar="BENCHMARK", nargs="?", help="default: every benchmark")
    add_period(parser)
    add_format(parser)
    parser.add_argument(
        "--workers", type=int, default=core_count(), metavar="N", help="processes to use; default: one for each core"
    )


def run(options: Namespace) -> None:
    if not 1 <= options.workers <= _MOST_WORKERS:
        raise Refusal(f"--workers must be from 1 to {_MOST_WORKERS:,}.")
    runs = Run.objects.filter(fixing_date__range=period_of(options)).order_by("benchmark", "fixing_date", "revision")
    if options.benchmark:
        runs = runs.filter(benchmark=Rulebook().benchmark(options.benchmark))
    rows, faults = [], []
    with progress_shown():
        for each, found in replayed(runs, options.workers):
            key, day = each.benchmark.key, str(each.fixing_date)
            rows.append((key, day, str(each.revision), "differs" if found else "same"))
            faults += [f"{key} for {day}: {text}" for text in found]
    print_rows(("benchmark", "date", "revision", "result"), rows, options.format)
    if differing := sum(row[-1] == "differs" for row in rows):
        raise Refusal("\n".join([*faults, f"Of {counted(len(rows), 'run')}, {differing:,} did not replay."]))
    remark(f"Replayed {counted(len(rows), 'run')}: all match the record." if rows else "There is no run to replay.")
