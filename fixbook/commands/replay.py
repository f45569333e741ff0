from argparse import ArgumentParser, Namespace

from benchmarks.rulebook import Rulebook
from calculations.errors import Refusal
from calculations.explanations import counted
from fixbook.commands.arguments import add_format, add_period, period_of
from fixbook.commands.output import print_rows, remark
from fixings.models import Run
from fixings.replay import differences


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("benchmark", metavar="BENCHMARK", nargs="?", help="default: every benchmark")
    add_period(parser)
    add_format(parser)


def run(options: Namespace) -> None:
    runs = Run.objects.filter(fixing_date__range=period_of(options)).order_by("benchmark", "fixing_date", "revision")
    if options.benchmark:
        runs = runs.filter(benchmark=Rulebook().benchmark(options.benchmark))
    rows, faults = [], []
    for each in runs.select_related("benchmark", "version", "secret").iterator(chunk_size=100):
        found = differences(each)
        rows.append((each.benchmark.key, str(each.fixing_date), str(each.revision), "differs" if found else "same"))
        faults += [f"{each.benchmark.key} for {each.fixing_date}: {text}" for text in found]
    print_rows(("benchmark", "date", "revision", "result"), rows, options.format)
    if differing := sum(row[-1] == "differs" for row in rows):
        raise Refusal("\n".join([*faults, f"Of {counted(len(rows), 'run')}, {differing:,} did not replay."]))
    remark(f"Replayed {counted(len(rows), 'run')}: all match the record." if rows else "There is no run to replay.")
