"""Splits CSV text into columns with Arrow. Python's slower reader serves the header, and finds faults and lines."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

from calculations.errors import Refusal
from calculations.rows import Column
from marketdata.reading.arrays import INSTANT, TEXT, arrow_reader, column_from, instants_from
from marketdata.reading.faults import MOST_FAULTS, Fault, refusal
from marketdata.reading.text import checked_text, tidied
from marketdata.reading.timestamps import EARLIEST, END

MOST_COLUMNS = 256

_SMALLEST_BLOCK, _LARGEST_BLOCK = 1 << 20, 8 << 20
_OTHER_SEPARATORS = {";": "semicolons", "\t": "tabs", "|": "vertical bars"}
_LINE_END = re.compile(rb"\r\n?|\n|\Z")


@dataclass(frozen=True)
class Split:
    """Cells as they were written. Timestamps are among the columns unless Arrow could read them all."""

    length: int
    columns: dict[str, Column]
    instants: NDArray[np.int64] | None = None
    faults: list[Fault] = field(default_factory=list)  # rows left out, as they do not match the header


class CsvFile:
    def __init__(self, name: str, content: bytes) -> None:
        self.name = name
        self.text = checked_text(name, content)
        for first, last, cells in self._records(self.text, 0):
            if any(cell.strip() for cell in cells):
                self.header_line, self._lines_before_rows, self.headings = first, last, cells
                break
        else:
            raise Refusal(f"{name} is empty.")
        self.header = [re.sub(r"[\s_-]+", "_", heading.strip().lower()) for heading in self.headings]
        self._check_header()

    def split(self, wanted: Collection[str]) -> Split:
        if "timestamp" in wanted and (split := self._split_with_instants(wanted)):
            return split
        text, faults = tidied(self.text), list[Fault]()
        try:
            table = self._parse(self._body(text), dict.fromkeys(wanted, TEXT))
        except pa.ArrowInvalid:
            body, faults = self._whole_rows()
            if not body:
                return Split(0, {name: Column.of([]) for name in wanted}, faults=faults)
            try:
                table = self._parse(memoryview(body), dict.fromkeys(wanted, TEXT))
            except pa.ArrowInvalid:
                raise Refusal(f"{self.name} has a row whose quoted cells run on for too many lines.") from None
        return Split(len(table), {name: column_from(table[name]) for name in wanted}, faults=faults)

    def lines(self) -> Iterator[int]:
        """The line on which each row of the split starts."""
        return (line for line, cells in self._rows() if len(cells) == len(self.header))

    def _check_header(self) -> None:
        if len(self.header) > MOST_COLUMNS:
            raise refusal(self.name, [Fault(self.header_line, f"there are more than {MOST_COLUMNS} columns")])
        for separator, words in _OTHER_SEPARATORS.items():
            if len(self.header) == 1 and separator in self.headings[0]:
                raise refusal(self.name, [Fault(self.header_line, f"the columns are separated by {words}, not commas")])

    def _split_with_instants(self, wanted: Collection[str]) -> Split | None:
        try:
            table = self._parse(self._body(self.text), dict.fromkeys(wanted, TEXT) | {"timestamp": INSTANT})
        except pa.ArrowInvalid:
            return None
        instants = instants_from(table["timestamp"])
        if not len(instants) or instants.min() < EARLIEST or instants.max() >= END:
            return None
        return Split(len(table), {name: column_from(table[name]) for name in wanted if name != "timestamp"}, instants)

    def _parse(self, body: memoryview, types: dict[str, pa.DataType]) -> pa.Table:
        names = [name if name in types else f"ignored {at}" for at, name in enumerate(self.header)]
        # Each block builds dictionaries of its own, so few large ones are quicker: two for each core, within bounds.
        block_size = min(max(len(body) // (2 * pa.cpu_count()) + 1, _SMALLEST_BLOCK), _LARGEST_BLOCK)
        has_quotes = b'"' in self.text
        return pyarrow.csv.read_csv(
            arrow_reader(body),
            pyarrow.csv.ReadOptions(column_names=names, block_size=block_size),
            pyarrow.csv.ParseOptions(quote_char='"' if has_quotes else False, newlines_in_values=has_quotes),
            pyarrow.csv.ConvertOptions(
                column_types=types, include_columns=list(types), null_values=[], check_utf8=False
            ),
        )

    def _body(self, text: bytes) -> memoryview:
        ends = islice(_LINE_END.finditer(text), self._lines_before_rows)
        return memoryview(text)[max(end.end() for end in ends) :]

    def _whole_rows(self) -> tuple[bytes, list[Fault]]:
        """The rows with as many cells as the header, and a fault for each other, as far as a refusal lists."""
        kept, faults, expected = io.StringIO(), [], len(self.header)
        writer = csv.writer(kept)
        for line, cells in self._rows():
            if len(cells) == expected:
                writer.writerow(cells)
                continue
            shape = "cut short" if len(cells) < expected else "too long"
            faults.append(Fault(line, f"the row is {shape}: the header has {expected} cells and it has {len(cells)}"))
            if len(faults) > MOST_FAULTS:
                break
        return kept.getvalue().encode(), faults

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        records = self._records(tidied(self.text), self._lines_before_rows)
        return ((first, cells) for first, _, cells in records if cells)

    def _records(self, text: bytes, after_line: int) -> Iterator[tuple[int, int, list[str]]]:
        """The first line, last line and cells of each record."""
        reader, last = csv.reader(io.TextIOWrapper(io.BytesIO(text), "utf-8", newline="")), 0
        for cells in reader:
            first, last = last + 1, reader.line_num
            if first > after_line:
                yield first, last, cells
