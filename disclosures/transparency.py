"""How often each level gave a value, by quarter."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction
from math import ceil

from django.db.models import Case, Count, DateField, Max, Min, Value, When
from django.db.models.functions import Cast, TruncQuarter

from benchmarks.rulebook import Rulebook
from calculations.calendars import FIRST_DATE, LAST_DATE
from calculations.results import PUBLISHED_LEVELS, Level
from calculations.rounding import fraction_text
from calculations.tenors import months
from fixings.models.publications import PublicationQuerySet
from pages.documents import Bars, Block, Document, Table, Text

DETAILS = {"currency": (), "benchmark": ("benchmark",), "tenor": ("benchmark", "tenor")}
# These have a row even where they gave nothing.
_USUAL_LEVELS = {
    "waterfall": (Level.ONE, Level.TWO, Level.THREE),
    "tick-average": (Level.ONE, Level.TWO),
    "desk-mid": (Level.DESK,),
}
_DRAWN = [level for level in PUBLISHED_LEVELS if level is not Level.DERIVED]
_METHOD = (
    "Each tenor of each day counts once, in its latest revision, and No Publication counts in the total. A share on "
    "the edge of two bands is in the lower, so exactly 10% is 0 - 10%. A dash is none at all. Benchmarks that are "
    "calculated from another's values use no waterfall, and are left out."
)


def band_of(count: int, total: int) -> str:
    top = 10 * ceil(Fraction(10 * count, total))
    return f"{top - 10} - {top}%" if count else "-"


def quarters_of(published: PublicationQuerySet, first: date, last: date) -> list[date]:
    """The first day of each, from that of the latest value in the span back to that of the earliest."""
    ends = published.filter(fixing_date__range=(first, last)).aggregate(Min("fixing_date"), Max("fixing_date"))
    numbers = [4 * day.year + (day.month - 1) // 3 for day in ends.values() if day]
    return [date(n // 4, n % 4 * 3 + 1, 1) for n in range(numbers[1], numbers[0] - 1, -1)] if numbers else []


@dataclass(frozen=True)
class Share:
    quarter: str
    family: str
    currency: str
    detail: tuple[str, ...]
    level: Level
    count: int
    total: int

    @property
    def figures(self) -> tuple[str, str, str]:
        return (
            str(self.count),
            fraction_text(Fraction(100 * self.count, self.total), 2),
            band_of(self.count, self.total),
        )


@dataclass(frozen=True)
class Transparency:
    shares: Sequence[Share]
    by: str
    names: dict[str, str]
    simulated: bool
    first: date
    last: date

    @classmethod
    def of(
        cls,
        published: PublicationQuerySet,
        first: date,
        last: date,
        by: str = "currency",
        rulebook: Rulebook | None = None,
    ) -> "Transparency":
        rulebook, wanted = rulebook or Rulebook(), DETAILS[by][1:]
        engines = {each.pk: rulebook.nearest_methodology(each, last) for each in rulebook.benchmarks.values()}
        own = {each.pk: each for each in rulebook.benchmarks.values() if not engines[each.pk].parameters.underlying_key}
        counted = published.current().filter(benchmark__in=list(own), fixing_date__range=(first, last))
        # Comparing dates is quicker than truncating each, which is left for a quarter that has begun meanwhile.
        known = [
            When(fixing_date__gte=start, fixing_date__lt=(start + timedelta(days=93)).replace(day=1), then=Value(start))
            for start in quarters_of(published, first, last)
        ]
        quarters = Case(*known, default=Cast(TruncQuarter("fixing_date"), DateField()))
        rows = counted.annotate(quarter=quarters).values_list("quarter", "benchmark", "level", *wanted)
        groups: dict[tuple[str, str, str, tuple[str, ...]], Counter[Level]] = defaultdict(Counter)
        for start, pk, level, *tenor, count in rows.annotate(Count("pk")).order_by():
            benchmark, quarter = own[pk], f"{start.year}-Q{(start.month + 2) // 3}"
            counts = groups[
                quarter, benchmark.family_key, benchmark.currency, (benchmark.key, *tenor)[: len(DETAILS[by])]
            ]
            counts[Level(level)] += count
            counts.update(dict.fromkeys(_USUAL_LEVELS.get(engines[pk].engine.name, ()), 0))
        names = {each.family_key: each.family.name for each in own.values()}
        order = list(names)
        places = sorted(groups, key=lambda p: (p[0], order.index(p[1]), p[2], p[3][:1], [*map(months, p[3][1:])]))
        shares = [
            Share(*place, level, groups[place][level], groups[place].total())
            for place in places
            for level in PUBLISHED_LEVELS
            if level in groups[place] or level is Level.NONE
        ]
        return cls(shares, by, names, counted.any_simulated(), first, last)

    @property
    def headings(self) -> tuple[str, ...]:
        return "quarter", "family", "currency", *DETAILS[self.by], "level", "count", "share", "band"

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return [(s.quarter, s.family, s.currency, *s.detail, s.level.value, *s.figures) for s in self.shares]

    @property
    def families(self) -> list[str]:
        counted = {share.family for share in self.shares}
        return [key for key in self.names if key in counted]

    def _summed(self) -> dict[tuple[str, str, str], Counter[Level]]:
        """By family, quarter and currency, whatever the detail."""
        sums: dict[tuple[str, str, str], Counter[Level]] = defaultdict(Counter)
        for share in self.shares:
            sums[share.family, share.quarter, share.currency][share.level] += share.count
        return sums

    def band_table(self, family: str) -> Table:
        own = {(quarter, currency): each for (key, quarter, currency), each in self._summed().items() if key == family}
        currencies = sorted({currency for _, currency in own})
        rows = [
            [quarter, level.label, *(_band(own.get((quarter, each)), level) for each in currencies)]
            for quarter in sorted({quarter for quarter, _ in own})
            for level in PUBLISHED_LEVELS
            if any(level in counts for counts in own.values())
        ]
        return Table(self.names[family], ["Quarter", "Level", *(each or "No currency" for each in currencies)], rows)

    def bars(self, family: str) -> Bars:
        """Each quarter follows the one before, so that a drift between levels shows."""
        counts: dict[tuple[str, ...], Counter[Level]] = defaultdict(Counter)
        for share in self.shares:
            if share.family == family:
                counts[*(share.detail or [share.currency]), share.quarter][share.level] = share.count
        places = sorted(counts, key=lambda place: (place[0], [*map(months, place[1:-1])], place[-1]))
        rows = [(" ".join(place).strip(), [counts[place][level] for level in _DRAWN]) for place in places]
        return Bars([level.label for level in _DRAWN], rows)

    def document(self, only: object = None) -> Document:
        """`only` is the family or benchmark that the values were narrowed to."""
        details = map(str.capitalize, DETAILS[self.by])
        headings = ["Quarter", "Family", "Currency", *details, "Level", "Count", "Share (%)", "Band"]
        rows = [
            (s.quarter, self.names[s.family], s.currency, *s.detail, s.level.label, *s.figures) for s in self.shares
        ]
        blocks: list[Block] = [block for each in self.families for block in (self.band_table(each), self.bars(each))]
        scope = [f" for {only}"] * bool(only)
        scope += [f" from {self.first}"] * (self.first > FIRST_DATE) + [f" to {self.last}"] * (self.last < LAST_DATE)
        lead = f"The share of published values that each level of the methodology gave{''.join(scope)}."
        blocks = [Text(_METHOD), *blocks, Table("Exact counts", headings, rows)]
        return Document("Transparency of determinations", lead, blocks, self.simulated)


def _band(counts: Counter[Level] | None, level: Level) -> str:
    return band_of(counts[level], counts.total()) if counts else ""
