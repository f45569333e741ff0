"""What the comparisons of all engines draw."""

from datetime import date
from decimal import Decimal

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

# Before, on and after each clock change of 2026: New York on 8 March and 1 November, Europe on 29 March and 25 October.
DATES = [date(2026, 3, day) for day in (6, 8, 9, 27, 29, 30)]
DATES += [date(2026, 10, day) for day in (23, 25, 26, 30)] + [date(2026, 11, 1), date(2026, 11, 2)]
ZONES = ["Europe/Berlin", "Europe/London", "America/New_York"]

# Drawing every row through Hypothesis would be a hundred times slower than drawing a generator for them.
generators = st.randoms(use_true_random=True)


def seeded(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=[HealthCheck.too_slow],
    )


def draw_clock(rng):
    """A date and the rules that place its window. The early times straddle midnight or a clock change."""
    window_end = rng.choice(["11:00:00"] * 4 + ["12:00:00", "00:00:10", "02:00:10", "03:00:10"])
    return rng.choice(DATES), {"timezone": rng.choice(ZONES), "window_end": window_end}


def number_text(rng, units, decimals):
    """Files spell one number in several ways."""
    number = Decimal(units).scaleb(-decimals)
    return f"{rng.choice([number, number.normalize(), number * Decimal('1.00')]):f}"


def in_another_order(rng, rows):
    return rng.sample(rows, len(rows))
