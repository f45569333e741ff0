from collections import Counter
from functools import reduce
from operator import or_

from hypothesis import given
from hypothesis import strategies as st

from calculations.rows import Rows
from marketdata.reading import merge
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
