import sqlite3
from collections.abc import Iterable, Iterator


class Names:
    """A set that spills to a temporary file, since an installation may have millions of stored files."""

    def __init__(self) -> None:
        self._database = sqlite3.connect("")
        self._database.execute("CREATE TABLE names (name TEXT PRIMARY KEY) WITHOUT ROWID")

    def update(self, names: Iterable[str]) -> None:
        self._database.executemany("INSERT OR IGNORE INTO names VALUES (?)", ((name,) for name in names))

    def discard(self, name: str) -> None:
        self._database.execute("DELETE FROM names WHERE name = ?", [name])

    def __iter__(self) -> Iterator[str]:
        return (name for (name,) in self._database.execute("SELECT name FROM names"))

    def __len__(self) -> int:
        return int(self._database.execute("SELECT COUNT(*) FROM names").fetchone()[0])

    def close(self) -> None:
        self._database.close()
