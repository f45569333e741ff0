"""Stores a file that was read and checked, and gives its rows back."""

from audit.canonical import canonical
from calculations.rows import Rows
from marketdata.models import StoredInput
from marketdata.pins import RECEIVED, REFUSED, TABLES, rows_of
from marketdata.reading import SOURCE_COLUMN, Content, Hints, to_parquet
from marketdata.reading.streams import size_of, stream_of
from marketdata.storage import keep, keep_stream

__all__ = ["RECEIVED", "REFUSED", "TABLES", "index_once", "rows_of", "store_files"]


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
    known = StoredInput.objects.filter(digest=stored.digest, table_digest=stored.table_digest).first()
    if known is None:
        stored.save()
    return known or stored
