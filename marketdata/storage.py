"""Files named by their SHA-256, through Django's storage API."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import IO

from django.core.files import File
from django.core.files.storage import FileSystemStorage, default_storage

from audit.canonical import sha256
from audit.files import written_whole
from calculations.errors import Refusal


class DamagedFile(Refusal):
    pass


class StorageFailed(Refusal):
    """No fault of the file: the same call may work later."""


class WholeFileStorage(FileSystemStorage):
    """A file is on the disk, whole, before it has its name, so a crash leaves no half of one."""

    def get_available_name(self, name: str, max_length: int | None = None) -> str:
        return name

    def _save(self, name: str, content: File) -> str:
        path = Path(self.path(name))
        path.parent.mkdir(parents=True, exist_ok=True)
        with written_whole(path, 0o640) as stream:
            stream.writelines(content.chunks())
        return name


def stored_name(folder: str, digest: str) -> str:
    return f"{folder}/{digest[:2]}/{digest}"


def keep(folder: str, content: bytes) -> str:
    return keep_stream(folder, BytesIO(content))


def keep_stream(folder: str, stream: IO[bytes]) -> str:
    """Stores the bytes, unless they are there already and sound, and gives their digest."""
    digest = _digest(File(stream))
    name = stored_name(folder, digest)
    try:
        if not (default_storage.exists(name) and is_sound(name, digest)):
            default_storage.save(name, File(stream))
    except OSError as error:
        raise StorageFailed(f"The file could not be stored: {error.strerror}.") from error
    return digest


def is_sound(name: str, digest: str) -> bool:
    try:
        with opened(name) as stored:
            return _digest(stored) == digest
    except DamagedFile:
        return False


def _digest(file: File) -> str:
    found = hashlib.sha256()
    for chunk in file.chunks(1 << 18):
        found.update(chunk)
    return found.hexdigest()


def fetch(folder: str, digest: str) -> bytes:
    with opened(stored_name(folder, digest)) as file:
        content: bytes = file.read()
    _require_digest(folder, digest, sha256(content))
    return content


def require_sound(folder: str, digest: str) -> None:
    """As `fetch`, for a file that is not wanted in memory."""
    with opened(stored_name(folder, digest)) as file:
        _require_digest(folder, digest, _digest(file))


@contextmanager
def opened(name: str) -> Iterator[File]:
    """A file that is gone is damage. One that cannot be reached is a failure of the storage."""
    try:
        with default_storage.open(name) as file:
            yield file
    except OSError as error:
        kind = DamagedFile if isinstance(error, FileNotFoundError) else StorageFailed
        raise kind(f"The stored file {name} cannot be read: {error.strerror}.") from error


def _require_digest(folder: str, digest: str, found: str) -> None:
    if found != digest:
        raise DamagedFile(f"The stored file {stored_name(folder, digest)} no longer matches its digest.")
