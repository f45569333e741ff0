from collections import namedtuple
from fractions import Fraction

Yield = namedtuple("Yield", "date source tenor value")


def calculate(day, series, tenor, rate, yields):
    """In basis points. Yields that disagree are no better than none."""
    found = [Fraction(y.value) for y in yields if (y.date, y.source, y.tenor) == (day, series, tenor)]
    if rate is None or not found or min(found) != max(found):
        return None
    return 100 * Fraction(rate) - 100 * found[0]
