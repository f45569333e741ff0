"""The values of other days, and of other benchmarks, that a calculation and its checks read."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import Q

from benchmarks.rulebook import Fixing
from calculations.checks import Past
from calculations.results import EarlierValue, History, Level
from fixings.models import Determination, Import, ImportedValue, Publication
from fixings.models.imports import IMPORTED_REVISION
from fixings.models.runs import decimal_of


class Known(NamedTuple):
    value: str
    level: str
    revision: int
    published: bool


KnownValues = Mapping[tuple[date, str], Known]


def imported_values(key: str, dates: Collection[date] | None = None) -> dict[tuple[date, str], Known]:
    found = ImportedValue.objects.standing(key).filter(Q() if dates is None else Q(fixing_date__in=dates))
    rows = found.values_list("fixing_date", "tenor", "value", "level")
    return {(day, tenor): Known(value, level, IMPORTED_REVISION, True) for day, tenor, value, level in rows}


def published_values(key: str, dates: Collection[date]) -> dict[tuple[date, str], Known]:
    """By Fixbook or, on dates that it has not run, before it."""
    found = Publication.objects.current().filter(benchmark__key=key, fixing_date__in=dates)
    rows = found.values_list("fixing_date", "tenor", "value", "level", "revision")
    own = {(day, tenor): Known(value, level, revision, True) for day, tenor, value, level, revision in rows}
    others = set(dates) - {day for day, _ in own}
    return imported_values(key, others) | own if others else own


def known_values(key: str, dates: Sequence[date]) -> KnownValues:
    """Held values are among them: what is calculated from one waits for it, and does not go without."""
    held = Determination.objects.filter(
        run__open__isnull=False, run__benchmark__key=key, run__fixing_date__in=dates, publication__isnull=True
    )
    rows = held.values_list("run__fixing_date", "tenor", "value", "level", "run__revision")
    unpublished = {(day, tenor): Known(value, level, revision, False) for day, tenor, value, level, revision in rows}
    return unpublished | published_values(key, dates)


def series_read(fixing: Fixing) -> tuple[str, tuple[date, ...]]:
    """Whose values the engine reads, and on which dates."""
    earlier = fixing.calendar.days_before(fixing.date, fixing.parameters.lookback_days)
    underlying = fixing.parameters.underlying_key
    return (underlying, (fixing.date, *earlier)) if underlying else (fixing.benchmark.key, earlier)


def as_history(known: KnownValues) -> History:
    return {place: EarlierValue(decimal_of(each.value), Level(each.level)) for place, each in known.items()}


def pinned(known: KnownValues) -> list[list[Any]]:
    return [[day.isoformat(), tenor, *each[:3]] for (day, tenor), each in sorted(known.items())]


def unpinned(rows: Iterable[Sequence[Any]]) -> dict[tuple[date, str], Known]:
    return {(date.fromisoformat(day), tenor): Known(v, level, rev, True) for day, tenor, v, level, rev in rows}


def past_of(fixing: Fixing) -> Past:
    dates = fixing.calendar.days_before(fixing.date, fixing.parameters.stale_days - 1)
    history = as_history(published_values(fixing.benchmark.key, dates))
    latest: dict[str, tuple[date, Decimal]] = {}
    for (day, tenor), earlier in sorted(history.items()):
        if earlier.value is not None:
            latest[tenor] = day, earlier.value
    older = Publication.objects.current().filter(benchmark=fixing.benchmark, fixing_date__lt=fixing.date)
    lacking = set(fixing.parameters.tenors) - latest.keys()
    for tenor in lacking if lacking and older.exists() else ():
        found = older.filter(tenor=tenor).exclude(value="").order_by("-fixing_date").values_list("fixing_date", "value")
        for day, value in found[:1]:
            latest[tenor] = day, Decimal(value)
    return Past(fixing.date, dates, history, latest)


def imports_read(series: str, known: KnownValues) -> dict[tuple[date, str], Import]:
    """The import that had each of those values that are marked as imported, even if it has been withdrawn since."""
    wanted = {(*place, *each[:2]) for place, each in known.items() if each.revision == IMPORTED_REVISION}
    found = ImportedValue.objects.filter(batch__benchmark__key=series, fixing_date__in={day for day, *_ in wanted})
    return {
        (each.fixing_date, each.tenor): each.batch
        for each in found.prefetch_related("batch").order_by("-pk")
        if (each.fixing_date, each.tenor, each.value, each.level) in wanted
    }
