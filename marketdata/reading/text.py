"""From a file's bytes to UTF-8 text that splits into rows in only one way."""

import codecs
import re

from calculations.errors import Refusal
from marketdata.reading.faults import Fault, refusal

LONGEST_LINE = 65_536

# The mark of little-endian UTF-32 starts with that of UTF-16, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_BINARY_FORMATS = {
    b"PK\x03\x04": "a ZIP file or an Excel workbook",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"\x1f\x8b": "a gzip file",
    b"PAR1": "a Parquet file",
    b"%PDF": "a PDF document",
}
_WELL_QUOTED = re.compile(
    rb"""(?:
        [^"]+                                                 # plain text
      | (?<=[^,\r\n])"                                        # a quotation mark inside a cell
      | "(?:[^"]{0,%d}|(?:[^"]|""){0,%d})"[ \t]*(?![^,\r\n])  # a quoted cell, first in its usual and quicker form
    ){1,1000}"""
    % (LONGEST_LINE, LONGEST_LINE),
    re.VERBOSE,
)
_BLANK_ROW = re.compile(rb'\n(?:[ \t,]|""|\xc2\xa0)+(?![^\n])')


def checked_text(name: str, content: bytes) -> bytes:
    for start, kind in _BINARY_FORMATS.items():
        if content.startswith(start):
            raise Refusal(f"{name} is {kind}, not CSV text. Unpack it, or save it as CSV.")
    text = _as_utf8(name, content)
    if (at := text.find(b"\0")) >= 0:
        cause = "there is a zero byte, so the file is binary, damaged, or UTF-16 with no byte-order mark"
        raise refusal(name, [Fault(_line_at(text, at), cause)])
    if (at := _long_line(text)) >= 0:
        raise refusal(name, [Fault(_line_at(text, at), f"the line is longer than {LONGEST_LINE:,} bytes")])
    # Arrow lets an open quotation mark swallow every later row, and reads "1.2"5 as 1.25.
    if b'"' in text and (at := _bad_quotation(text)) >= 0:
        cause = "a quoted cell is not closed, is too long, or has text after its closing quotation mark"
        raise refusal(name, [Fault(_line_at(text, at), cause)])
    return text


def tidied(text: bytes) -> bytes:
    """With one kind of line end, and rows of only commas and spaces emptied. Each line keeps its number."""
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return _BLANK_ROW.sub(b"\n", text)


def _as_utf8(name: str, content: bytes) -> bytes:
    encoding = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), "UTF-8")
    if encoding == "UTF-8":
        content = content.removeprefix(codecs.BOM_UTF8)
        if content.isascii():
            return content
    try:
        return content.decode(encoding).lstrip("\ufeff").encode()
    except UnicodeDecodeError as error:
        before = content[: error.start].decode(encoding, "replace").encode()
        cause = f"the bytes are not {encoding} text; if the file is whole and is text, save it as CSV in UTF-8"
        raise refusal(name, [Fault(_line_at(before, len(before)), cause)]) from None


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


def _bad_quotation(text: bytes) -> int:
    """Where the first badly quoted cell starts, or -1. Matching a stretch at a time bounds the memory used."""
    at = 0
    while match := _WELL_QUOTED.match(text, at):
        at = match.end()
    return at if at < len(text) else -1


def _line_at(text: bytes, at: int) -> int:
    return 1 + text.count(b"\n", 0, at) + text.count(b"\r", 0, at) - text.count(b"\r\n", 0, at)
