import secrets
import tempfile
from argparse import ArgumentParser, Namespace
from importlib import import_module
from pathlib import Path

from backtests import running
from backtests.files import Given, Scratch, Source, is_enough
from backtests.questions import IMPORTED, PUBLISHED, SERIES, USUAL_DRAWS, Question
from backtests.results import WARNING, Result
from backtests.scenarios import catalogue_shelf
from benchmarks.catalogue import find_family
from calculations.errors import Refusal
from fixbook.commands.arguments import (
    add_format,
    add_hints,
    hex_seed,
    hints_of,
    iso_date,
    mapped_hints_of,
    whole_number,
)
from fixbook.commands.output import print_rows, progress_shown, remark, whole_file
from fixings.cores import core_count
from pages.documents import SIMULATED
from pages.documents.formats import as_lines, as_workbook


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("benchmark", metavar="BENCHMARK", help="a key or, with files, a TOML file")
    add("files", metavar="FILE", nargs="*", type=Path, help="market data; default: the stored input")
    add("--from", dest="first", required=True, type=iso_date, metavar="DATE", help="it may be before the launch")
    add("--to", dest="last", required=True, type=iso_date, metavar="DATE")
    add("--history", metavar="FILE", type=Path, help="earlier values, or those of the underlying")
    add("--seed", metavar="HEX", type=hex_seed, help="of the snapshot times of days with no run; default: random")
    add("--version", default="", help="a number, or a draft's reference; default: the one in force on each day")
    add("--set", dest="settings", action="append", default=[], metavar="NAME=VALUE", help="change a parameter")
    add("--against", metavar="WHAT", help="compare with a version, `in-force`, `published`, `imported` or a file")
    add("--sweep", default="", metavar="NAME=A,B", help="try each value; x2 doubles what the rules have")
    add("--robustness", action="store_true", help="for one day: other snapshot times, and each quoter left out")
    add("--draws", type=whole_number, metavar="N", help=f"for --robustness; default: {USUAL_DRAWS}")
    add("--as-calculated", action="store_true", help="leave out what people withheld or set by judgement")
    add("--installed", action="store_true", help="with files, use the installation's rules and not the catalogue's")
    add("--workers", type=whole_number, metavar="N", help="on this machine; default: Celery's, or one for each core")
    add("--out", type=Path, metavar="FILE", help="write a workbook with charts, in place of the rows")
    add("--mapping", metavar="FILE", type=Path, help="a source's mapping, as its page gives it")
    add_hints(parser)
    add_format(parser)


def run(options: Namespace) -> None:
    if options.out and options.out.suffix.lower() != ".xlsx":
        raise Refusal(f"--out writes a workbook, so {options.out} must end in .xlsx. --format csv prints the rows.")
    if options.draws and not options.robustness:
        raise Refusal("--draws is for --robustness.")
    given = _given(options)
    with tempfile.TemporaryDirectory(prefix="fixbook-backtest-") as folder, progress_shown():
        scratch = Scratch(Path(folder))
        result = _on_catalogue(options, given, scratch)
        if result is None:
            startup = import_module("fixbook.startup")
            with startup.django_running():
                startup.require_installation()
                installed = import_module("fixbook.commands.backtest_installed")
                result = installed.run(_question(options, options.benchmark, given), given, scratch, options.workers)
    _show(result, options)


def _given(options: Namespace) -> Given:
    hints, against = mapped_hints_of(options), options.against or ""
    is_file = against not in (PUBLISHED, IMPORTED) and (Path(against).is_file() or Path(against).suffix[1:].isalpha())
    history = options.history and Source.of(options.history)
    series = Source.of(Path(against)) if is_file else None
    return Given([*map(Source.of, options.files)], hints, history, series, hints_of(options))


def _question(options: Namespace, key: str, given: Given) -> Question:
    return Question(
        (key,),
        options.first,
        options.last,
        (options.seed or secrets.token_bytes(32)).hex(),
        seed_is_given=bool(options.seed),
        version=options.version,
        settings=tuple(options.settings),
        against=SERIES if given.series else options.against or "",
        sweep=options.sweep,
        draws=(options.draws or USUAL_DRAWS) * options.robustness,
        as_calculated=options.as_calculated,
        shows_withheld=options.as_calculated,
    )


def _on_catalogue(options: Namespace, given: Given, scratch: Scratch) -> Result | None:
    """None if it needs an installation."""
    is_own_file = options.benchmark.lower().endswith(".toml")
    named = options.version, options.against or ""
    if options.installed or options.against in (PUBLISHED, IMPORTED) or any(each.startswith("CHG-") for each in named):
        return None
    if not (given.sources or given.history or is_own_file):
        return None
    try:
        family, key = find_family(options.benchmark)
    except Refusal as refusal:
        if is_own_file:
            raise
        if not given.sources:
            return None
        raise Refusal(f"{refusal} For a benchmark of the installation, add --installed.") from None
    question, shelf = _question(options, key, given), catalogue_shelf(family)
    if not (is_own_file or is_enough(given, question, shelf)):
        return None
    return running.run_on_files(question, shelf, given, scratch, options.workers or core_count())


def _show(result: Result, options: Namespace) -> None:
    is_summary = options.format == "table" and (options.against or options.sweep or options.robustness)
    if options.out:
        with whole_file(options.out) as stream:
            stream.write(as_workbook(result.whole()))
    elif is_summary:
        print(*as_lines(result.document), sep="\n")
        return
    else:
        print_rows(result.headings, result.rows, options.format)
    for each in (*result.remarks, *[SIMULATED] * result.document.simulated, WARNING):
        remark(each)
