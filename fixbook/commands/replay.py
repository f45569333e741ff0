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
    rows, faults, disposed = [], [], 0
    with progress_shown():
        for each, found, disposed_on in replayed(runs, options.workers):
            key, day = each.benchmark.key, str(each.fixing_date)
            result = "differs" if found else f"input disposed of on {disposed_on}" if disposed_on else "same"
            rows.append((key, day, str(each.revision), result))
            disposed += disposed_on is not None
            faults += [f"{key} for {day}: {text}" for text in found]
    print_rows(("benchmark", "date", "revision", "result"), rows, options.format)
    if differing := sum(row[-1] == "differs" for row in rows):
        raise Refusal("\n".join([*faults, f"Of {counted(len(rows), 'run')}, {differing:,} did not replay."]))
    if count := len(rows) - disposed:
        remark(f"Replayed {counted(count, 'run')}: all match the record.")
    if disposed:
        remark(f"{counted(disposed, 'run')} could not be recalculated, as the input was disposed of.")
    if not rows:
        remark("There is no run to replay.")
