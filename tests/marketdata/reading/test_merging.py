from collections import Counter
from functools import partial, reduce
from operator import or_

import pyarrow.parquet
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calculations.rows import Rows
from marketdata.reading import contradictions_with_copy, merge, merging, to_parquet
from tests.marketdata.reading.samples import records

NAMES = ("source", "mid")
FILES = st.lists(st.tuples(st.integers(-1, 1), st.sampled_from("ab"), st.sampled_from(["", "1", "2"])), max_size=12)


def test_one_part_is_returned_as_it_is():
    rows = Rows.of(NAMES, [(2, "a", "1"), (1, "a", "1"), (1, "a", "1")])
    merged, repeats = merge([rows])
    assert merged is rows
    assert repeats == 0


@given(st.lists(FILES, max_size=4))
def test_a_row_counts_as_often_as_in_the_file_that_has_it_most(files):
    parts = [Rows.of(NAMES, file) for file in files]
    merged, repeats = merge(parts)
    expected = reduce(or_, map(Counter, files), Counter())
    assert Counter(records(merged)) == expected
    assert repeats == sum(map(len, files)) - expected.total()
    assert records(merge(parts[::-1])[0]) == records(merged)


def test_rows_stay_apart_when_their_cells_outnumber_64_bits():
    names = list("abcdefghij")
    rows = [(0, *[str(n)] * 10) for n in range(256)] + [(0, "1", *["0"] * 9)]
    merged, repeats = merge([Rows.of(names, rows[:-1]), Rows.of(names, rows[-2:])])
    assert (sorted(records(merged)), repeats) == (sorted(rows), 1)


@pytest.fixture
def tiny_slices(monkeypatch):
    monkeypatch.setattr(merging, "_SAMPLE_EVERY", 2)
    monkeypatch.setattr(merging, "_SAMPLES_IN_SLICE", 5)
    monkeypatch.setattr(pyarrow.parquet, "write_table", partial(pyarrow.parquet.write_table, row_group_size=7))


@pytest.mark.usefixtures("tiny_slices")
@pytest.mark.parametrize("is_sorted", [True, False])
@pytest.mark.parametrize("moments", [range(30), range(20, 60), range(5, 6), range(-9, 1), range(40, 50)], ids=str)
def test_a_stored_copy_is_compared_in_slices_and_no_contradiction_is_lost(monkeypatch, moments, is_sorted):
    stored = [(moment, source, "1") for source in "ab" for moment in range(30)]
    sent = [(moment, source, mid) for moment in moments for source, mid in (("a", "2"), ("b", "1"), ("c", "2"))]
    copy = to_parquet(Rows.of(NAMES, sorted(stored) if is_sorted else stored), "dealer")
    sizes = [0]
    monkeypatch.setattr(merging, "merge", lambda parts: sizes.append(sum(map(len, parts))) or merge(parts))
    assert contradictions_with_copy(copy, Rows.of(NAMES, sent)) == len({*moments} & {*range(30)})
    assert max(sizes) <= 20


def test_files_of_other_sources_or_times_are_not_sorted():
    files = [[(2, "a", "1"), (1, "a", "1")], [(2, "b", "1"), (1, "b", "1")], [(4, "a", "1"), (3, "a", "1")]]
    merged, repeats = merge([Rows.of(NAMES, file) for file in reversed(files)])
    assert (records(merged), repeats) == ([row for file in files for row in file], 0)


def test_other_layouts_are_sorted_even_so():
    files = [[(2, "a", "1"), (1, "a", "1")], [(3, "b", "1")]]
    merged, _ = merge([Rows.of(("source", "value"), file) for file in files])
    assert merged.timestamps.tolist() == [1, 2, 3]
