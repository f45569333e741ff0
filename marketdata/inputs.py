"""Stores a file that was read and checked, and gives its rows back."""

from audit.canonical import canonical
from calculations.rows import Rows
from marketdata.disposed import disposed_of
from marketdata.models import StoredInput
from marketdata.pins import RECEIVED, REFUSED, TABLES, rows_of
from marketdata.reading import SOURCE_COLUMN, Content, Hints, to_parquet
from marketdata.reading.streams import size_of, stream_of
from marketdata.storage import StorageFailed, keep, keep_stream, stored_name

__all__ = ["RECEIVED", "REFUSED", "TABLES", "index_once", "require_still_stored", "rows_of", "store_files"]


def store_files(content: Content, rows: Rows, layout: str, hints: Hints) -> StoredInput:
    """Writes both files, and gives their index row unsaved: files with no row are harmless, the reverse is not."""
    return StoredInput(
        digest=keep_stream(RECEIVED, stream_of(content)),
        table_digest=keep(TABLES, to_parquet(rows, layout)),
        layout=layout,
        hints=canonical(hints.as_stored()),
        size=size_of(content),
        rows=len(rows),
        first_instant=int(rows.timestamps.min()),
        last_instant=int(rows.timestamps.max()),
        sources=list(filter(None, rows[SOURCE_COLUMN[layout]].present())),
    )


def index_once(stored: StoredInput) -> StoredInput:
    """Call under the write lock."""
    require_still_stored(RECEIVED, stored.digest)
    require_still_stored(TABLES, stored.table_digest)
    known = StoredInput.objects.filter(digest=stored.digest, table_digest=stored.table_digest).first()
    if known is None:
        stored.save()
    return known or stored


def require_still_stored(folder: str, digest: str) -> None:
    """Call under the write lock, before recording a file that was stored outside it: a disposal may list its twin.

    Storage is asked only about a file that a certificate lists. Storing it again here could hold the lock for long.
    """
    if disposed_of([stored_name(folder, digest)]):
        raise StorageFailed(
            "An identical file was being disposed of just as this one came. Nothing was stored. Send it again."
        )
