"""A file's text, given as pieces of UTF-8 that hold whole rows and split into them in only one way."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import IO

from calculations.encodings import narrow_encoding, wide_encoding
from calculations.errors import Refusal
from marketdata.reading import limits
from marketdata.reading.faults import Fault, refusal
from marketdata.reading.limits import LONGEST_LINE
from marketdata.reading.streams import CHUNK, chunks_of, size_of, spooled, stream_of

PIECE = 2 * CHUNK  # small enough for the processor's cache, and for its memory to be used again
_TELLS_ENCODING = 8 * CHUNK


@dataclass
class Text:
    name: str
    stream: IO[bytes]
    start: int = 0
    # Made from a workbook, Parquet or JSON. Its rows count as records, and a point in a number is a decimal one.
    is_converted: bool = False
    first_line: int = 1
    encoding: str = ""  # once bytes outside ASCII have shown it

    @classmethod
    def of(cls, name: str, stream: IO[bytes]) -> "Text":
        head = stream_of(stream).read(64)
        if encoding := wide_encoding(head):
            stream = spooled(name, _in_utf8(name, stream, encoding), limits.LARGEST_UNPACKED, "bytes unpacked")
            head = stream.read(64)
        start = len(head) - len(re.sub(rb"^(?:\xef\xbb\xbf)+", b"", head))
        return cls(name, stream, start, encoding="UTF-8" if encoding or start else "")

    @property
    def size(self) -> int:
        return size_of(self.stream)

    def read(self, start: int, length: int) -> bytes:
        self.stream.seek(start)
        return self.stream.read(length)

    def pieces(self, start: int, end: int, separator: str | None = None) -> Iterator[tuple[int, bytes]]:
        """Each with where it ends. With a separator, no piece ends inside a quoted cell."""
        length = PIECE
        while start < end:
            piece = self._lines(start, end, length)
            if separator and b'"' in piece:
                length = 4 * PIECE  # Arrow splits these, and each costs a pass in Python over its values
                piece = self._with_quotations_closed(piece, start, end, separator)
            if (at := piece.find(b"\0")) >= 0:
                raise self.fault_at(start + at, "there is a zero byte, so the file is binary or damaged")
            if (at := _long_line(piece)) >= 0:
                raise self.fault_at(start + at, f"the line is longer than {LONGEST_LINE:,} bytes")
            yield start + len(piece), self._in_utf8(piece, start, end)
            start += len(piece)

    def _in_utf8(self, raw: bytes, start: int, end: int) -> bytes:
        if raw.isascii():
            return raw
        self.encoding = self.encoding or narrow_encoding(self.read(start, min(_TELLS_ENCODING, end - start)))
        try:
            text = raw.decode(self.encoding)
        except UnicodeDecodeError as error:
            raise self.fault_at(start + error.start, _not_text(self.encoding)) from None
        return raw if self.encoding == "UTF-8" else text.encode()

    def fault_at(self, offset: int, cause: str) -> Refusal:
        return refusal(self.name, [Fault(self.first_line + self.line_ends(offset), cause)])

    def line_ends(self, end: int) -> int:
        count = 0
        for start in range(0, end, CHUNK):
            chunk = self.read(start, min(CHUNK + 1, end - start))
            count += chunk.count(b"\n", 0, CHUNK) + chunk.count(b"\r", 0, CHUNK) - chunk.count(b"\r\n")
        return count

    def _lines(self, start: int, end: int, length: int) -> bytes:
        """About that many bytes, up to a line's end."""
        if start + length < end:
            tail = self.read(near := max(start, start + length - 2 * LONGEST_LINE), start + length - near)
            cut = max(tail.rfind(b"\n"), tail.rfind(b"\r", 0, -1))  # not a last CR, whose LF may follow
            end = near + (cut + 1 or len(tail))
        if len(piece := self.read(start, end - start)) != end - start:
            raise Refusal(f"{self.name} changed while it was being read.")
        return piece

    def _with_quotations_closed(self, piece: bytes, start: int, end: int, separator: str) -> bytes:
        """Arrow lets an open quotation mark swallow every later row, and reads "1.2"5 as 1.25."""
        longer, at = bytearray(piece), 0
        while True:
            while match := _well_quoted(separator).match(longer, at):
                at = match.end()
            if at == len(longer):
                return piece if at == len(piece) else bytes(longer)
            if start + len(longer) == end or len(longer) - at > 2 * LONGEST_LINE:
                cause = "a quoted cell is not closed, is too long, or has text after its closing quotation mark"
                raise self.fault_at(start + at, cause)
            longer += self._lines(start + len(longer), end, 2 * LONGEST_LINE)


@cache
def _well_quoted(separator: str) -> re.Pattern[bytes]:
    """Plain text, a quotation mark inside a cell, or a quoted cell. A stretch at a time, which bounds its memory."""
    inside, padding = f"[^{separator}\r\n]", " \t".replace(separator, "")
    cell = f'"(?:[^"]{{0,{LONGEST_LINE}}}|(?:[^"]|""){{0,{LONGEST_LINE}}})"[{padding}]*(?!{inside})'
    return re.compile(f'(?:[^"]+|(?<={inside})"|{cell}){{1,1000}}'.encode())


def _in_utf8(name: str, stream: IO[bytes], encoding: str) -> Iterator[bytes]:
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    try:
        for chunk in chunks_of(stream_of(stream)):
            text = decoder.decode(chunk)
            line += text.count("\n")
            yield text.encode()
        decoder.decode(b"", final=True)
    except UnicodeError as error:
        if isinstance(error, UnicodeDecodeError):
            line += error.object[: error.start].count(b"\n")
        raise refusal(name, [Fault(line, _not_text(encoding))]) from None


def _not_text(encoding: str) -> str:
    return f"the bytes are not {encoding} text; if the file is whole and is text, save it as CSV in UTF-8"


def _long_line(text: bytes) -> int:
    """Where the first overlong line starts, or -1. It leaps from line end to line end, reading little."""
    start = 0
    while len(text) - start > LONGEST_LINE:
        stop = start + LONGEST_LINE + 1
        end = text.rfind(b"\n", start, stop)
        end = max(end, text.rfind(b"\r", max(start, end), stop))
        if end < 0:
            return start
        start = end + 1
    return -1
