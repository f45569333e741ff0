"""Checks the log, and everything else against it. It changes nothing, and stops at the first thing that differs."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction

from audit import keys
from audit.checkpoints import KEPT
from calculations.explanations import counted
from evidence.verifying.the_log import Differs, LogReading
from evidence.verifying.the_records import check_records

__all__ = ["Differs", "one_moment", "verify"]


def verify(kept_checkpoint: str | None = None) -> str:
    """Says what it checked, or raises `Differs`."""
    kept = {} if kept_checkpoint is None else {"your checkpoint": kept_checkpoint}
    if last := keys.last_checkpoint():  # read first, so that it cannot be of a later moment
        kept[KEPT] = last
    with one_moment():
        reading = LogReading()
        reading.check(kept)
        records, files, disposed = check_records(reading.labels)
    summary = (
        f"{reading.entries:,} log entries, {counted(reading.checkpoints, 'checkpoint')}, {counted(records, 'record')} "
        f"and {counted(files, 'stored file')} agree."
    )
    if disposed:
        summary += f" {counted(disposed, 'file')} {'was' if disposed == 1 else 'were'} disposed of, as the log records."
    if reading.unsigned:
        summary += f" The log says that {counted(reading.unsigned, 'publication')} went out with no checkpoint."
    return summary


@contextmanager
def one_moment() -> Iterator[None]:
    """Every query sees the database as it stood at the first, and no writer has to wait."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic():
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        # Not atomic(), which takes SQLite's write lock.
        connection.cursor().execute("BEGIN DEFERRED")
        try:
            yield
        finally:
            connection.cursor().execute("ROLLBACK")
