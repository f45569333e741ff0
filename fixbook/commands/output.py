import json
import secrets
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from time import monotonic
from typing import IO

from calculations.errors import Refusal
from marketdata.reading.progress import watched_by
from pages.cells import aligned_lines, csv_lines


def print_rows(headings: Sequence[str], rows: Iterable[Sequence[str]], style: str) -> None:
    """Values stay text in JSON too: a float would not keep the published digits."""
    if style == "csv":
        sys.stdout.writelines(csv_lines(headings, rows))
    elif style == "json":
        print(json.dumps([dict(zip(headings, row, strict=True)) for row in rows], indent=2))
    else:
        print(*aligned_lines(headings, rows), sep="\n")


def remark(text: str) -> None:
    """Words go to standard error, so that standard output holds the rows alone."""
    sys.stdout.flush()
    print(text, file=sys.stderr)


@contextmanager
def progress_shown() -> Iterator[None]:
    """Nothing for quick work. A terminal gets one line that changes, and a log a line every few seconds."""
    is_terminal = sys.stderr.isatty()
    due, has_shown = monotonic() + (0.5 if is_terminal else 5), False

    def show(doing: str, done: int, total: int) -> None:
        nonlocal due, has_shown
        if monotonic() >= due or (has_shown and not done):
            due, has_shown = monotonic() + (0.2 if is_terminal else 5), True
            text = doing + (f": {100 * done // total}%" if total else f": {done:,}" if done else "")
            print(
                f"\r\x1b[K{text}" if is_terminal else text, end="" if is_terminal else "\n", file=sys.stderr, flush=True
            )

    try:
        with watched_by(show):
            yield
    finally:
        if has_shown and is_terminal:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


@contextmanager
def whole_file(path: Path) -> Iterator[IO[bytes]]:
    """The file appears once all of it is written, so a refusal leaves any earlier one as it was."""
    draft = path.with_name(f".{secrets.token_hex(8)}.part") if path.name else path
    try:
        with draft.open("xb") as stream:
            yield stream
        draft.replace(path)
    except OSError as error:
        raise Refusal(f"{path}: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()
