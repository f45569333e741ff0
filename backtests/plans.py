"""All that a back-test reads, as plain data: any process can then calculate any part of it, with no database."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from typing import Any, NamedTuple, Protocol

from benchmarks.catalogue import Methodology
from calculations.calendars import Calendar
from calculations.results import Level
from calculations.rows import Rows

MARGIN = timedelta(days=2)  # between a row's date in UTC and that of a fixing that reads it
Pin = Mapping[str, Any]  # a file as a run names it


class Value(NamedTuple):
    value: str = ""
    level: str = Level.NONE.value
    source: str = ""
    note: str = ""

    def equals(self, other: "Value") -> bool:
        return self[:2] == other[:2]


NO_VALUE = Value()
Series = dict[date, dict[str, Value]]  # by date and tenor


class Store(Protocol):
    """Where a plan's files are."""

    def rows(self, pins: Sequence[Pin]) -> Rows | None: ...


class OwnStore(Store, Protocol):
    def keep(self, content: bytes) -> str: ...


@dataclass(frozen=True)
class Rules:
    version: str
    since: date
    rules: dict[str, Any]

    @cached_property
    def methodology(self) -> Methodology:
        return Methodology.of(self.rules)


@dataclass(frozen=True)
class Scenario:
    """One way to calculate the period."""

    label: str
    rules: dict[str, tuple[Rules, ...]]  # by benchmark, oldest first; a benchmark comes after those that it reads
    draw: int = 0  # 0 is the day's own snapshot times
    without: dict[str, str] = field(default_factory=dict)  # rows with these cells are left out

    def rules_on(self, key: str, day: date) -> Rules:
        """The first version reaches back before the launch."""
        versions = self.rules[key]
        return next((each for each in reversed(versions) if each.since <= day), versions[0])


@dataclass(frozen=True)
class File:
    """A file that counts if the window reaches it. Its times are those of its first and last rows."""

    pin: dict[str, Any]
    first: int
    last: int
    rows: int


@dataclass(frozen=True)
class DayInput:
    key: str
    day: date
    seed: str
    files: tuple[File, ...] = ()
    was_run: bool = False
    # Tenors that are held. A back-test must not give them away.
    unpublished: tuple[str, ...] = ()
    # By tenor: what the run calculated, and what people had published in its place.
    decided: dict[str, tuple[Value, Value]] = field(default_factory=dict)
    # By tenor: what was published in place of a value that was withheld. That stands under any rules.
    withheld: dict[str, Value] = field(default_factory=dict)
    # Earlier values that the run saw otherwise than they now stand: date, tenor, as they stand, and as it saw them.
    saw: tuple[tuple[date, str, Value, Value], ...] = ()


@dataclass(frozen=True)
class Plan:
    scenarios: tuple[Scenario, ...]
    names: dict[str, str]  # of the benchmarks that it reports on
    calendars: dict[str, Calendar]  # those that the administrator has changed
    closed: dict[str, frozenset[date]]  # by benchmark: the days on which its screen was closed
    days: tuple[DayInput, ...]
    # By benchmark: the values that stand where the back-test has none of its own.
    record: dict[str, Series]
    keeps_decisions: bool
    against: Series | None = None
    against_under: Scenario | None = None  # the rules that give its unit, if not the back-test's own
    simulated: bool = False
    remarks: tuple[str, ...] = ()

    def calendar(self, key: str, methodology: Methodology) -> Calendar:
        name = methodology.parameters.calendar
        calendar = self.calendars.get(name) or Calendar(name)
        return calendar.closed_on(self.closed.get(key, ())) if methodology.engine.intraday else calendar
