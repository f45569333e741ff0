"""The Oversight Committee's management information, counted from the records."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from django.db.models import Q, QuerySet

from benchmarks.models import Family
from calculations.results import PUBLISHED_LEVELS, Level
from calculations.rounding import fraction_text
from fixings import tallies
from fixings.models import Determination, HoldProposal, Publication
from governance.models import Case
from governance.oversight.periods import Period
from governance.workflow import WORKFLOWS
from pages.bar_charts import bar_chart
from pages.charts import Chart


@dataclass(frozen=True)
class Panel:
    key: str
    title: str
    headline: str
    method: str
    heading: str  # of the labels
    labels: Sequence[str]
    series: Mapping[str, Sequence[int]]

    @property
    def chart(self) -> Chart | None:
        if not any(map(any, self.series.values())):
            return None
        return bar_chart(f"{self.title}, as in the table of figures", self.labels, self.series)

    @property
    def headings(self) -> list[str]:
        return [self.heading, *self.series]

    @property
    def rows(self) -> list[list[str]]:
        return [[str(cell) for cell in row] for row in zip(self.labels, *self.series.values(), strict=True)]


def _share(part: int, whole: int, words: str) -> str:
    """Never rounded to all or none, unless it is."""
    if not whole:
        return "No values"
    text = fraction_text(Fraction(100 * part, whole), 1)
    if 0 < part < whole:
        text = {"100.0": "Over 99.9", "0.0": "Under 0.1"}.get(text, text)
    return f"{text}% {words}"


class Figures:
    def __init__(self, families: Sequence[Family], period: Period) -> None:
        self._period, self._families = period, families
        self._span = (period.first, period.last)
        published = Publication.objects.filter(benchmark__family__in=families, fixing_date__range=self._span)
        corrections = Publication.objects.filter(corrects__isnull=False)
        # Read first, so that a correction made meanwhile cannot take away a value that was not counted.
        superseded = tallies.by_day(published.filter(pk__in=corrections.values("corrects")))
        self._all = (
            tallies.by_day(published)
            if period.is_by_week
            else tallies.by_month([family.pk for family in families], *self._span)
        )
        self._current = [*self._all.items(), *((key, -count) for key, count in superseded.items())]

    def panels(self) -> list[Panel]:
        corrected = sum(count for (_, kind), count in self._all.items() if kind.is_correction)
        return [
            self._timeliness(),
            self._levels(),
            self._sources(),
            self._holds(),
            self._cases("errors", "Errors", f"Values corrected: {corrected:,}. "),
            self._cases("escalations", "Expert judgement", f"Values that it set: {self._judged():,}. "),
            self._cases("complaints", "Complaints", "Nothing else of a complaint shows here. "),
        ]

    def _by_time(self, key: str, title: str, headline: str, method: str, series: Mapping[str, Sequence[int]]) -> Panel:
        return Panel(key, title, headline, method, self._period.unit, self._period.labels, series)

    def _timeliness(self) -> Panel:
        counts = ((day, kind.late, count) for (day, kind), count in self._all.items() if not kind.is_correction)
        series = self._period.totals({False: "On time", True: "Late"}, counts)
        on_time, late = map(sum, series.values())
        headline = _share(on_time, on_time + late, "on time")
        method = f"{late:,} of {on_time + late:,} values were late. Each counts once, when first published."
        return self._by_time("timeliness", "Timeliness", headline, method, series)

    def _levels(self) -> Panel:
        counts = ((day, kind.level, count) for (day, kind), count in self._current)
        series = self._period.totals({level.value: level.label for level in PUBLISHED_LEVELS}, counts)
        totals = {name: sum(each) for name, each in series.items()}
        from_markets = sum(totals[level.label] for level in (Level.ONE, Level.TWO, Level.THREE))
        headline = _share(totals[Level.ONE.label], from_markets, "at Level 1")
        method = f"Of the values at Levels 1 to 3, latest revision. No Publication: {totals[Level.NONE.label]:,}."
        return self._by_time("levels", "Levels used", headline, method, {n: s for n, s in series.items() if totals[n]})

    def _sources(self) -> Panel:
        from_markets, levels = Counter[str](), (Level.ONE.value, Level.TWO.value)
        for (_, kind), count in self._current:
            if kind.level in levels:
                from_markets[kind.sources] += count
        alone, shared, values = Counter[str](), Counter[str](), 0
        for text, count in sorted(from_markets.items()):
            sources = json.loads(text)
            values += count
            for source in sources:
                (alone if len(sources) == 1 else shared)[source] += count
        names = [name for name, _ in (alone + shared).most_common()]
        series = {"The only source": [alone[n] for n in names], "One of several": [shared[n] for n in names]}
        headline = _share(alone.total(), values, "from one source")
        method = "Values at Levels 1 and 2, by each source that went into them."
        return Panel("sources", "Concentration of sources", headline, method, "Source", names, series)

    def _holds(self) -> Panel:
        held = Determination.objects.filter(
            held=True, run__benchmark__family__in=self._families, run__fixing_date__range=self._span, run__revision=1
        )
        signed_off = HoldProposal.objects.filter(determination__in=held, decision__approved=True)
        outcomes = dict(signed_off.values_list("determination", "action"))
        counts = [
            (day, outcomes.get(pk, "overtaken" if publication else ""), 1)
            for pk, day, publication in held.values_list("pk", "run__fixing_date", "publication")
        ]
        names = {"release": "Released", "withhold": "Withheld", "overtaken": "Ended otherwise", "": "Undecided"}
        series = self._period.totals(names, counts)
        return self._by_time("holds", "Holds", f"{len(counts):,} held", "Values that a check stopped.", series)

    def _judged(self) -> int:
        return sum(count for (_, kind), count in self._current if kind.level == Level.JUDGEMENT.value)

    def _cases(self, kind: str, title: str, more: str) -> Panel:
        cases = _cases_of(self._families).filter(kind=kind, opened_at__date__range=self._span)
        counts = [(at.date(), closed is None, 1) for at, closed in cases.values_list("opened_at", "closed_at")]
        series = self._period.totals({False: "Closed", True: "Still open"}, counts)
        headline = f"{len(counts):,} opened"
        return self._by_time(kind, title, headline, f"{more}Cases, by the day they were opened.", series)


def _cases_of(families: Sequence[Family]) -> QuerySet[Case]:
    return Case.objects.filter(Q(family__in=families) | Q(family=None))


def overdue_cases(families: Sequence[Family], today: date) -> list[Case]:
    """Actions, reviews and anything else past its date, except restricted cases."""
    kinds = [slug for slug, workflow in WORKFLOWS.items() if not workflow.restricted]
    cases = _cases_of(families).filter(kind__in=kinds, closed_at=None, due_on__lt=today)
    return list(cases.select_related("assignee").order_by("due_on", "pk"))


def overdue_panel(cases: Sequence[Case], today: date) -> Panel:
    bands = {"Up to a week": 7, "Up to a month": 31, "Longer": date.max.toordinal()}
    counts = Counter(
        (case.kind, next(name for name, most in bands.items() if (today - (case.due_on or today)).days <= most))
        for case in cases
    )
    kinds = list(dict.fromkeys(["actions", "reviews", *(case.kind for case in cases)]))
    labels = [WORKFLOWS[kind].noun.capitalize() for kind in kinds]
    series = {band: [counts[kind, band] for kind in kinds] for band in bands}
    method = "As of today, whatever the period, by how long they have been overdue."
    return Panel("overdue", "Overdue actions and reviews", f"{len(cases):,} overdue", method, "Kind", labels, series)
