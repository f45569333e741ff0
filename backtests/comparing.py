"""Two sets of values side by side. A back-test's comparison and a change's impact assessment are both this."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from backtests.carrying import was_tested
from backtests.plans import NO_VALUE, Series
from calculations.explanations import counted
from calculations.results import Level
from calculations.rounding import fraction_text, trimmed, value_text
from calculations.tenors import months
from pages.documents import Block, Plot, Table, Text

WORST = 10
MOST_BARS = 130
_WATERFALL = (Level.ONE, Level.TWO, Level.THREE)
_LEVEL_CHANGES = {
    "lower": "To a later level",
    "higher": "To an earlier level",
    "lost": "Lost to No Publication",
    "gained": "Newly published",
}
Scale = Callable[[date], int]  # basis points in a unit of the values


class Row(NamedTuple):
    benchmark: str
    day: str
    tenor: str
    before: str
    level_before: str
    after: str
    level_after: str
    bp: str  # empty unless both have a value


@dataclass
class Summary:
    """Of the values of one benchmark, day, month or tenor. It counts the places with a value on one side at least."""

    name: str
    values: int = 0
    both: int = 0
    moved: int = 0
    total: Decimal = Decimal()
    total_size: Decimal = Decimal()
    rise: Decimal = Decimal()
    fall: Decimal = Decimal()
    lower: int = 0
    higher: int = 0
    lost: int = 0
    gained: int = 0

    def add(self, row: Row) -> None:
        self.values += bool(row.before or row.after)
        if not row.bp:
            self.lost, self.gained = self.lost + bool(row.before), self.gained + bool(row.after)
            return
        self.both += 1
        if row.bp != "0":
            bp = Decimal(row.bp)
            self.moved, self.total, self.total_size = self.moved + 1, self.total + bp, self.total_size + abs(bp)
            self.rise, self.fall = max(self.rise, bp), min(self.fall, bp)
        if row.level_before != row.level_after and row.level_before in _WATERFALL and row.level_after in _WATERFALL:
            self.lower += row.level_after > row.level_before
            self.higher += row.level_after < row.level_before

    @property
    def largest(self) -> Decimal:
        return max(self.rise, -self.fall)

    @property
    def mean(self) -> str:
        return fraction_text(Fraction(self.total) / self.both, 3) if self.both else ""

    @property
    def mean_size(self) -> str:
        return fraction_text(Fraction(self.total_size) / self.both, 3) if self.both else ""

    @property
    def differs(self) -> bool:
        return bool(self.moved or self.lower or self.higher or self.lost or self.gained)

    def cells(self) -> list[str]:
        moves = self.mean, self.mean_size, value_text(self.rise), value_text(self.fall)
        return [self.name, str(self.values), str(self.moved), *moves, *(str(getattr(self, n)) for n in _LEVEL_CHANGES)]


_HEADINGS = ("Values", "Moved", "Mean (bp)", "Mean size (bp)", "Largest rise (bp)", "Largest fall (bp)")


def difference(before: str, after: str, scale_before: int, scale_after: int) -> str:
    if not (before and after):
        return ""
    return trimmed(value_text(Decimal(after) * scale_after - Decimal(before) * scale_before))


def compare(key: str, before: Series, after: Series, scales: tuple[Scale, Scale], whole: bool) -> Iterator[Row]:
    """With `whole`, a day or tenor that one side lacks is No Publication there. A series may just not cover it."""
    for day in sorted(before.keys() | after.keys() if whole else before.keys() & after.keys()):
        old, new = before.get(day, {}), after.get(day, {})
        if not (was_tested(new) or (whole and was_tested(old))):
            continue
        units, text = (scales[0](day), scales[1](day)), day.isoformat()
        for tenor in sorted(old.keys() | new.keys() if whole else old.keys() & new.keys(), key=months):
            was, now = old.get(tenor, NO_VALUE), new.get(tenor, NO_VALUE)
            yield Row(key, text, tenor, *was[:2], *now[:2], difference(was.value, now.value, *units))


def summarise(rows: Iterable[Row], by: Callable[[Row], str] = lambda _: "") -> list[Summary]:
    found: dict[str, Summary] = {}
    for row in rows:
        name = by(row)
        (found.get(name) or found.setdefault(name, Summary(name))).add(row)
    return list(found.values())


def by_benchmark(rows: Iterable[Row]) -> dict[str, list[Row]]:
    found = defaultdict(list)
    for row in rows:
        found[row.benchmark].append(row)
    return found


def finding(name: str, rows: Sequence[Row]) -> str:
    if not rows:
        return f"{name}: no day of the period can be compared, so its impact is not known."
    (whole,), days = summarise(rows), summarise(rows, lambda row: row.day)
    lost_days = sum(bool(day.lost) for day in days)
    whole_days = sum(bool(day.lost) and day.lost == day.values for day in days)
    return (
        f"{name}: {whole.moved:,} of {counted(whole.values, 'value')} on {counted(len(days), 'day')} move"
        + (f", by at most {whole.largest:f} bp" if whole.moved else "")
        + f". To a later level: {whole.lower:,}; to an earlier level: {whole.higher:,}; "
        + f"lost to No Publication: {whole.lost:,}"
        + (f", on {counted(lost_days, 'day')} ({whole_days:,} with no value left)" if lost_days else "")
        + f"; newly published: {whole.gained:,}."
    )


def blocks_of(rows: Sequence[Row], prefix: str = "") -> list[Block]:
    """Charts, figures by tenor, and the worst days and values."""
    days = summarise(rows, lambda row: row.day)
    differing = [day for day in days if day.differs]
    if not differing:
        return []

    def titled(words: str) -> str:
        return f"{prefix}: {words[0].lower()}{words[1:]}" if prefix else words

    moves = {
        "Largest rise": [float(day.rise) if day.both else None for day in days],
        "Mean": [float(day.mean) if day.both else None for day in days],
        "Largest fall": [float(day.fall) if day.both else None for day in days],
    }
    blocks: list[Block] = [Plot(titled("Difference in basis points, by day"), "lines", [d.name for d in days], moves)]
    unit, periods = ("day", days) if len(days) <= MOST_BARS else ("month", summarise(rows, lambda row: row.day[:7]))
    levels = {words: [getattr(each, name) for each in periods] for name, words in _LEVEL_CHANGES.items()}
    if any(map(any, levels.values())):
        blocks.append(Plot(titled(f"Changes of level, by {unit}"), "bars", [each.name for each in periods], levels))
    headings = (*_HEADINGS, *_LEVEL_CHANGES.values())
    tenors = sorted(summarise(rows, lambda row: row.tenor), key=lambda each: months(each.name))
    # A lost value is worse than any move, and a move than a change of level alone.
    worst = sorted(differing, key=lambda day: (-day.lost, -day.largest, -day.lower))[:WORST]
    return [
        *blocks,
        Table(titled("By tenor"), ("Tenor", *headings), [each.cells() for each in tenors]),
        Table(titled("Worst days"), ("Day", *headings), [each.cells() for each in worst]),
        Text(f"Of {counted(len(differing), 'day')} with a difference: the most values lost, then the largest move."),
        *[_largest(rows, titled("Largest differences"))] * any(day.moved for day in days),
    ]


def _largest(rows: Sequence[Row], title: str) -> Table:
    moved = sorted((row for row in rows if row.bp not in ("", "0")), key=lambda row: -abs(Decimal(row.bp)))
    cells = [
        (row.day, row.tenor, row.before, Level(row.level_before).label, row.after, Level(row.level_after).label, row.bp)
        for row in moved[:WORST]
    ]
    return Table(title, ("Day", "Tenor", "Before", "Level before", "After", "Level after", "Difference (bp)"), cells)
