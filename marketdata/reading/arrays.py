"""Between Arrow arrays and columns, by way of buffers: `pa.array` and `to_numpy` import pandas, which is slow."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from calculations.rows import Column, Mask, Rows

TEXT = pa.dictionary(pa.int32(), pa.string())
INSTANT = pa.timestamp("ns", "UTC")
_LARGEST_COPY = 32 << 20


def arrow_reader(content: bytes, file_size: int = 0) -> pa.BufferReader:
    """An Arrow thread that lets go of Python's own bytes as the process exits aborts it, so it gets a copy.

    A large file is not copied: that is slow, and the work that follows on it far outlasts those threads.
    """
    if max(len(content), file_size) > _LARGEST_COPY:
        return pa.BufferReader(pa.py_buffer(content))
    copy = pa.allocate_buffer(len(content))
    np.copyto(np.frombuffer(copy, np.uint8), np.frombuffer(content, np.uint8))
    return pa.BufferReader(copy)


def column_from(array: pa.ChunkedArray) -> Column:
    chunks = array.unify_dictionaries().chunks
    if not chunks:
        return Column.of([])
    codes = np.concatenate([_view(chunk.indices, np.int32) for chunk in chunks])
    return Column(codes, chunks[0].dictionary.to_pylist())


def instants_from(array: pa.ChunkedArray) -> NDArray[np.int64]:
    return np.concatenate([np.empty(0, np.int64), *(_view(chunk, np.int64) for chunk in array.chunks)])


def text_array(column: Column) -> pa.DictionaryArray:
    encoded = [value.encode() for value in column.values]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    values = pa.Array.from_buffers(
        pa.string(), len(encoded), [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    )
    return pa.DictionaryArray.from_arrays(_wrap(np.ascontiguousarray(column.codes, np.int32), pa.int32()), values)


def instant_array(instants: NDArray[np.int64]) -> pa.Array:
    return _wrap(np.ascontiguousarray(instants, np.int64), INSTANT)


def constant_column(value: str, length: int) -> Column:
    return Column(np.zeros(length, dtype=np.int32), [value])


def respelt(column: Column, spellings: Sequence[str]) -> Column:
    """The column with a new spelling for each of its values. Those that now agree become one value."""
    distinct = Column.of(spellings)
    unchanged = len(distinct.values) == len(spellings)
    codes = column.codes.astype(np.int32, copy=False) if unchanged else distinct.codes[column.codes]
    return Column(codes, distinct.values)


def taken(column: Column, rows: NDArray[Any] | slice) -> Column:
    """Those rows, with only the values that they have."""
    codes = column.codes[rows]
    present = np.bincount(codes, minlength=len(column.values)) > 0
    values = [column.values[code] for code in np.flatnonzero(present).tolist()]
    return Column((np.cumsum(present, dtype=np.int32) - 1).take(codes), values)


def combined(first: Column, second: Column, combine: Callable[[str, str], str]) -> Column:
    """Each distinct pair of cells is combined once."""
    span = len(second.values)
    pairs, codes = np.unique(first.codes.astype(np.int64) * span + second.codes, return_inverse=True)
    cells = [combine(first.values[pair // span], second.values[pair % span]) for pair in pairs.tolist()]
    return respelt(Column(codes.astype(np.int32), cells), cells)


def joined(columns: Sequence[Column]) -> Column:
    """One after another. The values are sorted, so that codes do not depend on the order of the columns."""
    values = sorted({value for column in columns for value in column.values})
    code_of = {value: code for code, value in enumerate(values)}
    recoded = [np.array([code_of[value] for value in each.values], np.int32).take(each.codes) for each in columns]
    return Column(np.concatenate(recoded), values)


def stacked(parts: Sequence[Rows]) -> Rows:
    """One after another, with the columns of the first."""
    if not parts:
        return Rows.of([], [])
    columns = {name: joined([part[name] for part in parts]) for name in parts[0].columns}
    return Rows(np.concatenate([part.timestamps for part in parts]), columns)


def chosen(mask: Mask, where_true: Column, otherwise: Column) -> Column:
    both = joined([where_true, otherwise])
    return Column(np.where(mask, both.codes[: len(mask)], both.codes[len(mask) :]), both.values)


def keys_of(columns: Iterable[Column], length: int) -> NDArray[np.int64]:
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


def changes(numbers: NDArray[np.integer]) -> Mask:
    """Where each run of equal numbers starts."""
    return np.concatenate([[True], numbers[1:] != numbers[:-1]])


def _view(array: pa.Array, kind: type[np.generic]) -> NDArray[Any]:
    if not len(array):
        return np.empty(0, kind)
    return np.frombuffer(array.buffers()[1], kind, len(array), array.offset * np.dtype(kind).itemsize)


def _wrap(numbers: NDArray[Any], kind: pa.DataType) -> pa.Array:
    return pa.Array.from_buffers(kind, len(numbers), [None, pa.py_buffer(numbers)])
