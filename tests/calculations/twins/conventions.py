"""The rules that all engines share."""

from datetime import datetime
from fractions import Fraction
from math import floor
from zoneinfo import ZoneInfo

SECOND = 10**9


def rounded(value, decimals):
    units = floor(abs(value) * 10**decimals + Fraction(1, 2))
    return Fraction(units if value > 0 else -units, 10**decimals)


def is_half(value, decimals):
    return (value * 10**decimals).denominator == 2


def mean(values):
    return sum(values, Fraction(0)) / len(values)


def window(rules, day):
    """Start and end, in nanoseconds since 1970."""
    local = datetime.fromisoformat(f"{day}T{rules['window_end']}").replace(tzinfo=ZoneInfo(rules["timezone"]))
    end = int(local.timestamp()) * SECOND
    return end - rules["blocks"] * rules["block_seconds"] * SECOND, end
