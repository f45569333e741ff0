"""Reads stored files as a run pins them. It needs no model, so any worker process can."""

from collections.abc import Mapping, Sequence
from typing import Any

from calculations.results import RowFate
from calculations.rows import Rows
from marketdata.exclusions import as_pinned
from marketdata.reading import from_parquet
from marketdata.storage import fetch

RECEIVED, TABLES, REFUSED = "received", "tables", "refused"


def rows_of(pins: Sequence[Mapping[str, Any]], folder: str = TABLES) -> tuple[Rows | None, dict[RowFate, int]]:
    """The rows of the files, and how many were left out as repeats or by a correction."""
    return as_pinned([from_parquet(fetch(folder, pin["table"])) for pin in pins], pins)
