"""Groups a day's rows into updates. This is the only pass over them all, and it sorts and copies none."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from calculations.rows import Mask, Rows
from calculations.wholes import Indices, renumbered, run_edges

_SERIES_COLUMNS = ("tenor", "venue", "dealer", "client_category")


class Series(NamedTuple):
    """One quoter's books for a tenor and a client category."""

    tenor: str
    venue: str
    dealer: str
    client_category: str


@dataclass(frozen=True)
class Updates:
    """An update is a run of rows of one series and time. It is a whole book, unless the book's rows lie apart."""

    rows: Rows
    starts: Indices
    lengths: Indices
    timestamps: NDArray[np.int64]
    series: Indices
    names: list[Series]  # of each series, in sorted order

    @classmethod
    def of(cls, rows: Rows) -> "Updates":
        varying = [rows[name] for name in _SERIES_COLUMNS if len(rows[name].values) > 1]
        edges = run_edges(rows.timestamps, *(column.codes for column in varying))
        starts = edges[:-1]
        series, span = np.zeros(len(starts), dtype=np.intp), 1
        for column in varying:
            if span > len(starts):
                present, series = renumbered(series, span)
                span = len(present)
            series *= len(column.values)
            series += column.codes.take(starts)
            span *= len(column.values)
        present, series = renumbered(series, span)
        examples = np.empty(len(present), dtype=np.intp)
        examples[series] = starts
        tenors, venues, dealers, categories = (rows[name].cells(examples) for name in _SERIES_COLUMNS)
        found = sorted(zip(tenors, venues, dealers, categories, range(len(present)), strict=True))
        places = np.argsort([each[-1] for each in found])
        names = [Series(*each[:-1]) for each in found]
        return cls(rows, starts, np.diff(edges), rows.timestamps.take(starts), places.take(series), names)

    def series_of(self, tenors: Sequence[str], level: int) -> Mask:
        wanted = set(tenors)
        return np.array([s.tenor in wanted and bool(s.dealer) == (level == 2) for s in self.names], dtype=bool)

    def rows_between(self, start: int, end: int) -> Indices:
        """How many each series has."""
        counts = np.zeros(len(self.names), dtype=np.intp)
        np.add.at(counts, self.series, self.lengths * ((self.timestamps >= start) & (self.timestamps < end)))
        return counts
