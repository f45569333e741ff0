"""Exact numbers as text. Nothing here depends on the decimal context."""

from decimal import Decimal
from fractions import Fraction

# The working is for reading; results are never calculated from it.
WORKING_DECIMALS = 9


def ratio_text(numerator: int, denominator: int, decimals: int = WORKING_DECIMALS) -> str:
    """Rounds half away from zero, and never gives a negative zero. The denominator is positive."""
    units = (2 * abs(numerator) * 10**decimals + denominator) // (2 * denominator)
    digits = str(units).rjust(decimals + 1, "0")
    sign = "-" if numerator < 0 and units else ""
    return f"{sign}{digits[:-decimals]}.{digits[-decimals:]}" if decimals else sign + digits


def fraction_text(value: Fraction, decimals: int = WORKING_DECIMALS) -> str:
    return ratio_text(value.numerator, value.denominator, decimals)


def round_half_away(value: Fraction, decimals: int) -> Decimal:
    return Decimal(fraction_text(value, decimals))


def value_text(value: Decimal | None) -> str:
    """A value as it is published; No Publication is empty."""
    return "" if value is None else f"{value:zf}"


def trimmed(text: str) -> str:
    return text.rstrip("0").rstrip(".") if "." in text else text


def decimals_of(text: str) -> int:
    return len(text.partition(".")[2])


def scaled(text: str, decimals: int) -> int:
    """Plain decimal text, of at most so many decimals, as a whole number of its smallest unit."""
    whole, _, rest = text.partition(".")
    return int(whole + rest.ljust(decimals, "0"))
