"""Splits a table's text into columns, by scanning it or with Arrow. Python's slower reader finds faults and lines."""

import csv
import io
import re
from collections import deque
from collections.abc import Collection, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

from calculations.rows import Column
from marketdata.reading import limits, progress
from marketdata.reading.arrays import INSTANT, TEXT, arrow_reader, column_from, instants_from
from marketdata.reading.faults import MOST_FAULTS, Fault
from marketdata.reading.framing import ALIGNED, Frame
from marketdata.reading.growing import GrowingColumn
from marketdata.reading.scanning import Grid, Scanned, Unusual
from marketdata.reading.text import Text
from marketdata.reading.timestamps import EARLIEST, END

if TYPE_CHECKING:
    from _csv import Reader

_AHEAD = min(pa.cpu_count(), 8)  # pieces that are parsed at once


@dataclass(frozen=True)
class Split:
    """Cells as they were written, by their columns' places. Times are among them unless Arrow could read them all."""

    length: int
    columns: dict[int, Column]
    instants: NDArray[np.int64] | None = None
    faults: list[Fault] = field(default_factory=list)  # rows left out, as they do not match the header


class Part(NamedTuple):
    """The cells of one piece."""

    length: int
    columns: dict[int, Column | Scanned]
    instants: NDArray[np.int64] | None


Parsed = tuple[bytes, Part | None]  # a piece, and its cells unless Arrow refuses it


class Splitter:
    def __init__(self, text: Text, frame: Frame) -> None:
        self._text, self._frame = text, frame
        self._separator = "\t" if frame.separator == ALIGNED else frame.separator
        self._blank_row = re.compile(rf'\n(?:[ \t{self._separator}]|""|\xc2\xa0)+(?![^\n])'.encode())

    def split(self, wanted: Collection[int], time_at: int | None) -> Split:
        """`time_at` is a column that may hold whole ISO timestamps."""
        if time_at is not None and (split := self._split_with_instants(wanted, time_at)):
            return split
        limits.require_within(self._text.name, self._text.line_ends(self._frame.end), limits.MOST_ROWS, "rows")
        columns, length, is_ragged = {at: GrowingColumn() for at in wanted}, 0, False
        faults: list[Fault] = []
        for piece, part in self._parts(wanted, None, tidy=True):
            if part is None:
                faults, is_ragged = faults if is_ragged else self._ragged_rows(), True
                part = self._parse_whole_rows(piece, wanted)
            length += part.length
            for at, column in columns.items():
                column.extend(part.columns[at])
            if len(faults) > MOST_FAULTS:
                break
        return Split(length, {at: column.finished() for at, column in columns.items()}, faults=faults)

    def lines(self) -> Iterator[int]:
        """The line on which each row of the split starts."""
        return (line for line, cells in self._rows() if self._is_whole(cells))

    def _split_with_instants(self, wanted: Collection[int], time_at: int) -> Split | None:
        columns, instants, length = {at: GrowingColumn() for at in wanted if at != time_at}, bytearray(), 0
        for _, part in self._parts(columns.keys(), time_at, tidy=False):
            if part is None or part.instants is None:
                return None
            if not part.length or part.instants.min() < EARLIEST or part.instants.max() >= END:
                return None
            instants += part.instants.data
            length += part.length
            limits.require_within(self._text.name, length, limits.MOST_ROWS, "rows")
            for at, column in columns.items():
                column.extend(part.columns[at])
        if not length:
            return None
        finished = {at: column.finished() for at, column in columns.items()}
        return Split(length, finished, np.frombuffer(instants, np.int64))

    def _parts(self, texts: Collection[int], time_at: int | None, *, tidy: bool) -> Iterator[Parsed]:
        """Other threads split the next few pieces while this one reads and takes in others."""

        def parse(piece: bytes) -> Parsed:
            try:
                with suppress(Unusual):
                    return piece, self._scan(piece, texts, time_at)
                return piece, self._parse(piece, texts, time_at)
            except pa.ArrowInvalid:
                return piece, None

        with ThreadPoolExecutor(_AHEAD) as pool:
            waiting: deque[Future[Parsed]] = deque()
            for piece in self._pieces(tidy=tidy):
                waiting.append(pool.submit(parse, piece))
                if len(waiting) > _AHEAD:
                    yield waiting.popleft().result()
            yield from (each.result() for each in waiting)

    def _pieces(self, *, tidy: bool) -> Iterator[bytes]:
        """A tidy one has one kind of line end, and its rows of only separators emptied. Each line keeps its number."""
        frame, is_aligned = self._frame, self._frame.separator == ALIGNED
        for end, piece in self._text.pieces(frame.start, frame.end, self._separator):
            if (tidy or is_aligned) and b"\r" in piece:
                piece = piece.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            if is_aligned:
                piece = b"\n".join(b"\t".join(line.split()) for line in piece.split(b"\n"))
            yield self._blank_row.sub(b"\n", b"\n" + piece)[1:] if tidy else piece
            progress.report(f"Reading {self._text.name}", end, frame.end)

    def _scan(self, piece: bytes, texts: Collection[int], time_at: int | None) -> Part:
        grid, instants = Grid(piece, self._separator, len(self._frame.headings)), None
        if time_at is not None:
            lines, counts = grid.runs(time_at)  # the rows of a book share its time, which is then read once
            instants = instants_from(self._table(lines, 1, {0: INSTANT})["0"])
            if len(instants) != len(counts):  # an empty cell made a blank line
                raise Unusual
            instants = instants.repeat(counts)
        return Part(grid.length, {at: grid.column(at) for at in texts}, instants)

    def _parse(self, piece: bytes, texts: Collection[int], time_at: int | None) -> Part:
        types = dict.fromkeys(texts, TEXT) | ({} if time_at is None else {time_at: INSTANT})
        table = self._table(piece, len(self._frame.headings), types)
        instants = None if time_at is None else instants_from(table[str(time_at)])
        return Part(len(table), {at: column_from(table[str(at)]) for at in texts}, instants)

    def _table(self, piece: bytes, width: int, types: dict[int, pa.DataType]) -> pa.Table:
        has_quotes, named = b'"' in piece, {str(at): kind for at, kind in types.items()}
        return pyarrow.csv.read_csv(
            arrow_reader(piece or b"\n", self._frame.end),
            pyarrow.csv.ReadOptions(
                column_names=[*map(str, range(width))], block_size=len(piece) + 2, use_threads=False
            ),
            pyarrow.csv.ParseOptions(
                delimiter=self._separator, quote_char='"' if has_quotes else False, newlines_in_values=has_quotes
            ),
            pyarrow.csv.ConvertOptions(column_types=named, include_columns=[*named], null_values=[], check_utf8=False),
        )

    def _parse_whole_rows(self, piece: bytes, wanted: Collection[int]) -> Part:
        kept, width = io.StringIO(), len(self._frame.headings)
        whole = (cells[:width] for cells in self._reader(piece) if cells and self._is_whole(cells))
        csv.writer(kept, delimiter=self._separator).writerows(whole)
        return self._parse(kept.getvalue().encode(), wanted, None)

    def _is_whole(self, cells: list[str]) -> bool:
        """A sheet may have a note beside its table. In text, a cell too many may be a number split at its comma."""
        width = len(self._frame.headings)
        return len(cells) == width or (len(cells) > width and self._text.is_converted)

    def _ragged_rows(self) -> list[Fault]:
        faults, expected = [], len(self._frame.headings)
        for line, cells in self._rows():
            if not self._is_whole(cells):
                shape = "cut short" if len(cells) < expected else "too long"
                cause = f"the row is {shape}: the header has {expected} cells and it has {len(cells)}"
                faults.append(Fault(line, cause))
                if len(faults) > MOST_FAULTS:
                    break
        return faults

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        line = self._frame.next_line
        for piece in self._pieces(tidy=True):
            reader, first = self._reader(piece), line
            for cells in reader:
                if cells:
                    yield line, cells
                line = line + 1 if self._text.is_converted else first + reader.line_num

    def _reader(self, piece: bytes) -> "Reader":
        return csv.reader(io.TextIOWrapper(io.BytesIO(piece), "utf-8", newline=""), delimiter=self._separator)
