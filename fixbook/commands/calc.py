import secrets
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

from backtests.reading import read_values, remarks_on
from benchmarks.catalogue import Methodology, find_family
from calculations.calendars import Calendar
from calculations.engines.desk.closing import tape_of
from calculations.engines.desk.ledger import Ledger
from calculations.engines.desk.parameters import DeskParameters
from calculations.engines.desk.wording import changes_in_words, event_in_words
from calculations.errors import Refusal
from calculations.explanations import clock_text
from calculations.instants import MILLISECOND, moment_of
from calculations.results import Calculation, Day, History, RowFate
from calculations.rounding import value_text
from calculations.rows import Rows
from fixbook.commands.arguments import add_format, add_hints, hex_seed, hints_of, iso_date, mapped_hints_of
from fixbook.commands.output import print_rows, progress_shown, remark
from marketdata.reading import merge, read_market_file
from marketdata.reading.desk_days import events_on, require_fit
from marketdata.reading.streams import content_of
from pages.cells import aligned_lines


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("benchmark", metavar="BENCHMARK", help="a catalogue key, or a TOML file")
    parser.add_argument("files", metavar="FILE", nargs="*", type=Path, help="market data")
    parser.add_argument("--date", required=True, type=iso_date, help="the fixing date")
    parser.add_argument("--history", metavar="FILE", type=Path, help="earlier values, or those of the underlying")
    parser.add_argument("--seed", metavar="HEX", type=hex_seed, help="the seed of the snapshot times; default: random")
    parser.add_argument("--explain", action="store_true", help="print each tenor's working")
    parser.add_argument("--tape", action="store_true", help="for a desk, print the day's tape in place of its close")
    parser.add_argument("--mapping", metavar="FILE", type=Path, help="a source's mapping, as its page gives it")
    add_hints(parser)
    add_format(parser)


def run(options: Namespace) -> None:
    family, key = find_family(options.benchmark)
    methodology = family.version_on(key, options.date).methodologies[key]
    parameters = methodology.parameters
    calendar = Calendar(parameters.calendar)
    calendar.require_business_day(options.date)

    rows, repeats = _read_input(key, methodology, options)
    if parameters.underlying_key and not options.history:
        raise Refusal(f"{key} is calculated from {parameters.underlying_key}. Give those values with --history FILE.")
    history: History = {}
    if options.history:
        hints = hints_of(options).for_unit("percent" if parameters.underlying_key else parameters.unit)
        history, remarks = read_values(str(options.history), content_of(options.history), hints, bool(options.files))
        for each in remarks:
            remark(each)
    seed = options.seed or secrets.token_bytes(32)
    earlier_dates = calendar.days_before(options.date, parameters.lookback_days)
    day = Day(key, options.date, earlier_dates, history, rows, seed)
    if options.tape:
        _print_tape(methodology, day, options.format)
        return
    calculation = methodology.engine.calculate(parameters, day)

    values = [(o.tenor, value_text(o.value), o.level.value, ";".join(o.sources)) for o in calculation.outcomes]
    print_rows(("tenor", "value", "level", "source"), values, options.format)
    if options.explain:
        stream = sys.stdout if options.format == "table" else sys.stderr
        print(*_explanation(methodology, calculation, repeats), sep="\n", file=stream)
    if methodology.engine.draws_snapshots and not options.seed:
        remark(f"The snapshot times were drawn at random. To repeat them: --seed {seed.hex()}")
    if methodology.engine.intraday and not any(outcome.uses for outcome in calculation.outcomes):
        remark(f"No tenor had a close on {earlier_dates[0]} to open from. --history FILE gives those.")
    if rows and calculation.row_fates.get(RowFate.OUTSIDE_WINDOW) == len(rows):
        times = parameters.timetable(options.date)
        first, last = moment_of(int(rows.timestamps.min())), moment_of(int(rows.timestamps.max()))
        remark(
            f"No row falls in the window, {times.window_start:%F %T} to {times.window_end:%T} UTC. "
            f"The input runs from {first:%F %T} to {last:%F %T} UTC."
        )
    for fate in (RowFate.OTHER_TENOR, RowFate.OTHER_SOURCE):
        if not options.explain and (count := calculation.row_fates.get(fate)):
            remark(f"Rows disregarded as {fate}: {count:,}.")


def _read_input(key: str, methodology: Methodology, options: Namespace) -> tuple[Rows | None, int]:
    layout = methodology.engine.layout
    if layout is None:
        if options.files:
            raise Refusal(f"{key} reads no market data. Give the values of its underlying with --history FILE.")
        return None, 0
    if not options.files:
        raise Refusal(f"{key} is calculated from {layout}. Name at least one file of them.")
    hints = mapped_hints_of(options).for_unit("percent" if layout == "yields" else methodology.parameters.unit)
    with progress_shown():
        files = [read_market_file(str(path), content_of(path), layout, hints) for path in options.files]
    for file in files:
        for each in remarks_on(file.name, file.account):
            remark(each)
    if isinstance(desk := methodology.parameters, DeskParameters):
        require_fit(events_on(files, desk.timetable(options.date)), Ledger(desk).admit)
    return merge([file.rows for file in files])


def _print_tape(methodology: Methodology, day: Day, style: str) -> None:
    parameters = methodology.parameters
    if not isinstance(parameters, DeskParameters):
        raise Refusal(f"{day.key} is not a desk's benchmark, so it has no tape. Try --explain.")
    rows = (
        (
            clock_text(line.at // MILLISECOND, parameters.zone),
            line.event.id if line.event else "",
            event_in_words(line.event),
            changes_in_words(line.changes),
            line.rule.value,
            line.flag or ("Block trade, reported" if line.reported else ""),
        )
        for line in tape_of(parameters, day)[1]
    )
    print_rows(("time", "id", "event", "changes", "rule", "note"), rows, style)


def _explanation(methodology: Methodology, calculation: Calculation, repeats: int) -> Iterator[str]:
    for outcome in calculation.outcomes:
        yield f"\n{outcome.tenor}: {value_text(outcome.value)} {outcome.level.label}".replace(":  ", ": ")
        for step in methodology.engine.explain(methodology.parameters, outcome.working):
            yield f"  {step.title}. {step.verdict}"
            if step.lines:
                yield from (f"    {line}" for line in aligned_lines(step.headings, [line.cells for line in step.lines]))
    fates = {**calculation.row_fates, RowFate.REPEATED: repeats}
    if rows := [(f"{count:,}", fate.value) for fate, count in fates.items() if count]:
        yield ""
        yield from aligned_lines(("Rows", "Fate"), rows)
