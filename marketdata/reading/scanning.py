"""Splits the usual piece of text, with no quotation marks and no blank or ragged rows, faster than Arrow.

Arrow copies every cell and then hashes its bytes. Here a cell is compared where it lies, eight bytes at once.
"""

from codecs import BOM_UTF8
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Places = NDArray[np.intp]
Words = NDArray[np.uint64]  # a row for each cell, filled out with zero bytes, which no text has

_WORD = np.dtype("<u8")
_WIDEST = 64  # bytes of a cell
_STRETCH = 1 << 18  # bytes that stay in the processor's cache
_SAMPLE, _SHORTEST_RUN = 60, 3  # rows
_LF, _CR = b"\n\r"
# For each word of a cell, and each length of cell, the bits that are the cell's own.
_OWN_BITS = (np.tri(_WIDEST + 1, _WIDEST, -1, np.uint8) * np.uint8(255)).view(_WORD).T.copy()
_MULTIPLIER = 0x9E3779B97F4A7C15  # odd, and with its bits well mixed


class Unusual(Exception):
    """The piece is left to Arrow, which takes more forms."""


class Scanned(NamedTuple):
    """A column whose values are not yet text. They come in the order of their first rows."""

    codes: NDArray[Any]
    values: Words

    def texts(self) -> list[str]:
        cells = self.values.view(f"S{8 * self.values.shape[1]}").ravel().tolist()
        return b"\n".join(cells).decode().split("\n")


class Grid:
    """Where each cell of a piece lies."""

    def __init__(self, piece: bytes, separator: str, width: int) -> None:
        if width < 2 or b'"' in piece or piece.startswith(BOM_UTF8):
            raise Unusual
        self._has_cr = b"\r" in piece
        if not piece.endswith(b"\n"):
            piece += b"\r\n" if self._has_cr else b"\n"
        self._piece, text = piece, np.frombuffer(piece, np.uint8)
        found, self.length, returns = [np.array([-1])], 0, 0
        for start in range(0, len(text), _STRETCH):
            stretch = text[start : start + _STRETCH]
            is_end = stretch == _LF
            self.length += int(np.count_nonzero(is_end))
            returns += int(np.count_nonzero(stretch == _CR)) if self._has_cr else 0
            is_end |= stretch == ord(separator)
            found.append(np.flatnonzero(is_end) + start)
        ends = np.concatenate(found)
        if len(ends) != self.length * width + 1:
            raise Unusual
        self._befores, self._ends = (each.reshape(-1, width).T for each in (ends[:-1], ends[1:]))
        if (text.take(self._ends[-1]) != _LF).any():
            raise Unusual
        if self._has_cr and (returns != self.length or (text.take(self._ends[-1] - 1) != _CR).any()):
            raise Unusual
        # The rows of a book start alike. Those cells are compared together, and then read in its first row alone.
        self._shared, self._heads = self._shared_cells(), np.empty(0, np.intp)
        if self._shared:
            starts = self._befores[0] + 1
            self._heads = _run_starts(self._between(starts, self._ends[self._shared - 1] - starts))
        self._counts = np.diff(self._heads, append=self.length)

    def column(self, at: int) -> Scanned:
        codes, values = _encoded(self._words(at))
        return Scanned(codes.repeat(self._counts) if at < self._shared else codes, values)

    def runs(self, at: int) -> tuple[bytes, Places]:
        """A line for each run of equal cells, among blank ones, and the rows in each run."""
        words = self._words(at)
        heads = _run_starts(words)
        lines = np.zeros((len(heads), words.shape[1] * 8 + 1), np.uint8)
        lines[:, :-1] = words.take(heads, axis=0).view(np.uint8)
        counts = np.diff(self._heads[heads] if at < self._shared else heads, append=self.length)
        # Arrow would drop a byte order mark from the very start.
        return b"\n" + lines.tobytes().replace(b"\0", b"\n"), counts

    def _shared_cells(self) -> int:
        """How many leading cells tend to stay the same from row to row. It decides only the speed."""
        starts, shared = self._befores[0, :_SAMPLE] + 1, 0
        for ends in self._ends[:-1, :_SAMPLE]:
            leads = {self._piece[start:end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)}
            if len(leads) * _SHORTEST_RUN > len(starts) or max(map(len, leads)) > _WIDEST - 8:
                break
            shared += 1
        is_narrow = shared > 1 and (self._ends[shared - 1] - self._befores[0]).max() <= _WIDEST
        return shared if is_narrow else 0

    def _words(self, at: int) -> Words:
        rows = self._heads if at < self._shared else slice(None)
        starts = self._befores[at][rows] + 1
        lengths = self._ends[at][rows] - starts
        if self._has_cr and at == len(self._ends) - 1:
            lengths -= 1
        return self._between(starts, lengths)

    def _between(self, starts: Places, lengths: Places) -> Words:
        shortest, longest = int(lengths.min()), int(lengths.max())
        if longest > _WIDEST:
            raise Unusual
        count = max(1, -(-longest // 8))
        words = _from_each(self._piece, starts, 8 * count).view(_WORD).reshape(-1, count)
        for word in range(shortest // 8, count):
            words[:, word] &= _OWN_BITS[word].take(longest if shortest == longest else lengths)
        return words


def values_of(parts: Sequence[Scanned]) -> Scanned:
    """The values of one part after another, as a column."""
    width = max(part.values.shape[1] for part in parts)
    words, start = np.zeros((sum(len(part.values) for part in parts), width), _WORD), 0
    for _, values in parts:
        words[start : start + len(values), : values.shape[1]] = values
        start += len(values)
    return _encoded(words)


def code_type(values: int) -> type[Any]:
    return np.uint8 if values <= 2**8 else np.uint16 if values <= 2**16 else np.int32


def _from_each(piece: bytes, starts: Places, size: int) -> NDArray[np.void]:
    """So many bytes from each start. Only those near the end need padding, which spares a copy of the piece."""
    if len(piece) < size:
        piece = piece.ljust(size, b"\0")
    last, kind = len(piece) - size, np.dtype(("V", size))
    from_each_byte = np.ndarray(last + 1, kind, piece, strides=1)
    if starts[-1] <= last:
        return from_each_byte[starts]
    taken = from_each_byte[np.minimum(starts, last)]
    beyond = np.searchsorted(starts, last, "right")
    taken[beyond:] = np.ndarray(size, kind, piece[last:] + bytes(size), strides=1)[starts[beyond:] - last]
    return taken


def _encoded(words: Words) -> Scanned:
    """Rows that lose their slot of a hash table to another value try again with another hash."""
    multiplier = _MULTIPLIER
    firsts, lost = _slot_holders(words, multiplier)
    while len(lost):
        multiplier = multiplier * _MULTIPLIER % 2**64
        holders, lost_again = _slot_holders(words.take(lost, axis=0), multiplier)
        firsts[lost] = lost.take(holders)
        lost = lost.take(lost_again)
    heads = np.flatnonzero(firsts == np.arange(len(words)))
    code_of = np.empty(len(words), code_type(len(heads)))
    code_of[heads] = np.arange(len(heads))
    return Scanned(code_of.take(firsts), words.take(heads, axis=0))


def _slot_holders(words: Words, multiplier: int) -> tuple[Places, Places]:
    """For each row, the first with its hash; and the rows for which that is another value."""
    bits, hashes = len(words).bit_length(), words[:, 0] * np.uint64(multiplier)
    for word in words.T[1:]:
        hashes ^= hashes >> np.uint64(32)
        hashes += word
        hashes *= np.uint64(multiplier)
    hashes >>= np.uint64(64 - bits)
    slots, table = hashes.view(np.int64), np.empty(1 << bits, np.intp)
    table[slots[::-1].copy()] = np.arange(len(words) - 1, -1, -1)  # the last assignment to a slot stands
    holders = table.take(slots)
    return holders, np.flatnonzero(_differ(words.take(holders, axis=0), words))


def _run_starts(words: Words) -> Places:
    return np.flatnonzero(np.concatenate([[True], _differ(words[1:], words[:-1])]))


def _differ(these: Words, those: Words) -> NDArray[np.bool_]:
    unequal = these != those
    differs: NDArray[np.bool_] = unequal[:, 0]
    for word in unequal.T[1:]:  # `any` is slow along so short an axis
        differs = differs | word
    return differs
