"""Takes a backup while the service runs."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import datetime
from importlib.metadata import version
from io import BytesIO
from itertools import count, islice
from pathlib import Path
from typing import IO, NamedTuple

from django.core.files.storage import default_storage
from django.db import connection
from django.db.migrations.loader import MigrationLoader

from audit import log
from audit.files import written_whole
from audit.models import SigningKey
from audit.notes import Signer
from calculations.errors import Refusal
from evidence.verifying import one_moment
from evidence.verifying.the_records import named_files
from fixbook.backups import archive, key_files, tables
from fixbook.backups.names import Names
from fixbook.startup import require_no_later_release
from marketdata.storage import DamagedFile, StorageFailed, opened
from retention.certificates import gone

_ATTEMPTS = 3
_ROTATION_PAUSES = (0.1, 0.4, 1.5)


class Taken(NamedTuple):
    entries: int
    files: int
    lacking: int  # files that the records name, and storage does not hold


class _ErasedMeanwhile(Exception):
    pass


def take_backup(path: Path, at: datetime) -> Taken:
    if path.exists() and not path.is_file():
        raise Refusal(f"{path} is not a plain file. Give the name of the file to write.")
    for _ in range(_ATTEMPTS):
        with suppress(_ErasedMeanwhile), _private_file(path) as stream:
            return _write(stream, at)
    raise Refusal("Stored files kept being erased while they were copied, so no backup was written. Try again.")


@contextmanager
def _private_file(path: Path) -> Iterator[IO[bytes]]:
    try:
        with written_whole(path, draft_prefix=".fixbook-backup-") as stream:
            yield stream
    except OSError as error:
        raise Refusal(f"{path}: {error.strerror}.") from None


def _write(stream: IO[bytes], at: datetime) -> Taken:
    with closing(Names()) as wanted, ExitStack() as stack:
        with _one_moment_with_keys() as keys:
            loader = MigrationLoader(connection)
            require_no_later_release(loader)
            models, entries = tables.models_of(loader.project_state()), log.length()
            manifest = archive.Manifest(
                kind=archive.KIND,
                format=archive.FORMAT,
                release=version("fixbook"),
                made_at=at,
                migrations=sorted(loader.applied_migrations),
                tables={
                    name: archive.Table(columns=list(tables.fields_of(model)), rows=model._base_manager.count())
                    for name, model in models.items()
                },
            )
            writer = stack.enter_context(archive.writing(stream, manifest))
            for name, content in keys.items():
                writer.add(f"{archive.KEYS}/{name}", BytesIO(content))
            for name, model in models.items():
                for number, part in enumerate(tables.dumped(model)):
                    writer.add(f"{archive.TABLES}/{name}/{number:06}.jsonl", BytesIO(part))
            wanted.update(_wanted_files())
        # A file is stored before its record, so storage now holds all that the snapshot names, but for erasures.
        files = 0
        for name in _held_files():
            with suppress(DamagedFile), opened(name) as file:
                with _own_faults():
                    writer.add(f"{archive.STORED}/{name}", file)
                wanted.discard(name)
                files += 1
        if lacking := len(wanted):
            _require_still_named(wanted)
        return Taken(entries, files, lacking)


@contextmanager
def _own_faults() -> Iterator[None]:
    """A full disk under the backup is no failure of the storage that is being read."""
    try:
        yield
    except OSError as error:
        raise Refusal(f"The backup could not be written: {error.strerror or error}.") from None


@contextmanager
def _one_moment_with_keys() -> Iterator[dict[str, bytes]]:
    """Keys are read first, so that their checkpoint is not of a later moment. A rotation writes them before it commits.

    So they are read again until the snapshot's last key is theirs. After a rotation that died halfway it never is,
    but they know that key. Those of a machine that missed a rotation do not, and could not verify the log.
    """
    for attempt in count():
        keys = key_files.read()
        with one_moment():
            adopted = SigningKey.objects.values_list("verifier", flat=True).last()
            signer = keys.get(key_files.SIGNER, b"").decode(errors="replace")
            if adopted and key_files.VERIFIERS not in keys:
                raise Refusal(
                    f"The log's keys are not in {key_files.folder()}. Set FIXBOOK_HOME as the service has it."
                )
            is_known = not adopted or adopted.encode() in keys[key_files.VERIFIERS].split()
            is_last = attempt == len(_ROTATION_PAUSES)
            if is_known and (is_last or not signer or str(Signer.of(signer).verifier) == adopted):
                yield keys
                return
            if is_last:
                raise Refusal(
                    f"The keys in {key_files.folder()} lack the log's latest key, so no backup was written. "
                    "Copy FIXBOOK_HOME/keys from the machine on which `fixbook rotate-key` was run."
                )
        time.sleep(_ROTATION_PAUSES[attempt])


def _wanted_files() -> Iterator[str]:
    """But for those that were disposed of on the record."""
    names = (each[0] for each in named_files())
    while chunk := set(islice(names, 400)):
        yield from chunk.difference(gone(chunk))


def _held_files(folder: str = "") -> Iterator[str]:
    try:
        folders, files = default_storage.listdir(folder)
    except FileNotFoundError:
        return
    except OSError as error:
        raise StorageFailed(f"The stored files in {error.filename} cannot be listed: {error.strerror}.") from None
    for name, is_file in sorted([(name, False) for name in folders] + [(name, True) for name in files]):
        if archive.is_member_name(f"{archive.STORED}/{folder}{name}"):  # which a draft's is not
            yield from [f"{folder}{name}"] if is_file else _held_files(f"{folder}{name}/")


def _require_still_named(lacking: Names) -> None:
    """If the records name them no longer, they were erased after the snapshot, and a later one will do."""
    with log.changing():  # an erasure deletes its files before it commits
        pass
    for name in _wanted_files():
        lacking.discard(name)
    if len(lacking):
        raise _ErasedMeanwhile
