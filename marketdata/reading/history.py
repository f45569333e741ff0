"""Values that a benchmark had on earlier days."""

from datetime import date
from decimal import Decimal

import numpy as np

from calculations.results import EarlierValue, Level
from calculations.tenors import parse_tenor
from marketdata.reading import cells
from marketdata.reading.hints import NO_HINTS, Hints
from marketdata.reading.table import UNREAD, Table


def read_history(name: str, content: bytes, hints: Hints = NO_HINTS) -> dict[tuple[date, str], EarlierValue]:
    table = Table(name, content, "history", hints)
    columns = (
        table.column("date", cells.day),
        table.column("tenor", parse_tenor),
        table.column("value", _published_value, may_be_empty=True),
        table.column("level", cells.level),
    )
    every_row = np.arange(len(columns[0].codes))
    history: dict[tuple[date, str], EarlierValue] = {}
    for row, record in enumerate(zip(*(column.cells(every_row) for column in columns), strict=True)):
        if UNREAD in record:
            continue
        day, tenor, value, level = record
        earlier = EarlierValue(Decimal(value) if value else None, Level(level))
        if value and earlier.level is Level.NONE:
            table.fault(row, f"level none is No Publication, but there is a value of {value}")
        elif not value and earlier.level is not Level.NONE:
            table.fault(row, "value is empty, which only the level none allows")
        elif (first := history.setdefault((date.fromisoformat(day), tenor), earlier)) != earlier:
            table.fault(row, f"{tenor} on {day} is {_words(earlier)} here, but {_words(first)} in an earlier row")
    table.refuse_if_faulty()
    return history


def _published_value(text: str) -> str:
    """Keeps trailing zeros, as a value's working shows it to the decimals that were published."""
    whole, _, decimals = cells.number(text).partition(".")
    written = 0 if "e" in text.lower() else len(text.partition(".")[2])
    return f"{whole}.{decimals.ljust(min(written, cells.MOST_DECIMALS), '0')}".rstrip(".")


def _words(earlier: EarlierValue) -> str:
    return earlier.level.label if earlier.value is None else f"{earlier.value:f} ({earlier.level.label})"
