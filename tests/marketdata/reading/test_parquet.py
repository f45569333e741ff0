import io

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from calculations.errors import Refusal
from calculations.rows import Rows
from marketdata.reading import from_parquet, to_parquet
from tests.marketdata.reading.samples import INSTANT, records

NAMES = ("source", "tenor", "mid")
RECORDS = [(INSTANT + 1, "société", "1Y", "-0.125"), (-1, "a", "18M", ""), (-1, "a", "18M", "")]
STORED = to_parquet(Rows.of(NAMES, RECORDS), "ticks")


def written(table, metadata):
    file = io.BytesIO()
    pq.write_table(table.replace_schema_metadata(metadata), file, row_group_size=1)
    return file.getvalue()


def stored_table():
    return pq.ParquetFile(io.BytesIO(STORED)).read()


@pytest.mark.parametrize("kept", [RECORDS, []])
def test_rows_come_back_exactly(kept):
    rows = from_parquet(to_parquet(Rows.of(NAMES, kept), "ticks"))
    assert (tuple(rows.columns), records(rows)) == (NAMES, kept)


def test_row_groups_share_their_values():
    rows = from_parquet(written(stored_table(), {"fixbook.format_version": "1"}))
    assert records(rows) == RECORDS
    assert sorted(rows["source"].values) == ["a", "société"]


def test_other_programs_see_the_version_layout_and_types():
    table = stored_table()
    assert table.schema.metadata == {b"fixbook.format_version": b"1", b"fixbook.layout": b"ticks"}
    assert table.schema.field("timestamp").type == pa.timestamp("ns", "UTC")
    assert table["mid"].to_pylist() == ["-0.125", "", ""]


@pytest.mark.parametrize(
    ("metadata", "columns", "cause"),
    [
        ({"fixbook.format_version": "2"}, ["timestamp"], "has format version '2'"),
        (None, ["timestamp"], "has no format version"),
        ({"fixbook.format_version": "1"}, ["mid"], "does not have the columns"),
    ],
)
def test_another_format_is_refused(metadata, columns, cause):
    with pytest.raises(Refusal, match=cause):
        from_parquet(written(stored_table().select(columns), metadata))


@pytest.mark.parametrize(
    "content", [b"", STORED[:-9], STORED.replace(b"-0.125", b"-0.126")], ids=["empty", "cut", "digit"]
)
def test_a_damaged_copy_is_refused(content):
    with pytest.raises(Refusal, match="damaged"):
        from_parquet(content)
