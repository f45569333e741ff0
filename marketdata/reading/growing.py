"""A column that is put together from the pieces of a file."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from calculations.rows import Column
from marketdata.reading.scanning import Scanned, code_type, values_of

_MOST_PENDING_VALUES, _MOST_PENDING_PARTS = 400_000, 16


class GrowingColumn:
    """Its codes are as narrow as its values allow, until `respelt` widens them: a large file has both at once."""

    def __init__(self) -> None:
        self._code_of: dict[str, int] = defaultdict(count().__next__)
        # One buffer: the memory of many small arrays would not go back to the system.
        self._codes, self._kind = bytearray(), code_type(0)
        # Pieces share most of their values, so these become text many pieces at a time.
        self._pending: list[Scanned] = []
        self._pending_values = 0

    def extend(self, part: Column | Scanned) -> None:
        if isinstance(part, Column):
            self._settle()
            self._append(part.codes, self._recoding(part.values))
            return
        self._pending.append(part)
        self._pending_values += len(part.values)
        if self._pending_values > _MOST_PENDING_VALUES or len(self._pending) == _MOST_PENDING_PARTS:
            self._settle()

    def finished(self) -> Column:
        self._settle()
        codes, self._codes = self._codes, bytearray()
        return Column(np.frombuffer(codes, self._kind), list(self._code_of))

    def _settle(self) -> None:
        parts, self._pending, self._pending_values = self._pending, [], 0
        if parts:
            values, start = values_of(parts), 0
            recoding = self._recoding(values.texts()).take(values.codes)
            for part in parts:
                self._append(part.codes, recoding[start : start + len(part.values)])
                start += len(part.values)

    def _recoding(self, values: Sequence[str]) -> NDArray[Any]:
        codes = np.fromiter(map(self._code_of.__getitem__, values), np.int32, len(values))
        if (kind := code_type(len(self._code_of))) != self._kind:
            self._codes, self._kind = bytearray(np.frombuffer(self._codes, self._kind).astype(kind).data), kind
        return codes.astype(kind)

    def _append(self, codes: NDArray[Any], recoding: NDArray[Any]) -> None:
        is_same = np.array_equal(recoding, np.arange(len(recoding)))
        self._codes += (codes.astype(self._kind, copy=False) if is_same else recoding.take(codes)).data
