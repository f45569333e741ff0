import io
from random import Random

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from calculations.errors import Refusal
from calculations.rows import Column
from marketdata.reading import growing, splitting, text
from marketdata.reading.framing import Frame
from marketdata.reading.scanning import Grid, Unusual

TIMES = ["2026-03-02T09:58:00.123456789Z", "2026-03-02T09:58:00.123456788Z", "2026-03-02 10:58:01+01:00"]
ODD_TIMES = ["", " ", "2026-03-02T09:58:00", "2026-02-30T09:58:00Z", " 2026-03-02T09:58:00Z", "\ufeff" + TIMES[0]]
CELLS = ["", " ", "a", "é€", "1234567", "12345678", "123456789", "12345678a", "x" * 64, "x" * 63 + "y"]
ODD_CELLS = ["x" * 65, '"a"', "a,b", "a\rb", "\r", "\n", "a\nb"]
ROWS = st.tuples(st.sampled_from(TIMES * 20 + ODD_TIMES), *[st.sampled_from(CELLS * 10 + ODD_CELLS)] * 2)
RUNS = st.tuples(ROWS, st.sampled_from([1, 1, 9]))  # a row, and how often it comes with another last cell


def split(content, time_at):
    frame = Frame(",", ["a", "b", "c"], (), 0, 1, 0, len(content))
    try:
        found = splitting.Splitter(text.Text("f", io.BytesIO(content)), frame).split({0, 1, 2}, time_at)
    except Refusal as refusal:
        return str(refusal)
    columns = {at: (column.codes.tolist(), column.values) for at, column in found.columns.items()}
    return found.length, columns, None if found.instants is None else found.instants.tolist(), found.faults


def never_usual(*_):
    raise Unusual


@settings(max_examples=100, deadline=None)
@given(st.lists(RUNS, min_size=1, max_size=6), st.sampled_from(["\n", "\r\n"]), st.booleans(), st.integers(0, 2))
@example([((ODD_TIMES[-1], "", ""), 1)], "\n", True, 1)
def test_scanning_splits_as_arrow_does(runs, line_end, is_ended, time_at):
    rows = [(*row[:2], f"{row[2]}{turn or ''}") for row, count in runs for turn in range(count)]
    lines = (",".join([*cells[:time_at], time, *cells[time_at:]]) for time, *cells in rows)
    content = (line_end.join(lines) + line_end * is_ended).encode()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text, "PIECE", 701)
        scanned = split(content, time_at)
        patch.setattr(splitting, "Grid", never_usual)
        assert scanned == split(content, time_at)


@pytest.mark.parametrize("piece", [b"a,b\nc,d\n", b"a,b\r\nc,d\r\n", b"a,b\nc,d", b"a,b\r\nc,d"])
def test_a_usual_piece_is_scanned(piece):
    assert Grid(piece, ",", 2).column(1).texts() == ["b", "d"]


def test_many_values_keep_the_order_of_their_first_rows(monkeypatch):
    monkeypatch.setattr(growing, "_MOST_PENDING_VALUES", 30_000)
    draw, column, cells = Random(1), growing.GrowingColumn(), []
    for prefix in ("", "", "instrument ", "", "instrument "):
        part = [f"{prefix}{draw.randrange(80_000)}" for _ in range(20_000)]
        column.extend(Grid("".join(f"{cell},\n" for cell in part).encode(), ",", 2).column(0))
        cells += part
    found, expected = column.finished(), Column.of(cells)
    assert len(found.values) > 2**16
    assert (found.codes.tolist(), found.values) == (expected.codes.tolist(), expected.values)
