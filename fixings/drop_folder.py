"""Each benchmark has a folder that the schedule empties. A subfolder named by a source's key gives `--source`.

A file is claimed by renaming it, so a new one of the same name cannot be lost. A claimed file that a crash left behind
is simply taken again. Once recorded as stored or refused it is set aside for an hour, and taken again if it grows:
its writer may only have paused.
"""

import logging
import re
import secrets
import shutil
import time
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from django.conf import settings
from django.db import Error as DatabaseFailure

from audit import log
from benchmarks.models import Benchmark
from benchmarks.rulebook import Rulebook
from calculations.errors import Refusal
from fixings import actions
from fixings.clock import Clock
from fixings.deliveries import printable, receive
from fixings.models import Delivery, RefusedFile
from marketdata.inputs import REFUSED, require_still_stored
from marketdata.models import Source
from marketdata.reading import Hints
from marketdata.reading.streams import ScratchFailed, private_copy
from marketdata.storage import StorageFailed, keep_stream
from people.models import Role, User
from people.roles import require_role

# A file that changed this recently may still be being written.
SETTLE_SECONDS = 2.0
_UNFINISHED = (".tmp", ".part", ".partial", ".filepart", ".crdownload")
_CLAIMED, _TAKEN = ".claimed", ".taken"
_KEPT_SECONDS = 3600
_logger = logging.getLogger(__name__)


class FolderUnusable(Refusal):
    PREFIX = "The drop folder of "


def folder_of(key: str) -> Path:
    return Path(settings.DROP_FOLDER) / key


def make_folders(rulebook: Rulebook, at: datetime) -> None:
    for benchmark in rulebook.benchmarks.values():
        if rulebook.nearest_methodology(benchmark, at.date()).engine.layout and not benchmark.has_ceased_by(at.date()):
            with suppress(OSError):
                folder_of(benchmark.key).mkdir(parents=True, exist_ok=True)


def has_files(key: str) -> bool:
    try:
        return any(_arrived(each) or _claimed(each) or any(map(_has_grown, _taken(each))) for each in _folders(key))
    except OSError:
        return True  # the sweep reports it


def sweep(rulebook: Rulebook, benchmark: Benchmark, clock: Clock) -> None:
    try:
        for folder, source in _folders(benchmark.key).items():
            _sweep(rulebook, benchmark, folder, Hints(source), clock)
    except OSError as error:
        raise FolderUnusable(f"{FolderUnusable.PREFIX}{benchmark.key} cannot be used: {error.strerror}.") from error


def _folders(key: str) -> dict[Path, str | None]:
    """Each with its source. Any other subfolder is left alone, as a feed may be writing there."""
    own = folder_of(key)
    names = [path.name for path in _entries(own) if path.is_dir() and not path.is_symlink()]
    sources = Source.objects.filter(key__in=list(map(printable, names))).values_list("key", flat=True) if names else ()
    return {own: None, **{own / source: source for source in sources}}


def _sweep(rulebook: Rulebook, benchmark: Benchmark, folder: Path, hints: Hints, clock: Clock) -> None:
    for path in _claim_all(folder):
        size = 0
        try:
            size = path.stat().st_size
            files = [(path.name, private_copy(printable(path.name), path))]
            receive(rulebook, benchmark, files, Delivery.Channel.DROP, None, clock(), hints)
        except FileNotFoundError:
            continue  # another worker has finished with it
        except (DatabaseFailure, StorageFailed, ScratchFailed, MemoryError):
            raise
        except Refusal as refusal:
            _refuse(path, str(refusal), benchmark, clock())
        except Exception as error:
            # One file that cannot be read must not stop the fixing.
            _logger.exception("Could not read %s", path)
            cause = error.strerror if isinstance(error, OSError) else "the server's log has the cause"
            _refuse(path, f"{printable(path.name)} could not be read: {cause}.", benchmark, clock())
        _set_aside(path, size)


def sweep_strays(rulebook: Rulebook, clock: Clock) -> None:
    """A file in no benchmark's folder would otherwise wait there unnoticed."""
    root = folder_of("")
    with suppress(OSError):
        strays = [path for path in _entries(root) if path.name not in rulebook.benchmarks and not path.is_symlink()]
        for folder in (root, *filter(Path.is_dir, strays)):
            where = "the drop folder itself" if folder == root else f"'{printable(folder.name)}'"
            with suppress(OSError):
                for path in _claim_all(folder, wait=False):
                    size = path.stat().st_size
                    advice = "Put it in the folder named by its benchmark's key."
                    _refuse(path, f"{printable(path.name)} was put in {where}. {advice}", None, clock())
                    _set_aside(path, size)


def mark_seen(refused: RefusedFile, by: User, at: datetime) -> None:
    with log.changing():
        require_role(by, [Role.OPERATOR], refused.family_key or None, at, "clear a refused file")
        if RefusedFile.objects.filter(pk=refused.pk, seen_at=None).update(seen_at=at):
            refused.seen_at = at
            log.record(actions.REFUSAL_SEEN, refused, by, at)


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except (FileNotFoundError, NotADirectoryError):
        return []


def _arrived(folder: Path) -> list[Path]:
    # A link could lead to any file that the server can read, and a refused file can be downloaded.
    files = [path for path in _entries(folder) if path.is_file() and not path.is_symlink()]
    return [path for path in files if not path.name.lower().endswith(_UNFINISHED)]


def _claimed(folder: Path) -> list[Path]:
    """By name, as the parts of a desk's day must come in order."""
    claimed = [path for claim in _entries(folder / _CLAIMED) if len(claim.name) == 32 for path in _arrived(claim)]
    return sorted(claimed, key=lambda path: path.name)


def _unsettled_for(path: Path) -> float:
    """A time in the future comes from the sender's clock, and says nothing."""
    with suppress(FileNotFoundError):
        age = time.time() - path.stat().st_mtime
        return SETTLE_SECONDS - age if -SETTLE_SECONDS < age < SETTLE_SECONDS else 0
    return 0


def _claim_all(folder: Path, wait: bool = True) -> list[Path]:
    _clear_taken(folder)
    arrived = _arrived(folder) + [path for path in _taken(folder) if _has_grown(path)]
    if wait and arrived:
        # Waiting, once, lets a file that came just before the run count in it.
        time.sleep(max(map(_unsettled_for, arrived)))
    for path in arrived:
        if not _unsettled_for(path):
            claim = folder / _CLAIMED / secrets.token_hex(16)
            claim.mkdir(parents=True)
            try:
                path.rename(claim / path.name)
            except OSError as error:
                claim.rmdir()
                if not isinstance(error, FileNotFoundError):
                    raise
    return _claimed(folder)


def _set_aside(path: Path, size_read: int) -> None:
    taken = path.parents[2] / _TAKEN
    taken.mkdir(exist_ok=True)
    with suppress(FileNotFoundError):
        path.parent.rename(taken / f"{path.parent.name}-{size_read}-{int(time.time())}")


def _set_aside_in(folder: Path) -> list[Path]:
    """A file server or a desktop may leave entries of its own there."""
    return [each for each in _entries(folder / _TAKEN) if re.fullmatch(r"[0-9a-f]{32}-[0-9]+-[0-9]+", each.name)]


def _taken(folder: Path) -> list[Path]:
    return [path for aside in _set_aside_in(folder) for path in _arrived(aside)]


def _has_grown(path: Path) -> bool:
    with suppress(FileNotFoundError):
        return str(path.stat().st_size) != path.parent.name.split("-")[1]
    return False


def _clear_taken(folder: Path) -> None:
    for aside in _set_aside_in(folder):
        if int(aside.name.rpartition("-")[2]) < time.time() - _KEPT_SECONDS and not any(
            map(_has_grown, _arrived(aside))
        ):
            shutil.rmtree(aside, ignore_errors=True)


def _refuse(path: Path, cause: str, benchmark: Benchmark | None, at: datetime) -> None:
    try:
        with path.open("rb") as stream:
            digest = keep_stream(REFUSED, stream)
    except FileNotFoundError:
        return
    except PermissionError:
        # It cannot be copied, so it is kept where it is, under a name that the sweep leaves alone.
        kept = path.rename(path.parent.parent.parent / f".unreadable-{path.parent.name}")
        digest, cause = "", f"{cause} It is kept in its drop folder as {kept.name}."
    with log.changing():
        if not RefusedFile.objects.filter(claim=path.parent.name).exists():
            if digest:
                require_still_stored(REFUSED, digest)
            refused = RefusedFile.objects.create(
                claim=path.parent.name,
                benchmark_key=benchmark.key if benchmark else "",
                family_key=benchmark.family_key if benchmark else "",
                name=printable(path.name)[:255],
                digest=digest,
                cause=cause.replace("\x00", "?"),
                refused_at=at,
            )
            log.record(actions.INPUT_REFUSED, refused, None, at, refused.cause, facts={"digest": digest})
