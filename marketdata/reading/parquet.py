"""The normalised copy of a file that is stored beside its bytes."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from calculations.errors import Refusal
from calculations.rows import Column, Rows
from marketdata.reading.arrays import (
    INSTANT,
    TEXT,
    arrow_reader,
    column_from,
    instant_array,
    instants_from,
    stacked,
    text_array,
)
from marketdata.reading.faults import quoted

FORMAT_VERSION = 1
_VERSION_KEY = b"fixbook.format_version"
_LAYOUT_KEY = b"fixbook.layout"
_MOST_FOR_ONE_CORE = 500_000  # rows: a long run spreads whole days over the cores that it is given


def to_parquet(rows: Rows, layout: str) -> bytes:
    import pyarrow.parquet  # slow to import, and `calc` never needs it

    arrays = [instant_array(rows.timestamps), *map(text_array, rows.columns.values())]
    metadata = {_VERSION_KEY: str(FORMAT_VERSION), _LAYOUT_KEY: layout}
    sink = pa.BufferOutputStream()
    pyarrow.parquet.write_table(
        pa.Table.from_arrays(arrays, names=["timestamp", *rows.columns], metadata=metadata),
        sink,
        compression="zstd",
        use_dictionary=list(rows.columns),
        column_encoding={"timestamp": "DELTA_BINARY_PACKED"},
        write_page_checksum=True,
    )
    return bytes(sink.getvalue())


def from_parquet(content: bytes, length: int | None = None) -> Rows:
    """With `length`, a copy of any other is refused before it is unpacked."""
    with _opened(content) as file:
        if length not in (None, file.metadata.num_rows):
            raise Refusal("The stored Parquet copy has another number of rows than its file.")
        return _rows_of(file.read(use_threads=file.metadata.num_rows > _MOST_FOR_ONE_CORE))


class StoredCopy:
    """Reads a span of time from a copy, one row group at a time, so that a large one is never unpacked whole."""

    def __init__(self, content: bytes, sample_every: int) -> None:
        self._content = content
        self._spans: list[tuple[int, int]] = []
        self.samples: list[int] = []
        with _opened(content) as file:
            for group in range(file.num_row_groups):
                instants = _rows_of(file.read_row_group(group, columns=["timestamp"])).timestamps
                self._spans.append((int(instants.min()), int(instants.max())))
                self.samples += instants[::sample_every].tolist()

    def between(self, start: int, end: int) -> Rows:
        parts = []
        with _opened(self._content) as file:
            for group, (first, last) in enumerate(self._spans):
                if first < end and last >= start:
                    parts.append(_rows_of(file.read_row_group(group)).between(start, end))
        return stacked(parts)


@contextmanager
def _opened(content: bytes) -> Iterator[Any]:
    import pyarrow.parquet

    try:
        # `read_table` would import pandas.
        file = pyarrow.parquet.ParquetFile(arrow_reader(content), page_checksum_verification=True)
        _check_version((file.schema_arrow.metadata or {}).get(_VERSION_KEY))
        yield file
    except (pa.ArrowException, OSError, ValueError):
        raise Refusal("The stored copy is damaged, or is not a Parquet file.") from None


def _rows_of(table: pa.Table) -> Rows:
    types = dict(zip(table.column_names, table.schema.types, strict=True))
    if types.pop("timestamp", None) != INSTANT or set(types.values()) - {TEXT}:
        raise Refusal("The stored Parquet copy does not have the columns of its format version.")
    if any(column.null_count for column in table.columns):
        raise Refusal("The stored Parquet copy has missing cells.")
    if len(batches := table.to_batches()) == 1 and len(table):
        # Arrow's own buffers serve, with no copy.
        [batch] = batches
        texts = {
            name: Column(_view(batch[name].indices, np.int32), batch[name].dictionary.to_pylist()) for name in types
        }
        return Rows(_view(batch["timestamp"], np.int64), texts)
    return Rows(instants_from(table["timestamp"]), {name: column_from(table[name]) for name in types})


def _view(array: pa.Array, kind: type[np.generic]) -> NDArray[Any]:
    return np.frombuffer(array.buffers()[1], kind, array.offset + len(array))[array.offset :]


def _check_version(version: bytes | None) -> None:
    if version is None:
        raise Refusal("The Parquet file has no format version, so Fixbook did not write it.")
    if version != str(FORMAT_VERSION).encode():
        raise Refusal(
            f"The stored Parquet copy has format version {quoted(version.decode(errors='replace'))}, "
            f"and this release of Fixbook reads only version {FORMAT_VERSION}."
        )
