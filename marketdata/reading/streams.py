"""A file is read a stretch at a time, so its size does not decide the memory that it takes."""

import io
import os
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO

from calculations.errors import Refusal
from marketdata.reading import limits

Content = bytes | IO[bytes]  # a stream must be able to seek, and must not change while it is in use
CHUNK = 1 << 20


class ScratchFailed(Refusal):
    """No fault of the file: the same call may work later."""


class _Scratch(SpooledTemporaryFile):
    def __del__(self) -> None:
        self.close()


class KeptOpen(io.BufferedReader):
    """It closes when it is no longer used: the lines of a file's rows are found only if a fault needs them."""

    def __init__(self, path: Path) -> None:
        super().__init__(io.FileIO(path))

    def __del__(self) -> None:
        with suppress(ValueError):  # it was never opened
            self.close()


def stream_of(content: Content) -> IO[bytes]:
    stream = io.BytesIO(content) if isinstance(content, bytes) else content
    stream.seek(0)
    return stream


def size_of(content: Content) -> int:
    return len(content) if isinstance(content, bytes) else content.seek(0, os.SEEK_END)


def chunks_of(stream: IO[bytes] | io.BufferedIOBase) -> Iterable[bytes]:
    return iter(partial(stream.read, CHUNK), b"")


def spooled(name: str, chunks: Iterable[bytes], limit: int, what: str) -> IO[bytes]:
    """In memory or, once it is large, in a temporary file that goes when it is no longer used."""
    scratch = _Scratch(16 * CHUNK)
    for chunk in chunks:
        limits.require_within(name, scratch.tell() + len(chunk), limit, what)
        try:
            scratch.write(chunk)
        except OSError as error:
            raise ScratchFailed(f"{name} could not be copied to a temporary file: {error.strerror}.") from error
    return stream_of(scratch)


def private_copy(name: str, path: Path) -> IO[bytes]:
    """So that what is checked is what is stored, even if the file is still being written. It may be a pipe."""
    limits.require_within(name, path.stat().st_size, limits.LARGEST_FILE, "bytes")
    with path.open("rb") as stream:
        return spooled(name, chunks_of(stream), limits.LARGEST_FILE, "bytes")


def content_of(path: Path, *, to_keep: bool = False) -> IO[bytes]:
    try:
        return private_copy(str(path), path) if to_keep or not path.is_file() else KeptOpen(path)
    except OSError as error:
        raise Refusal(f"{path}: {error.strerror}.") from None
