"""Between Arrow arrays and columns, by way of buffers: `pa.array` and `to_numpy` import pandas, which is slow."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from calculations.rows import Column

TEXT = pa.dictionary(pa.int32(), pa.string())
INSTANT = pa.timestamp("ns", "UTC")
_LARGEST_COPY = 32 << 20


def arrow_reader(content: bytes | memoryview) -> pa.BufferReader:
    """An Arrow thread that lets go of Python's own bytes as the process exits aborts it, so it gets a copy.

    A large file is not copied: that is slow, and the work that follows on it far outlasts those threads.
    """
    if len(content) > _LARGEST_COPY:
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
    return Column(column.codes if unchanged else distinct.codes.take(column.codes), distinct.values)


def _view(array: pa.Array, kind: type[np.generic]) -> NDArray[Any]:
    if not len(array):
        return np.empty(0, kind)
    return np.frombuffer(array.buffers()[1], kind, len(array), array.offset * np.dtype(kind).itemsize)


def _wrap(numbers: NDArray[Any], kind: pa.DataType) -> pa.Array:
    return pa.Array.from_buffers(kind, len(numbers), [None, pa.py_buffer(numbers)])
