"""The rows of several files as one set, so that a resent or overlapping file adds no liquidity or weight."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from calculations.rows import Column, Rows


def merge(parts: Sequence[Rows]) -> tuple[Rows, int]:
    """The rows, and how many were left out as repeats. A row counts as often as in the file that has it most."""
    if len(parts) == 1:
        return parts[0], 0
    if not any(parts):
        return parts[0] if parts else Rows.of([], []), 0
    parts = [part for part in parts if len(part)]
    instants = np.concatenate([part.timestamps for part in parts])
    columns = {name: _joined([part[name] for part in parts]) for name in sorted(parts[0].columns)}
    keys = _keys(columns.values(), len(instants))

    # The sort is stable, so equal rows stay together by file.
    order = np.lexsort((keys, instants))
    files = np.repeat(np.arange(len(parts), dtype=np.int32), [len(part) for part in parts])
    new_row = _changes(instants[order]) | _changes(keys[order])
    runs = np.flatnonzero(new_row | _changes(files[order]))
    most = np.maximum.reduceat(np.diff(runs, append=len(order)), np.flatnonzero(new_row[runs]))
    kept = np.repeat(order[new_row], most)
    merged = {name: Column(columns[name].codes[kept], columns[name].values) for name in parts[0].columns}
    return Rows(instants[kept], merged), len(order) - len(kept)


def contradictions(first: Rows, second: Rows) -> int:
    """How many rows give other figures than the other file's row for the same moment, source, tenor and side."""
    names = [name for name in first.columns if name not in ("price", "size", "mid", "value")]
    unpriced = [Rows(part.timestamps, {name: part[name] for name in names}) for part in (first, second)]
    return merge(unpriced)[1] - merge([first, second])[1]


def _joined(columns: Sequence[Column]) -> Column:
    """The values are sorted, so that codes do not depend on the order of the files."""
    values = sorted({value for column in columns for value in column.values})
    code_of = {value: code for code, value in enumerate(values)}
    recoded = [np.array([code_of[value] for value in each.values], np.int32).take(each.codes) for each in columns]
    return Column(np.concatenate(recoded), values)


def _keys(columns: Iterable[Column], length: int) -> NDArray[np.int64]:
    """One number for each row, equal where all the cells are."""
    keys, span = np.zeros(length, dtype=np.int64), 1
    for column in columns:
        if span * len(column.values) >= 2**63:
            distinct, keys = np.unique(keys, return_inverse=True)
            span = len(distinct)
        keys *= len(column.values)
        keys += column.codes
        span *= len(column.values)
    return keys


def _changes(numbers: NDArray[np.integer]) -> NDArray[np.bool_]:
    return np.concatenate([[True], numbers[1:] != numbers[:-1]])
