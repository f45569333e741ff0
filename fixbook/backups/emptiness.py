"""What a restore may replace: nothing, or what a bare `init` made."""

from collections.abc import Mapping

from django.apps import apps
from django.db import connection

from audit import tree
from audit.checkpoints import KEY_ADOPTED
from audit.models import LogEntry, SigningKey
from audit.notes import Head, split_note
from calculations.errors import Refusal
from evidence import nightly
from fixbook.backups import key_files
from governance.actions import BODY_CREATED, TERMS_ADOPTED
from people.models import User

_OF_A_BARE_INSTALLATION = [each.code for each in (KEY_ADOPTED, BODY_CREATED, TERMS_ADOPTED, nightly.PASSED)]


def require_no_records() -> None:
    """Every record is logged, or belongs to one that is."""
    tables = set(connection.introspection.table_names())
    known = {model._meta.db_table for model in apps.get_models(include_auto_created=True)} | {"django_migrations"}
    for table in sorted(tables - known)[:1]:
        raise Refusal(f"The database has a table {table} that this release did not make. Give it an empty database.")
    entries = LogEntry.objects.exclude(action__in=_OF_A_BARE_INSTALLATION)
    if any(rows.model._meta.db_table in tables and rows.exists() for rows in (entries, User.objects.all())):
        raise Refusal(
            "This installation holds records, and a restore replaces none. "
            "Give it an empty FIXBOOK_HOME, and no DATABASE_URL or that of an empty database."
        )


def head_to_reach(present: Mapping[str, bytes], coming: Mapping[str, bytes]) -> Head | None:
    """Keys may go if they are the empty database's own. They may if they are the backup's, up to their last head."""
    held = set(present.get(key_files.VERIFIERS, b"").decode(errors="replace").split())
    if SigningKey._meta.db_table in connection.introspection.table_names() and held == set(
        SigningKey.objects.values_list("verifier", flat=True)
    ):
        return None
    if not held <= set(coming.get(key_files.VERIFIERS, b"").decode(errors="replace").split()):
        raise Refusal(
            f"{key_files.folder()} has a signing key that the backup lacks, and a restore would destroy it. "
            "Restore into a new FIXBOOK_HOME."
        )
    note = present.get(key_files.CHECKPOINT, b"").decode(errors="replace")
    return Head.of(split_note(note)[0]) if note else None


def require_reached(head: Head, entries: int) -> None:
    if head.size > entries or tree.root(head.size) != head.root:
        raise Refusal(
            f"{key_files.folder()} has signed a log of {head.size:,} entries, which the backup's {entries:,} do not "
            "include. To go back to the backup all the same, keep that folder as evidence of what was lost, and "
            "restore into a new FIXBOOK_HOME."
        )
