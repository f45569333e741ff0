"""Counts of publications over any span of dates, without reading them all for each page.

Publications are final, and are numbered in the order of their commits. So a process keeps its counts by month, and
before each use checks that the last one that it counted is still on record, and adds those that have come since.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from django.db import connection
from django.db.models import Count, Q, QuerySet, TextField
from django.db.models.functions import Cast

from fixings.models import Publication


class Kind(NamedTuple):
    level: str
    sources: str  # as JSON
    late: bool
    is_correction: bool


Tallies = Counter[tuple[date, Kind]]


@dataclass(frozen=True)
class _Kept:
    last: int = 0
    leaf_hash: str = ""  # of that publication's log entry, which tells a restored or other database
    by_family: dict[int, Tallies] = field(default_factory=dict)


_kept: dict[str, _Kept] = {}


def _counted(publications: QuerySet[Publication]) -> Iterator[tuple[int, date, Kind, int]]:
    described = publications.annotate(names=Cast("sources", TextField()), is_correction=Q(corrects__isnull=False))
    rows = described.values_list("benchmark__family", "fixing_date", "level", "names", "late", "is_correction")
    for family, day, level, sources, late, is_correction, count in rows.annotate(Count("pk")).order_by():
        yield family, day, Kind(level, sources, late, is_correction), count


def by_day(publications: QuerySet[Publication]) -> Tallies:
    tallies = Tallies()
    for _, day, kind, count in _counted(publications):
        tallies[day, kind] += count
    return tallies


def _up_to_date() -> _Kept:
    marks, name = Publication.objects.values_list("pk", "entry__leaf_hash"), connection.settings_dict["NAME"]
    kept, newest = _kept.get(name, _Kept()), marks.order_by("pk").last()
    if newest is None:
        return _Kept()
    if newest == (kept.last, kept.leaf_hash):
        return kept
    if marks.filter(pk=kept.last).first() != (kept.last, kept.leaf_hash):
        kept = _Kept()
    # A copy, since another thread may be reading what is kept.
    by_family = {family: tallies.copy() for family, tallies in kept.by_family.items()}
    for family, day, kind, count in _counted(Publication.objects.filter(pk__gt=kept.last, pk__lte=newest[0])):
        by_family.setdefault(family, Tallies())[day.replace(day=1), kind] += count
    kept = _kept[name] = _Kept(*newest, by_family)
    return kept


def by_month(families: Collection[int], first: date, last: date) -> Tallies:
    """As `by_day` of every revision in the span, but with each whole month's counts on its first day."""
    kept = _up_to_date()
    start, end = (first - timedelta(days=1)).replace(day=1) + timedelta(days=31), last + timedelta(days=1)
    start, end = start.replace(day=1), end.replace(day=1)
    published = Publication.objects.filter(benchmark__family__in=families, pk__lte=kept.last)
    if start >= end:
        return by_day(published.filter(fixing_date__range=(first, last)))
    ends = Q(fixing_date__gte=first, fixing_date__lt=start) | Q(fixing_date__gte=end, fixing_date__lte=last)
    tallies = by_day(published.filter(ends))
    for family in families:
        tallies.update({key: n for key, n in kept.by_family.get(family, Tallies()).items() if start <= key[0] < end})
    return tallies
