"""A working in words and figures, free of any medium: a terminal, a page and a document can each show it."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo

from calculations.instants import MILLISECOND, moment_of


@dataclass(frozen=True)
class Line:
    """One row of a step's table. With a value it is also a point on the step's chart."""

    cells: tuple[str, ...]
    kept: bool = True
    value: str | None = None
    low: str | None = None
    high: str | None = None


@dataclass(frozen=True)
class Step:
    title: str
    gave_value: bool
    verdict: str
    headings: tuple[str, ...] = ()
    lines: tuple[Line, ...] = ()
    guides: tuple[tuple[str, str], ...] = ()  # labelled levels to draw across the chart


def clock_text(instant_ms: int, zone: ZoneInfo, timespec: str = "milliseconds") -> str:
    return moment_of(instant_ms * MILLISECOND).astimezone(zone).time().isoformat(timespec)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
