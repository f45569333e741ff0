from fractions import Fraction

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from calculations.rounding import ratio_text
from calculations.rows import Column
from calculations.wholes import holding, parsed, ratio_texts
from tests.calculations.strategies import seeded

WHOLES = st.integers(0, 80).flatmap(lambda bits: st.integers(-(2**bits), 2**bits))


@seeded(200)
@given(st.lists(st.tuples(WHOLES, st.integers(0, 20)), max_size=4), st.integers(0, 20))
def test_text_is_parsed_exactly_at_any_length(numbers, least_decimals):
    texts = [ratio_text(units, 10**decimals, decimals) for units, decimals in numbers]
    values, places, decimals = parsed(Column.of(["", *texts]), np.arange(1, len(texts) + 1), least_decimals)
    assert decimals >= least_decimals
    assert [Fraction(value, 10**decimals) for value in values[places].tolist()] == list(map(Fraction, texts))


@seeded(200)
@given(WHOLES, WHOLES.map(lambda number: abs(number) + 1))
def test_ratios_are_written_as_one_alone_is(numerator, denominator):
    arrays = (holding(abs(number), np.array([number], dtype=object)) for number in (numerator, denominator))
    assert ratio_texts(*arrays) == [ratio_text(numerator, denominator)]
