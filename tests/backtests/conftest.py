import csv

import pytest

from tests.market import CURVE, SECOND, quotes

WITHOUT_3Y = {tenor: mid for tenor, mid in CURVE.items() if tenor != "3Y"}


def restless(start, venue="venue-a"):
    """3Y moves each second, so its value depends on the snapshot times."""
    books = [
        quotes(start + n * SECOND, CURVE | {"3Y": f"4.{70 + n * 37 % 61:03}"}, venue).partition(b"\n")
        for n in range(120)
    ]
    return b"\n".join([books[0][0], b"".join(book[2] for book in books)])


@pytest.fixture
def backtest(fixbook):
    def run(line):
        done = fixbook(f"backtest {line} --format csv" + " --workers 1" * ("--workers" not in line))
        run.said = done.err
        return list(csv.DictReader(done.out.splitlines()))

    return run


def of_tenor(rows, tenor="3Y", columns=("value", "level")):
    return [tuple(row[name] for name in columns) for row in rows if row["tenor"] == tenor]
