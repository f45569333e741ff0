from argparse import ArgumentParser, Namespace

from benchmarks.rulebook import Rulebook
from calculations.explanations import counted
from fixbook.commands.arguments import add_format, iso_date
from fixbook.commands.output import print_rows, remark
from fixings.clock import now
from fixings.models import Determination, Run
from fixings.schedule import fix_now


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("benchmark", metavar="BENCHMARK", help="the benchmark's key")
    parser.add_argument("--date", required=True, type=iso_date, help="the fixing date")
    add_format(parser)


def run(options: Namespace) -> None:
    rulebook = Rulebook()
    runs = fix_now(rulebook, rulebook.fixing(rulebook.benchmark(options.benchmark), options.date), now)
    rows = [_row(each) for each in runs[0][0].determinations.select_related("publication")]
    print_rows(("tenor", "value", "level", "source", "state"), rows, options.format)
    for made, is_new in runs:
        remark(_summary(made, is_new))


def _row(determination: Determination) -> tuple[str, ...]:
    shown = getattr(determination, "publication", determination)
    if shown is not determination:
        state = "published late" if determination.publication.late else "published"
    else:
        state = "held" if determination.held or determination.waits_for else "ready"
    return determination.tenor, shown.value, shown.level, ";".join(shown.sources), state


def _summary(made: Run, is_new: bool) -> str:
    methodology = made.methodology
    text = f"{made.benchmark.key} for {made.fixing_date} "
    text += "was run" if is_new else f"had already been run, at {made.calculated_at:%F %T} UTC,"
    text += f" on {counted(len(made.inputs), 'file')}." if methodology.engine.layout else " on published values."
    if now() < made.publish_at:
        return f"{text} It is published at {made.publish_at.astimezone(methodology.parameters.zone):%F %T %Z}."
    if stopped := list(made.determinations.filter(publication__isnull=True).values_list("tenor", flat=True)):
        return f"{text} Held until two people decide, in the web pages: {', '.join(stopped)}."
    return f"{text} It is published."
