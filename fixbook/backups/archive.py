"""A gzipped tar: the manifest, the members, and last their digests. It is written and read as a stream."""

import gzip
import hashlib
import re
import tarfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from tempfile import SpooledTemporaryFile, TemporaryFile
from typing import IO

from pydantic import AwareDatetime, BaseModel, ValidationError

from calculations.errors import Refusal

FORMAT, KIND = 1, "Fixbook backup"
KEYS, TABLES, STORED = "keys", "tables", "stored"
_MANIFEST, _DIGESTS = "manifest.json", "SHA256SUMS"
_PART = r"[^./\\\x00-\x1f\ud800-\udfff][^/\\\x00-\x1f\ud800-\udfff]*"
_NAME = re.compile(rf"{KEYS}/{_PART}|{TABLES}/{_PART}/{_PART}|{STORED}(/{_PART})+")
_CHUNK, _IN_MEMORY = 1 << 20, 16 << 20


class BadBackup(Refusal):
    pass


class _Heading(BaseModel):
    """All that a later format must keep."""

    kind: str
    format: int


class Table(BaseModel):
    columns: list[str]
    rows: int


class Manifest(_Heading):
    release: str
    made_at: AwareDatetime
    migrations: list[tuple[str, str]]
    tables: dict[str, Table]


def is_member_name(name: str) -> bool:
    """No part starts with a dot, so none leads out of its place."""
    return bool(_NAME.fullmatch(name))


class Writer:
    def __init__(self, tar: tarfile.TarFile, digests: IO[bytes], manifest: Manifest) -> None:
        self._tar, self._digests, self._time = tar, digests, int(manifest.made_at.timestamp())

    def add(self, name: str, content: IO[bytes]) -> None:
        self._digests.write(_line(name, content))
        self.add_unlisted(name, content)

    def add_unlisted(self, name: str, content: IO[bytes]) -> None:
        member = tarfile.TarInfo(name)
        member.size, member.mode, member.mtime = content.seek(0, 2), 0o600, self._time
        content.seek(0)
        self._tar.addfile(member, content)
        _forget_members(self._tar)


@contextmanager
def writing(stream: IO[bytes], manifest: Manifest) -> Iterator[Writer]:
    with (
        gzip.GzipFile("", "wb", 3, stream) as packed,
        tarfile.open(fileobj=packed, mode="w|", encoding="utf-8") as tar,
        TemporaryFile() as digests,
    ):
        writer = Writer(tar, digests, manifest)
        writer.add(_MANIFEST, BytesIO(manifest.model_dump_json(indent=1).encode()))
        yield writer
        writer.add_unlisted(_DIGESTS, digests)


def manifest_of(stream: IO[bytes]) -> Manifest:
    foreign = BadBackup("This is not a Fixbook backup, or its start is damaged.")
    stream.seek(0)
    try:
        with gzip.GzipFile(fileobj=stream, mode="rb") as packed, tarfile.open(fileobj=packed, mode="r|") as tar:
            first = tar.next()
            if not (first and first.name == _MANIFEST and first.isreg() and (content := tar.extractfile(first))):
                raise foreign
            text = content.read(_IN_MEMORY)
        heading = _Heading.model_validate_json(text)
        if heading.kind != KIND:
            raise foreign
        if heading.format != FORMAT:
            raise BadBackup(f"The backup has format {heading.format}, and this release reads {FORMAT}. Upgrade first.")
        return Manifest.model_validate_json(text)
    except (EOFError, gzip.BadGzipFile, tarfile.TarError, zlib.error, ValidationError):
        raise foreign from None


def members(stream: IO[bytes]) -> Iterator[tuple[str, str, IO[bytes]]]:
    """Each one's place, its name there, and its content. They are known to be sound only once this has ended."""
    stream.seek(0)
    try:
        with (
            gzip.GzipFile(fileobj=stream, mode="rb") as packed,
            tarfile.open(fileobj=packed, mode="r|", encoding="utf-8") as tar,
            TemporaryFile() as found,
        ):
            for name, content in _contents(tar):
                if name == _DIGESTS:
                    _compare(found, content)
                    break
                found.write(_line(name, content))
                if name != _MANIFEST:
                    place, _, rest = name.partition("/")
                    yield place, rest, content
            else:
                raise EOFError
            if tar.next():
                raise BadBackup("The backup is damaged: it goes on after its digests.")
            while packed.read(_CHUNK):  # gzip checks its own sum at the end
                pass
    except (EOFError, gzip.BadGzipFile, tarfile.TarError, zlib.error):
        raise BadBackup("The backup is damaged, or was cut short.") from None


def _contents(tar: tarfile.TarFile) -> Iterator[tuple[str, IO[bytes]]]:
    while member := tar.next():
        is_known = is_member_name(member.name) or member.name in (_MANIFEST, _DIGESTS)
        if not (is_known and member.isreg() and (content := tar.extractfile(member))):
            raise BadBackup(f"The backup holds {member.name!a}, which has no place in one.")
        with SpooledTemporaryFile(_IN_MEMORY) as copy:
            while chunk := content.read(_CHUNK):
                copy.write(chunk)
            yield member.name, copy
        _forget_members(tar)


def _compare(found: IO[bytes], listed: IO[bytes]) -> None:
    found.seek(0)
    listed.seek(0)
    while (line := found.readline()) == (expected := listed.readline(_CHUNK)):
        if not line:
            return
    name = (expected or line).decode(errors="replace").partition("  ")[2].strip()
    raise BadBackup(f"The backup is damaged: {name!a} is missing, or does not match its digest.")


def digest_of(content: IO[bytes]) -> str:
    content.seek(0)
    digest = hashlib.sha256()
    while chunk := content.read(_CHUNK):
        digest.update(chunk)
    content.seek(0)
    return digest.hexdigest()


def _line(name: str, content: IO[bytes]) -> bytes:
    return f"{digest_of(content)}  {name}\n".encode()


def _forget_members(tar: tarfile.TarFile) -> None:
    """It keeps every header that it has seen, even in a stream."""
    vars(tar)["members"].clear()
