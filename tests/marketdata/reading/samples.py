"""Small files, and their rows in a form that is easy to compare."""

import numpy as np
import pytest

from calculations.errors import Refusal
from calculations.rows import Rows
from marketdata.reading import Hints, read_market_file

AT = "2026-03-02T09:58:00Z"
INSTANT = 1_772_445_480 * 10**9
QUOTES = "timestamp,venue,tenor,side,price,size\n"
DEALER_QUOTES = "timestamp,venue,dealer,client_category,tenor,side,price,size\n"
TICKS = "timestamp,source,tenor,mid\n"
YIELDS = "date,source,tenor,value\n"
TICK = f"{AT},primary,1Y,2.5\n"


def read(content: str | bytes, layout: str = "ticks", **hints: str) -> Rows:
    content = content.encode() if isinstance(content, str) else content
    return read_market_file("in.csv", content, layout, Hints(**hints)).rows


def refused(content: str | bytes, layout: str = "ticks", **hints: str) -> str:
    with pytest.raises(Refusal) as caught:
        read(content, layout, **hints)
    return str(caught.value)


def records(rows: Rows) -> list[tuple]:
    cells = (column.cells(np.arange(len(rows))) for column in rows.columns.values())
    return list(zip(rows.timestamps.tolist(), *cells, strict=True))
