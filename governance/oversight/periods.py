"""A span of days, cut into weeks, months or years so that a chart of it has a readable number of bars."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from calculations.calendars import every_day


@dataclass(frozen=True)
class Period:
    first: date
    last: date

    @property
    def unit(self) -> str:
        days = (self.last - self.first).days
        return "Week from" if days <= 190 else "Month" if days <= 1100 else "Year"

    def label_of(self, day: date) -> str:
        if self.unit == "Week from":
            return str(max(day - timedelta(days=day.weekday()), self.first))
        return f"{day:%Y-%m}" if self.unit == "Month" else str(day.year)

    @property
    def labels(self) -> list[str]:
        return list(dict.fromkeys(map(self.label_of, every_day(self.first, self.last))))

    def totals(self, names: Mapping[Any, str], counts: Iterable[tuple[date, Any, int]]) -> dict[str, list[int]]:
        """For each name, a total for each label."""
        places = {label: at for at, label in enumerate(self.labels)}
        series = {name: [0] * len(places) for name in names.values()}
        for day, key, count in counts:
            series[names[key]][places[self.label_of(day)]] += count
        return series
