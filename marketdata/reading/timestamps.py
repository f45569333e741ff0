"""ISO 8601 text to nanoseconds since 1970, for the files and forms that Arrow's parser does not take."""

import re
from datetime import UTC, datetime, timedelta, timezone
from functools import lru_cache
from zoneinfo import ZoneInfo

from calculations.instants import nanoseconds
from marketdata.reading.cells import FIRST_YEAR, LAST_YEAR, check_year

EARLIEST = nanoseconds(datetime(FIRST_YEAR, 1, 1, tzinfo=UTC))
END = nanoseconds(datetime(LAST_YEAR + 1, 1, 1, tzinfo=UTC))

_TIMESTAMP = re.compile(
    r"(\d{4}-\d\d-\d\d[T ]\d\d(?::\d\d(?::\d\d)?)?|\d{8}T\d{6})(?:[.,](\d+))? ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?",
    re.ASCII | re.IGNORECASE,
)
_LENGTHS_WITH_SECONDS = (len("2026-03-02T10:00:00"), len("20260302T100000"))


def instant(text: str, zone: ZoneInfo | None) -> int:
    """The zone is that of a time that names none. A ValueError completes a sentence."""
    match = _TIMESTAMP.fullmatch(text)
    if not match or (match[2] and len(match[1]) not in _LENGTHS_WITH_SECONDS):
        raise ValueError("is not an ISO 8601 date and time such as 2026-03-02T09:58:00.125Z")
    clock, fraction, offset = match.groups("")
    if fraction[9:].strip("0"):
        raise ValueError("is finer than a nanosecond")
    return _whole_second(clock, offset, zone) + int(fraction[:9].ljust(9, "0"))


def midnight(day: str) -> int:
    return nanoseconds(datetime.fromisoformat(day).replace(tzinfo=UTC))


@lru_cache(maxsize=4096)
def _whole_second(clock: str, offset: str, zone: ZoneInfo | None) -> int:
    try:
        local = datetime.fromisoformat(clock)
    except ValueError:
        raise ValueError("is not a date and time in the calendar") from None
    check_year(local.year)
    if offset:
        return nanoseconds(local.replace(tzinfo=_fixed_zone(offset)))
    if zone is None:
        raise ValueError("has no time zone; add Z or an offset, or give --timezone")
    first, second = (nanoseconds(local.replace(tzinfo=zone, fold=fold)) for fold in (0, 1))
    if first < second:
        raise ValueError(f"happens twice in {zone.key}, as the clocks go back; write it with its offset")
    if first > second:
        raise ValueError(f"does not exist in {zone.key}, as the clocks go forward")
    return first


def _fixed_zone(offset: str) -> timezone:
    if offset[0] not in "+-":
        return UTC
    hours, minutes = int(offset[1:3]), int(offset[3:].lstrip(":") or 0)
    if hours > 23 or minutes > 59:
        raise ValueError("has an offset that no time zone has")
    return timezone(timedelta(hours=hours, minutes=minutes) * (-1 if offset[0] == "-" else 1))
