"""The rows of several files as one set, so that a resent or overlapping file adds no liquidity or weight."""

from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from calculations.rows import Column, Rows
from marketdata.reading.arrays import changes, keys_of, stacked
from marketdata.reading.parquet import StoredCopy

_SAMPLE_EVERY = 997
_SAMPLES_IN_SLICE = 500
_MOST_COMPARED = 200  # files, each with every other


def merge(parts: Sequence[Rows]) -> tuple[Rows, int]:
    """The rows, and how many were left out as repeats. A row counts as often as in the file that has it most."""
    if len(parts) == 1:
        return parts[0], 0
    if not any(parts):
        return parts[0] if parts else Rows.of([], []), 0
    parts = [part for part in parts if len(part)]
    if apart := _apart(parts):
        return stacked(apart), 0
    rows = stacked(parts)
    instants = rows.timestamps
    keys = keys_of([rows[name] for name in sorted(rows.columns)], len(rows))

    # The sort is stable, so equal rows stay together by file.
    order = np.lexsort((keys, instants))
    files = np.repeat(np.arange(len(parts), dtype=np.int32), [len(part) for part in parts])
    new_row = changes(instants[order]) | changes(keys[order])
    runs = np.flatnonzero(new_row | changes(files[order]))
    most = np.maximum.reduceat(np.diff(runs, append=len(order)), np.flatnonzero(new_row[runs]))
    kept = np.repeat(order[new_row], most)
    merged = {name: Column(column.codes[kept], column.values) for name, column in rows.columns.items()}
    return Rows(instants[kept], merged), len(order) - len(kept)


def _apart(parts: Sequence[Rows]) -> list[Rows]:
    """Quotes or ticks of which no two files share both a source and a time, in an order of their own; or else none.

    They cannot repeat each other, and their engines take rows in any order.
    """
    names = parts[0].columns.keys()
    source = "venue" if {"venue", "size"} <= names else "source" if {"source", "mid"} <= names else None
    if source is None or len(parts) > _MOST_COMPARED:
        return []
    spans = sorted(
        (int(part.timestamps.min()), sorted(part[source].values), int(part.timestamps.max()), at)
        for at, part in enumerate(parts)
    )
    for (_, sources, last, _), (first, others, _, _) in combinations(spans, 2):
        if first <= last and not {*sources}.isdisjoint(others):
            return []
    return [parts[at] for *_, at in spans]


def contradictions(first: Rows, second: Rows) -> int:
    """How many rows give other figures than the other file's row for the same moment, source, tenor and side."""
    names = [name for name in first.columns if name not in ("price", "size", "mid", "value")]
    unpriced = [Rows(part.timestamps, {name: part[name] for name in names}) for part in (first, second)]
    return merge(unpriced)[1] - merge([first, second])[1]


def contradictions_with_copy(content: bytes, rows: Rows) -> int:
    """In slices of time with about half a million rows of the two, since sorting takes several times their memory."""
    copy = StoredCopy(content, _SAMPLE_EVERY)
    first, last = int(rows.timestamps.min()), int(rows.timestamps.max())
    samples = sorted(at for at in (*copy.samples, *rows.timestamps[::_SAMPLE_EVERY].tolist()) if first <= at <= last)
    count = 0
    for start, end in pairwise(sorted({first, *samples[::_SAMPLES_IN_SLICE], last + 1})):
        if stored := copy.between(start, end):
            shared = rows.between(int(stored.timestamps.min()), int(stored.timestamps.max()) + 1)
            count += contradictions(stored, shared) if shared else 0
    return count
