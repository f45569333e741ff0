"""A span of days, cut into weeks, months or years so that a chart of it has a readable number of bars."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache, cached_property
from typing import Any


@dataclass(frozen=True)
class Period:
    first: date
    last: date

    @cached_property
    def unit(self) -> str:
        days = (self.last - self.first).days
        return "Week from" if days <= 190 else "Month" if days <= 1100 else "Year"

    @property
    def is_by_week(self) -> bool:
        return self.unit == "Week from"

    def label_of(self, day: date) -> str:
        if self.is_by_week:
            return str(max(day - timedelta(days=day.weekday()), self.first))
        return f"{day:%Y-%m}" if self.unit == "Month" else str(day.year)

    @cached_property
    def labels(self) -> list[str]:
        step = 1 if self.is_by_week else 28  # which passes over no month
        days = [*map(date.fromordinal, range(self.first.toordinal(), self.last.toordinal(), step)), self.last]
        return list(dict.fromkeys(map(self.label_of, days)))

    def totals(self, names: Mapping[Any, str], counts: Iterable[tuple[date, Any, int]]) -> dict[str, list[int]]:
        """For each name, a total for each label."""
        places = {label: at for at, label in enumerate(self.labels)}
        series = {name: [0] * len(places) for name in names.values()}
        place_of = cache(lambda day: places[self.label_of(day)])
        for day, key, count in counts:
            series[names[key]][place_of(day)] += count
        return series
