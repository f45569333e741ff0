"""Restores a backup whole, or changes nothing."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import IO

from django.core.exceptions import ValidationError
from django.core.files import File
from django.core.files.storage import default_storage
from django.db import DataError, IntegrityError
from django.db.models import Model

from audit import log
from calculations.errors import Refusal
from fixbook.backups import archive, emptiness, key_files, schema, tables
from fixbook.backups.archive import BadBackup, Manifest
from fixbook.backups.names import Names
from fixbook.ownership import as_owner
from marketdata.storage import StorageFailed, is_sound

_LARGEST_KEY = 1 << 20


def restore_backup(path: Path) -> Manifest:
    try:
        with path.open("rb") as stream:
            return _restore(stream)
    except BadBackup as fault:
        raise BadBackup(f"{path}: {fault} Nothing was restored.") from None
    except OSError as error:
        raise Refusal(f"{error.filename or path}: {error.strerror or error}. Nothing was restored.") from None


def _restore(stream: IO[bytes]) -> Manifest:
    manifest = archive.manifest_of(stream)
    # This reads to the end, and so checks the whole file before anything is changed.
    keys = {name: file.read(_LARGEST_KEY) for place, name, file in archive.members(stream) if place == archive.KEYS}
    schema.require_known_migrations(manifest)
    with as_owner() as grant, closing(Names()) as added, ExitStack() as undo:
        undo.callback(_remove, added)
        with schema.one_transaction():
            emptiness.require_no_records()
            present = key_files.read()
            head = emptiness.head_to_reach(present, keys)
            models = tables.models_of(schema.set_to(manifest.migrations))
            _load(stream, manifest, models, added)
            schema.bring_up_to_date(models.values())
            if head:
                emptiness.require_reached(head, log.length())
            grant()
            undo.callback(key_files.replace, present)
            key_files.replace({name: key for name, key in present.items() if name not in key_files.OF_THE_LOG} | keys)
        undo.pop_all()
    return manifest


def _load(stream: IO[bytes], manifest: Manifest, models: Mapping[str, type[Model]], added: Names) -> None:
    expected = {name: set(tables.fields_of(model)) for name, model in models.items()}
    if expected != {name: set(table.columns) for name, table in manifest.tables.items()}:
        raise BadBackup("The backup's tables are not those that its migrations make.")
    schema.empty(models.values())
    for place, name, content in archive.members(stream):
        if place == archive.TABLES:
            with _loading(table := name.partition("/")[0]):
                tables.load(models[table], manifest.tables[table].columns, content)
        elif place == archive.STORED:
            _store(name, content, added)
    for table, model in models.items():
        if model._base_manager.count() != manifest.tables[table].rows:
            raise BadBackup(f"The backup does not hold as many rows of {table} as it says.")


@contextmanager
def _loading(table: str) -> Iterator[None]:
    try:
        yield
    except (DataError, IntegrityError, ValidationError, ValueError, TypeError, LookupError, OverflowError) as error:
        raise BadBackup(f"A row of {table!a} cannot be loaded: {' '.join(str(error).split())}.") from None


def _store(name: str, content: IO[bytes], added: Names) -> None:
    """A bucket may have outlived its database, so a file that is already there is left alone."""
    try:
        if not default_storage.exists(name):
            added.update([name])
            default_storage.save(name, File(content))
        elif not is_sound(name, archive.digest_of(content)):
            raise Refusal(f"Storage already holds {name}, and not as the backup has it. Move it away, and try again.")
    except OSError as error:
        raise StorageFailed(f"The file {name} could not be stored: {error.strerror}.") from None


def _remove(names: Names) -> None:
    """If storage is what failed, they stay. No record names them, and the next restore takes them as they are."""
    with suppress(OSError, StorageFailed):
        for name in names:
            default_storage.delete(name)
