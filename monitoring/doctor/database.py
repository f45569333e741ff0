from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from audit import triggers
from calculations.explanations import counted
from fixings.clock import now
from monitoring.doctor.findings import Finding, failed, ok, warning

_DRIFT_SECONDS, _WRONG_SECONDS = 1, 10
_SQLITE_FULL = 2


def _ask(question: str) -> Any:
    with connection.cursor() as cursor:
        cursor.execute(question)
        return cursor.fetchone()[0]


def _is_postgresql() -> bool:
    return connection.vendor == "postgresql"


def reachable() -> Iterator[Finding]:
    if _is_postgresql():
        # Django itself refuses to connect to one that is too old.
        version = ".".join(map(str, connection.get_database_version()))
        if _ask("SHOW transaction_read_only") == "on":
            yield failed(f"PostgreSQL {version} is read-only.", "Point DATABASE_URL at the primary server.")
        else:
            yield ok(f"PostgreSQL {version} answers.")
    elif not (connection.creation.is_in_memory_db(name := connection.settings_dict["NAME"]) or Path(name).exists()):  # type: ignore[attr-defined]
        yield failed("FIXBOOK_HOME has no database.", "Check FIXBOOK_HOME and DATABASE_URL, or run `fixbook init`.")
    else:
        version = _ask("SELECT sqlite_version()")
        yield warning(f"SQLite {version} serves one machine only.", "For production, set DATABASE_URL to PostgreSQL.")


def migrated() -> Iterator[Finding]:
    executor = MigrationExecutor(connection)
    loader = executor.loader
    if waiting := executor.migration_plan(loader.graph.leaf_nodes()):
        yield failed(f"{counted(len(waiting), 'migration')} not applied.", "Run `fixbook init`.")
    elif set(loader.applied_migrations) - set(loader.disk_migrations):
        yield failed("A later release has upgraded the database.", "Install that release on this machine.")
    else:
        yield ok("The database is set up for this release.")


def triggers_found() -> Iterator[Finding]:
    if found := triggers.weaknesses():
        more = f" And {len(found) - 3} more." if len(found) > 3 else ""
        yield failed(" ".join(found[:3]) + more, "Find out who did it, then run `fixbook verify` and `fixbook init`.")
    else:
        yield ok("Every append-only trigger is present and enabled.")


def role() -> Iterator[Finding]:
    if not _is_postgresql():
        return
    if triggers.role_can_drop():
        yield warning("Fixbook's database role could drop the triggers.", "Use two roles, as docs/database.md says.")
    else:
        yield ok("Fixbook's database role cannot drop the triggers.")


def encoding() -> Iterator[Finding]:
    name = _ask("SHOW server_encoding" if _is_postgresql() else "PRAGMA encoding")
    if name.startswith("UTF"):
        yield ok(f"Text is stored as {name}.")
    else:
        yield failed(f"Text is stored as {name}.", "Back up, and restore into a database with the encoding UTF8.")


def durability() -> Iterator[Finding]:
    if _is_postgresql():
        off = [name for name in ("fsync", "synchronous_commit") if _ask(f"SHOW {name}") == "off"]
    else:
        off = ["synchronous"] * (_ask("PRAGMA synchronous") < _SQLITE_FULL)
    if off:
        yield failed(f"A power cut could lose a publication: {' and '.join(off)} off.", "Turn that on in the database.")
    else:
        yield ok("A commit is on the disk before it counts.")


def clock() -> Iterator[Finding]:
    if not _is_postgresql():
        yield ok("SQLite has this machine's clock.")
        return
    before, theirs, after = timezone.now(), now(), timezone.now()
    # The answer was given at some moment between the two, so a slow network is no drift.
    ahead, behind = (before - theirs).total_seconds(), (theirs - after).total_seconds()
    if (drift := max(ahead, behind)) <= _DRIFT_SECONDS:
        yield ok("This machine is within a second of the database.")
    else:
        found = f"This machine is {drift:.1f} s {'ahead of' if ahead > 0 else 'behind'} the database."
        yield (failed if drift > _WRONG_SECONDS else warning)(found, "Keep both in time with NTP.")
