import secrets
import tempfile
from collections.abc import Iterator
from pathlib import Path

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils import timezone

from benchmarks.rulebook import Rulebook
from calculations.explanations import counted
from fixings.drop_folder import folder_of
from marketdata.models import StoredInput
from marketdata.pins import RECEIVED, TABLES
from marketdata.storage import require_sound
from monitoring.doctor.findings import Finding, failed, ok, warning
from monitoring.redacting import cause_of


def storage() -> Iterator[Finding]:
    content = secrets.token_bytes(64)
    name = default_storage.save(f"doctor-{secrets.token_hex(8)}", ContentFile(content))
    try:
        with default_storage.open(name) as stored:
            read = stored.read()
    finally:
        fault = _delete(name)
    if read != content:
        yield failed("A file was read back changed.", "Check the disk or the bucket, and run `fixbook verify`.")
    elif fault:
        yield warning(f"The test file {name} could not be deleted: {fault}.", "Erasing records needs that right.")
    else:
        yield ok("A file was written, read back and deleted.")


def _delete(name: str) -> str:
    try:
        default_storage.delete(name)
    except Exception as error:
        return cause_of(error)
    return "it is still there" if default_storage.exists(name) else ""


def stored_input() -> Iterator[Finding]:
    if latest := StoredInput.objects.order_by("pk").last():
        require_sound(RECEIVED, latest.digest)
        require_sound(TABLES, latest.table_digest)
        yield ok("The latest input is readable here, and matches its digests.")
    else:
        yield ok("There is none yet.")


def drop_folders() -> Iterator[Finding]:
    rulebook, today = Rulebook(), timezone.now().date()
    folders = {
        key: folder_of(key)
        for key, benchmark in rulebook.benchmarks.items()
        if rulebook.nearest_methodology(benchmark, today).engine.layout and not benchmark.has_ceased_by(today)
    }
    absent = [key for key, folder in folders.items() if not folder.exists()]
    unusable = [key for key, folder in folders.items() if key not in absent and not _is_usable(folder)]
    if unusable:
        yield failed(f"Cannot be used: {_some(unusable)}.", "Let Fixbook's user list and write FIXBOOK_HOME/drop/KEY.")
    if absent:
        yield warning(f"Missing here: {_some(absent)}.", "Mount FIXBOOK_HOME/drop, or let the schedule make them.")
    if not unusable and not absent:
        yield ok(f"{counted(len(folders), 'folder')} can be listed and written." if folders else "None is needed yet.")


def _is_usable(folder: Path) -> bool:
    try:
        next(folder.iterdir(), None)
        # The schedule leaves a name that starts with a dot alone.
        tempfile.NamedTemporaryFile(dir=folder, prefix=".").close()
    except OSError:
        return False
    return True


def _some(keys: list[str]) -> str:
    return ", ".join(keys[:5]) + f" and {len(keys) - 5} more" * (len(keys) > 5)
