"""What an engine is given, and what it gives back."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from typing import Any

from calculations.explanations import Step
from calculations.parameters import Parameters
from calculations.rows import Mask, Rows

# Plain JSON data of text, whole numbers and codes. Its sentences come from the engine's `explain`.
Working = dict[str, Any]


class Level(StrEnum):
    ONE = "1"
    TWO = "2"
    THREE = "3"
    DERIVED = "derived"
    DESK = "desk"
    JUDGEMENT = "judgement"
    NONE = "none"
    IMPORTED = "imported"  # an earlier value whose file gave no level; nothing is published at it

    @property
    def label(self) -> str:
        if self.isdigit():
            return f"Level {self}"
        return "No Publication" if self is Level.NONE else self.capitalize()


PUBLISHED_LEVELS = tuple(level for level in Level if level is not Level.IMPORTED)


class RowFate(StrEnum):
    """How an input row ended. The names are stored; the values are for reading."""

    USED = "used"
    REPEATED = "repeats a row of an earlier file"
    EXCLUDED = "excluded by a correction"
    OUTSIDE_WINDOW = "outside the window"
    OTHER_TENOR = "for a tenor that the benchmark does not have"
    OTHER_SOURCE = "from a source or level that the methodology does not use"
    NOT_NEEDED = "not needed, as a higher level gave the value"
    NOT_STANDING = "in a book that was replaced or too old at every snapshot"
    OTHER_CATEGORY = "in a client category that was not chosen"
    DROPPED_SNAPSHOT = "only in snapshots that were dropped"
    LEVEL_FAILED = "at a level that gave no value"
    ONE_SIDED = "an update with only one side"
    MOVED_NOTHING = "an event that moved no mid, for the reason on the tape"


@dataclass(frozen=True)
class EarlierValue:
    value: Decimal | None
    level: Level


History = Mapping[tuple[date, str], EarlierValue]


@dataclass(frozen=True)
class Day:
    """All that a calculation may depend on besides its parameters."""

    key: str
    fixing_date: date
    earlier_dates: tuple[date, ...] = ()  # business days before, nearest first
    history: History = field(default_factory=dict)  # the benchmark's own values, or a derived one's underlying
    rows: Rows | None = None
    seed: bytes = b""


@dataclass(frozen=True)
class Outcome:
    """One tenor's value, or No Publication."""

    tenor: str
    value: Decimal | None
    level: Level
    working: Working
    sources: tuple[str, ...] = ()
    # Dates and tenors, in the series of `Day.history`, that the value was calculated from.
    uses: tuple[tuple[date, str], ...] = ()
    largest_quoter: tuple[str, Fraction] | None = None


@dataclass(frozen=True)
class Calculation:
    outcomes: tuple[Outcome, ...]
    row_fates: Mapping[RowFate, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Engine:
    name: str
    title: str
    parameters: type[Parameters]
    calculate: Callable[[Any, Day], Calculation]
    explain: Callable[[Any, Working], list[Step]]
    layout: str | None = None  # the kind of market data that it reads
    draws_snapshots: bool = False
    intraday: bool = False  # it runs a screen all day, and the day's value is its close
    # Where most values need no history, days can be calculated apart. `observe` gives those values, by tenor and
    # with no need of a working, and `complete` then gives each of the other tenors its outcome.
    observe: Callable[[Any, Day], dict[str, Outcome]] | None = None
    complete: Callable[[Any, Day, dict[str, Outcome], str], Outcome] | None = None


def sift(rows: Rows, keep: Mask, fate: RowFate, fates: Counter[RowFate]) -> Rows:
    """The rows to keep; the rest are counted under their fate."""
    kept = rows.select(keep)
    fates[fate] += len(rows) - len(kept)
    return kept
