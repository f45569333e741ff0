"""Writes the log. A service changes state and records it inside one `changing()` block."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from typing import Any, Protocol, TypeVar

from django.db import connection, transaction
from django.db.models import QuerySet
from django.db.models.options import Options
from django.utils import timezone

from audit.actions import Action
from audit.canonical import canonical, digest_of, leaf_hash
from audit.models import LogEntry, LogNote
from audit.tree import completed_by
from people.models import User, new_salt, salted_digest

Item = TypeVar("Item")
FORMAT = 1
_WRITE_LOCK = 0x466978626F6F6B  # "Fixbook"


class Record(Protocol):
    @property
    def _meta(self) -> Options: ...

    @property
    def pk(self) -> Any: ...

    def sealed(self) -> Mapping[str, Any]:
        """The facts whose digest the log keeps. Personal data appears only as a salted digest."""


@contextmanager
def changing() -> Iterator[None]:
    """A transaction that holds the installation's one write lock, so a rule that it checks stays true to its end.

    The log has one order, so writers would queue at its tail anyway, and a single lock cannot deadlock.
    SQLite takes its own write lock as the transaction begins.
    """
    with transaction.atomic():
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_WRITE_LOCK])
        yield


def audibly(items: Iterable[Item]) -> Iterator[Item]:
    """For a long loop under the write lock, whose holder is taken for frozen if the database hears nothing from it."""
    for count, item in enumerate(items, 1):
        if not count % 2000:
            length()
        yield item


def length() -> int:
    """Every change is logged, so while this stays the same, nothing has changed."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT COALESCE(MAX(position) + 1, 0) FROM audit_logentry")
        return int(cursor.fetchone()[0])


def subject_of(record: Record) -> str:
    return f"{record._meta.label_lower}:{record.pk}"


def record(
    action: Action,
    subject: Record,
    by: User | None,
    at: datetime,
    reason: str = "",
    *,
    facts: Mapping[str, Any] | None = None,
    title: str | None = None,
) -> LogEntry:
    """`by` is None for the schedule and the command line. `facts` stay in the log for good: nothing personal.

    The subject's `family_key`, `benchmark_key` and `get_absolute_url`, where it has them, index and link the entry.
    """
    if not connection.in_atomic_block:
        raise RuntimeError("An entry is written inside changing(), with the change that it records")
    entry, note = drafted(length(), action, subject, by, at, reason, facts, title)
    entry.completes = completed_by(entry.position, bytes.fromhex(entry.leaf_hash))
    entry.save(force_insert=True)
    note.save(force_insert=True)
    return entry


def drafted(
    position: int,
    action: Action,
    subject: Record,
    by: User | None,
    at: datetime,
    reason: str = "",
    facts: Mapping[str, Any] | None = None,
    title: str | None = None,
) -> tuple[LogEntry, LogNote]:
    """Unsaved, and not yet part of the tree."""
    path = subject.get_absolute_url() if hasattr(subject, "get_absolute_url") else ""
    note = LogNote(salt=new_salt(), title=title or str(subject), reason=reason, path=path)
    family_key, benchmark_key = getattr(subject, "family_key", ""), getattr(subject, "benchmark_key", "")
    if action.restricted:
        note, family_key, benchmark_key = LogNote(salt=new_salt(), title="Restricted"), "", ""
    body = canonical(
        {
            "format": FORMAT,
            "position": position,
            "action": action.code,
            "at": at,
            "recorded_at": timezone.now(),
            "actor": by.pseudonym if by else None,
            "subject": subject_of(subject),
            "family": family_key,
            "benchmark": benchmark_key,
            "record": digest_of(subject.sealed()),
            "note": note_digest(note),
            "facts": facts or {},
        }
    )
    note.entry = LogEntry(
        position=position,
        body=body,
        leaf_hash=leaf_hash(body),
        at=at,
        action=action.code,
        actor=None if action.restricted else by,
        subject=subject_of(subject),
        family_key=family_key,
        benchmark_key=benchmark_key,
    )
    return note.entry, note


def note_digest(note: LogNote) -> str:
    return digest_of_words(note.salt, note.title, note.reason, note.path)


def digest_of_words(salt: str, title: str, reason: str, path: str) -> str:
    return salted_digest(salt, canonical([title, reason, path]))


def timeline(*records: Record) -> QuerySet[LogEntry]:
    entries = LogEntry.objects.filter(subject__in=[subject_of(each) for each in records])
    return entries.select_related("actor", "note").order_by("position")
