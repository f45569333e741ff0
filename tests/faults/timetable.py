"""The rig's benchmarks and what they must publish, worked out without the product."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from itertools import count
from zoneinfo import ZoneInfo

from dateutil.easter import easter

# London's clocks go forward at the next weekend, and Sydney's go back at the one after.
START = datetime(2028, 3, 19, 12, tzinfo=UTC)
ZONES = {"sydney": ZoneInfo("Australia/Sydney"), "london": ZoneInfo("Europe/London")}
LATE_AFTER = timedelta(seconds=3)
_DAY = timedelta(days=1)


def definitions():
    """In each city one benchmark has a drop folder, one has uploads, and one is calculated from the first."""
    for city, zone in ZONES.items():
        common = f'timezone = "{zone}"\ncalendar = "TARGET"\nlate_after_seconds = {LATE_AFTER.seconds}\n'
        for key in (f"{city}-dropped", f"{city}-uploaded"):
            yield key, f'{common}engine = "waterfall"\n[standard_market_size]\n1Y = 10\n2Y = 10\n'
        adjustment = '[adjustment]\nformula = "semi-annual"\nspread_bp = 10\n'
        derived = f'engine = "spread-adjusted"\nunderlying = "{city}-dropped"\ntenors = ["1Y", "2Y"]\n{adjustment}'
        yield f"{city}-derived", common + derived


@dataclass(frozen=True)
class Round:
    """One city's fixings of one day."""

    city: str
    day: date

    @property
    def closes(self):
        return datetime.combine(self.day, time(11), ZONES[self.city]).astimezone(UTC)

    @property
    def publish_at(self):
        return self.closes + timedelta(minutes=15)

    def mids(self, kind):
        mid = Decimal("4.000" if kind == "dropped" else "3.000") + Decimal(self.day.toordinal() % 97) / 1000
        return {"1Y": str(mid), "2Y": str(mid + Decimal("0.100"))}

    def values(self):
        derived = {
            tenor: f"{200 * ((1 + Decimal(mid) / 100).sqrt() - 1) + Decimal('0.1'):.3f}"
            for tenor, mid in self.mids("dropped").items()
        }
        by_kind = {"dropped": self.mids("dropped"), "uploaded": self.mids("uploaded"), "derived": derived}
        return {
            (f"{self.city}-{kind}", self.day, tenor): value
            for kind, values in by_kind.items()
            for tenor, value in values.items()
        }

    def clock_change(self):
        """Whether this city's clocks go forward or back in the next three days."""
        zone = ZONES[self.city]
        change = (self.closes + 3 * _DAY).astimezone(zone).utcoffset() - self.closes.astimezone(zone).utcoffset()
        return change and ("forward" if change > timedelta() else "back")


def rounds():
    for day in (START.date() + number * _DAY for number in count(1)):
        holidays = {easter(day.year) - 2 * _DAY, easter(day.year) + _DAY}
        if day.weekday() < 5 and day not in holidays and f"{day:%m-%d}" not in ("01-01", "05-01", "12-25", "12-26"):
            yield from (Round(city, day) for city in ZONES)
