from fractions import Fraction

from tests.calculations.twins.conventions import mean


def calculate(series, days_before=(0, 5, 10, 15, 20)):
    """`series` has a value or None for each business day, and ends with the fixing date."""
    values = [series[-1 - days] for days in days_before]
    return None if None in values else mean([Fraction(value) for value in values])
