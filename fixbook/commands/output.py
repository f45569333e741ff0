import json
import sys
from collections.abc import Iterable, Sequence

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
