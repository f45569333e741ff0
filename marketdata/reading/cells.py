"""The one spelling of each kind of cell. A reader takes trimmed text, and its ValueError completes a sentence."""

import re
import unicodedata
from collections.abc import Callable
from datetime import date

from calculations.results import Level

Reader = Callable[[str], str]

MOST_WHOLE_DIGITS = 15
MOST_DECIMALS = 30
LONGEST_NAME = 64
FIRST_YEAR, LAST_YEAR = 1900, 2199

# Most prices lack only the trimming of trailing zeros, and a file may have many thousands.
_USUAL_NUMBER = re.compile(r"(-?(?:0|[1-9][0-9]{0,8})\.[0-9]{0,17}[1-9])0*")
_NUMBER = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]+))?(?:[eE]([+-]?[0-9]{1,3}))?")
_NOT_FINITE = re.compile(r"[+-]?(s?nan|inf|infinity)", re.IGNORECASE)
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
# Taken for a dealer's name, one of these would move a quote from Level 1 to Level 2.
_PLACEHOLDERS = frozenset({"-", "–", "—", "#n/a", "<na>", "\\n", "n/a", "na", "nan", "none", "null"})


def number(text: str) -> str:
    """Plain decimal text with no needless sign or zero, so that equal numbers are equal text."""
    if match := _USUAL_NUMBER.fullmatch(text):
        return match[1]
    match = _NUMBER.fullmatch(text)
    if not match:
        raise ValueError("is not a finite number" if _NOT_FINITE.fullmatch(text) else "is not a number such as 2.5")
    sign, whole, decimals, exponent = match.groups("")
    if shift := int(exponent or 0):
        padding = "0" * abs(shift)
        digits, point = padding + whole + decimals + padding, len(padding) + len(whole) + shift
        whole, decimals = digits[:point], digits[point:]
    whole, decimals = whole.lstrip("0"), decimals.rstrip("0")
    if len(whole) > MOST_WHOLE_DIGITS:
        raise ValueError(f"has more than {MOST_WHOLE_DIGITS} digits before the point")
    if len(decimals) > MOST_DECIMALS:
        raise ValueError(f"has more than {MOST_DECIMALS} decimals")
    if not whole and not decimals:
        return "0"
    return ("-" if sign == "-" else "") + (whole or "0") + (f".{decimals}" if decimals else "")


def size(text: str) -> str:
    amount = number(text)
    if amount.startswith("-"):
        raise ValueError("is negative")
    return amount


def side(text: str) -> str:
    if text.lower() not in ("bid", "offer"):
        raise ValueError("is neither bid nor offer")
    return text.lower()


def name(text: str) -> str:
    """In one letter case, or a quoter's new book might stand beside its old one."""
    if len(text) > LONGEST_NAME:
        raise ValueError(f"is longer than {LONGEST_NAME} characters")
    if not text.isprintable():
        raise ValueError("has a control or invisible character")
    if '"' in text or text[0] == "'":
        raise ValueError("has a stray quotation mark")
    if text.lower() in _PLACEHOLDERS:
        raise ValueError("marks a missing value and is not a name")
    return unicodedata.normalize("NFC", text.lower())


def day(text: str) -> str:
    if not _DATE.fullmatch(text):
        raise ValueError("is not a date such as 2026-03-02")
    try:
        year = date.fromisoformat(text).year
    except ValueError:
        raise ValueError("is not a date in the calendar") from None
    check_year(year)
    return text


def check_year(year: int) -> None:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise ValueError(f"is not in the years {FIRST_YEAR} to {LAST_YEAR}")


def level(text: str) -> str:
    try:
        return Level(text.lower()).value
    except ValueError:
        raise ValueError(f"is not one of {', '.join(Level)}") from None
