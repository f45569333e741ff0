"""Stores that every process of an installation can reach."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from django.core.files.storage import default_storage

from backtests.plans import Pin
from calculations.rows import Rows
from marketdata.pins import rows_of
from marketdata.storage import StorageFailed, keep


class StoredInputs:
    def rows(self, pins: Sequence[Pin]) -> Rows | None:
        return rows_of(pins)[0]


@dataclass(frozen=True)
class Uploads:
    """One back-test's own files. They are no benchmark's input, and go when it ends."""

    folder: str

    def keep(self, content: bytes) -> str:
        return keep(self.folder, content)

    def rows(self, pins: Sequence[Pin]) -> Rows | None:
        return rows_of(pins, self.folder)[0]

    def clear(self) -> None:
        _remove(self.folder)


def _remove(folder: str) -> None:
    with suppress(OSError, StorageFailed):
        folders, files = default_storage.listdir(folder)
        for name in folders:
            _remove(f"{folder}/{name}")
        for name in files:
            default_storage.delete(f"{folder}/{name}")
        default_storage.delete(folder)
