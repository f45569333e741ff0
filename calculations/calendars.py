from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from typing import Any

import QuantLib

from calculations.errors import Refusal

_BUILDERS = {
    "TARGET": QuantLib.TARGET,
    "London": lambda: QuantLib.UnitedKingdom(QuantLib.UnitedKingdom.Settlement),
    "Zurich": QuantLib.Switzerland,
    # Not the government-bond calendar, which opens on some Good Fridays when SOFR is not published.
    "US-SOFR": lambda: QuantLib.UnitedStates(QuantLib.UnitedStates.SOFR),
    "Every day": QuantLib.NullCalendar,
}
CALENDAR_NAMES = tuple(_BUILDERS)
FIRST_DATE, LAST_DATE = date(1950, 1, 1), date(2198, 12, 31)
_DAY = timedelta(days=1)


@cache
def _standard(name: str) -> Any:
    return _BUILDERS[name]()


@cache
def _is_open(name: str, day: date) -> bool:
    return bool(_standard(name).isBusinessDay(QuantLib.Date(day.day, day.month, day.year)))


@dataclass(frozen=True)
class Calendar:
    """A standard calendar with the administrator's own closures and openings on top."""

    name: str
    closures: frozenset[date] = frozenset()
    openings: frozenset[date] = frozenset()

    def closed_on(self, days: Collection[date]) -> "Calendar":
        return Calendar(self.name, self.closures.union(days), self.openings) if days else self

    def is_business_day(self, day: date) -> bool:
        if not FIRST_DATE <= day <= LAST_DATE:
            raise Refusal(f"{day} is outside the calendars, which run from {FIRST_DATE} to {LAST_DATE}.")
        if day in self.closures or day in self.openings:
            return day not in self.closures
        return _is_open(self.name, day)

    def require_business_day(self, day: date) -> None:
        if self.is_business_day(day):
            return
        if day in self.closures:
            cause = "the administrator closed it"
        else:
            cause = f"it is a {day:%A}" if day.weekday() > 4 else "it is a holiday"
        raise Refusal(f"{day} is not a business day in the {self.name} calendar: {cause}.")

    def days_before(self, day: date, count: int) -> tuple[date, ...]:
        """So many business days before the day, nearest first."""
        found: list[date] = []
        while len(found) < count:
            day -= _DAY
            if self.is_business_day(day):
                found.append(day)
        return tuple(found)

    def business_days(self, first: date, last: date) -> Iterator[date]:
        return filter(self.is_business_day, every_day(first, last))


def years_after(day: date, years: int) -> date:
    return day.replace(year=day.year + years, day=28 if (day.month, day.day) == (2, 29) else day.day)


def every_day(first: date, last: date) -> Iterator[date]:
    return (first + _DAY * offset for offset in range((last - first).days + 1))
