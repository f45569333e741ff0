"""Plans a back-test on files. Each is read and checked once, and cut into its days, so memory holds one at a time."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path
from typing import NamedTuple

from audit.canonical import sha256
from backtests.plans import MARGIN, DayInput, File, OwnStore, Pin, Plan, Scenario, Series, Value
from backtests.questions import Question
from backtests.reading import read_values, remarks_on
from backtests.scenarios import Shelf, scenarios_of
from calculations.calendars import Calendar, every_day
from calculations.engines.desk.ledger import Ledger
from calculations.engines.desk.parameters import DeskParameters
from calculations.errors import Refusal
from calculations.instants import moment_of
from calculations.rounding import value_text
from calculations.rows import Rows
from fixings.cores import spread
from marketdata.exclusions import as_pinned
from marketdata.reading import Content, Hints, MarketFile, from_parquet, progress, read_market_file, to_parquet
from marketdata.reading.arrays import taken
from marketdata.reading.desk_days import events_on, require_fit
from marketdata.reading.hints import NO_HINTS
from marketdata.reading.streams import content_of
from marketdata.simulator.naming import SIMULATED_PREFIX


class Source(NamedTuple):
    name: str
    open: Callable[[], Content]

    @classmethod
    def of(cls, path: Path) -> "Source":
        return cls(str(path), partial(content_of, path))


@dataclass(frozen=True)
class Scratch:
    """A store in a temporary folder."""

    folder: Path

    def keep(self, content: bytes) -> str:
        digest = sha256(content)
        try:
            (self.folder / digest).write_bytes(content)
        except OSError as error:
            raise Refusal(f"A temporary file could not be written in {self.folder}: {error.strerror}.") from None
        return digest

    def rows(self, pins: Sequence[Pin]) -> Rows | None:
        return as_pinned([from_parquet((self.folder / pin["table"]).read_bytes()) for pin in pins], pins)[0]


@dataclass(frozen=True)
class Given:
    """The files that came with a question."""

    sources: Sequence[Source] = ()
    hints: Hints = NO_HINTS
    history: Source | None = None
    series: Source | None = None
    unmapped: Hints | None = None  # the options alone, if `hints` has a mapping too

    def values(self, source: Source, unit: str) -> tuple[Series, list[str]]:
        """Of the history or the series, with what there is to say of its file."""
        options = (self.unmapped or self.hints).for_unit(unit)
        values, remarks = read_values(source.name, source.open(), options, bool(self.sources))
        series: Series = defaultdict(dict)
        for (day, tenor), each in values.items():
            series[day][tenor] = Value(value_text(each.value), each.level.value)
        return dict(series), remarks


def is_enough(given: Given, question: Question, shelf: Shelf) -> bool:
    """Whether the back-test is on these files alone, and reads no stored input."""
    return bool(given.sources or (given.history and not shelf.approved(question.key)[-1].methodology.engine.layout))


def plan_on_files(
    question: Question,
    shelf: Shelf,
    given: Given,
    store: OwnStore,
    workers: int,
) -> Plan:
    """The files are for the nearest benchmark that reads market data."""
    sources, hints = given.sources, given.hints
    scenarios = scenarios_of(question, shelf, lambda each: bool(sources) and not each.methodology.engine.layout)
    key = next(iter(scenarios[0].rules))
    methodology = scenarios[0].rules_on(key, question.last).methodology
    layout, parameters = methodology.engine.layout, methodology.parameters
    if layout and not sources:
        raise Refusal(f"{key} is calculated from {layout}. Name at least one file of them.")
    if parameters.underlying_key and not given.history:
        raise Refusal(f"{key} is calculated from {parameters.underlying_key}. Give those values with --history FILE.")
    files: dict[date, list[File]] = defaultdict(list)
    remarks = []
    if layout:
        hints = hints.for_unit("percent" if layout == "yields" else parameters.unit)
        cutter = _Cutter(
            question, key, tuple(each for each in scenarios if not each.draw), shelf.calendars, layout, hints, store
        )
        # A desk's files are checked against each other.
        batches = [sources] if methodology.engine.intraday else [[each] for each in sources]
        for done, (pieces, said) in enumerate(spread(cutter.cut, batches, min(workers, len(batches))), 1):
            progress.report("Reading the files", done, len(batches))
            remarks += said
            for day, file in pieces:
                files[day].append(file)
    days = [
        DayInput(each, day, question.seed, tuple(files[day]) if each == key else ())
        for each in scenarios[0].rules
        for day in every_day(question.first, question.last)
    ]
    return Plan(
        scenarios,
        {question.key: shelf.name(question.key)},
        shelf.calendars,
        {},
        tuple(days),
        {},
        question.keeps_decisions,
        simulated=any(Path(each.name).name.startswith(SIMULATED_PREFIX) for each in sources),
        remarks=tuple(remarks),
    )


@dataclass(frozen=True)
class _Cutter:
    question: Question
    key: str
    scenarios: tuple[Scenario, ...]
    calendars: dict[str, Calendar]
    layout: str
    hints: Hints
    store: OwnStore

    def cut(self, sources: Sequence[Source]) -> tuple[list[tuple[date, File]], list[str]]:
        """Each day's piece of these files, and what there is to say of them."""
        with progress.watched_by(lambda *_: None):
            read = [read_market_file(each.name, each.open(), self.layout, self.hints) for each in sources]
        pieces: list[tuple[date, File]] = []
        remarks = []
        for file in read:
            found = [(day, self._piece(rows)) for day, rows in self._days_of(file)]
            pieces += found
            remarks += remarks_on(file.name, file.account, one_of_many=True)
            if not found:
                remarks.append(f"{file.name}: no row falls in a window of the period.")
        for day in sorted({day for day, _ in pieces}):
            if isinstance(desk := self.scenarios[0].rules_on(self.key, day).methodology.parameters, DeskParameters):
                require_fit(events_on(read, desk.timetable(day)), Ledger(desk).admit)
        return pieces, remarks

    def _days_of(self, file: MarketFile) -> Iterator[tuple[date, Rows]]:
        if not file.rows:
            return
        earliest, latest = int(file.rows.timestamps.min()), int(file.rows.timestamps.max())
        first = max(self.question.first, moment_of(earliest).date() - MARGIN)
        for day in every_day(first, min(self.question.last, moment_of(latest).date() + MARGIN)):
            spans = [
                parameters.timetable(day).input_instants
                for parameters in (each.rules_on(self.key, day).methodology.parameters for each in self.scenarios)
                if self.calendars.get(parameters.calendar, Calendar(parameters.calendar)).is_business_day(day)
            ]
            start, end = min((span[0] for span in spans), default=0), max((span[1] for span in spans), default=0)
            if start <= latest and end > earliest and (rows := file.rows.between(start, end)):
                yield day, rows

    def _piece(self, rows: Rows) -> File:
        pin = {"table": self.store.keep(to_parquet(_compact(rows), self.layout))}
        return File(pin, int(rows.timestamps.min()), int(rows.timestamps.max()), len(rows))


def _compact(rows: Rows) -> Rows:
    """Or each day would carry the prices of all ten years."""
    return Rows(rows.timestamps, {name: taken(column, slice(None)) for name, column in rows.columns.items()})
