"""Which stored market data is past its retention period, and why the rest stays."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date, datetime
from typing import NamedTuple

from django.db.models import Max, Q

from benchmarks.rulebook import Rulebook
from fixings.models import Publication, Run
from governance.workflow import WORKFLOWS
from retention.covering import RESTRICTED, Holds, Reach, days_of, reaches_of
from retention.uses import Use, batches, uses_of, years_before

_ABOUT_VALUES = ("errors", "escalations", "complaints", "reports")


class Fate(NamedTuple):
    place: str
    what: str
    last_used: date
    kept: str  # why, or empty if it is due


def fates_of(places: Collection[str], years: int, at: datetime) -> Iterator[Fate]:
    """A file stays if any record that shares it must."""
    cutoff, holds = years_before(at, years), Holds()
    cases = list(_cases(cutoff))
    for batch in batches(places):
        uses, by_place = uses_of(batch), defaultdict(list)
        work = _work_on(uses)
        for use in uses:
            moments = [each for day, each in work[use.key].items() if use.first <= day <= use.last]
            last = max([use.ended_at, *filter(None, moments)])
            why = (
                use.serves
                or ("A value of its day is not yet published." if None in moments else "")
                or (f"It was last used on {last:%F}." if last > cutoff else "")
                or holds.on_work_of(use.sender)
                or holds.on_days(use.key, use.first, use.last)
                or next((each.why for each in cases if each.meets(use.key, use.first, use.last)), "")
            )
            by_place[use.place].append(Fate(use.place, use.what, last.date(), why))
        for place in batch:
            if fates := by_place[place]:
                why = next((each.kept for each in fates if each.kept), "")
                yield Fate(place, fates[0].what, max(each.last_used for each in fates), why)


def _cases(cutoff: datetime) -> Iterator[Reach]:
    rulebook = Rulebook()
    for workflow in (WORKFLOWS[slug] for slug in _ABOUT_VALUES):
        # A complaint or report names no day, so it would keep every file long after it had closed.
        recent = Q(closed_at=None) if workflow.restricted else Q(closed_at=None) | Q(closed_at__gt=cutoff)
        for case in workflow.cases().filter(recent):
            state = f"closed on {case.closed_at:%F}" if case.closed_at else "is open"
            why = RESTRICTED if workflow.restricted else f"{case.reference} {state}."
            yield from reaches_of(rulebook, case, *days_of(case), why)


def _work_on(uses: list[Use]) -> dict[str, dict[date, datetime | None]]:
    """By benchmark and day, its last run or publication; or None while a run waits."""
    found: dict[str, dict[date, datetime | None]] = defaultdict(dict)
    for key in {use.key for use in uses}:
        own = [use for use in uses if use.key == key]
        days = {"benchmark__key": key, "fixing_date__range": (min(e.first for e in own), max(e.last for e in own))}
        runs, published = Run.objects.filter(**days).order_by(), Publication.objects.filter(**days).order_by()
        moments = [
            *runs.values_list("fixing_date").annotate(Max("calculated_at")),
            *published.values_list("fixing_date").annotate(Max("published_at")),
        ]
        found[key].update(sorted(moments))
        found[key].update(dict.fromkeys(runs.filter(open__isnull=False).values_list("fixing_date", flat=True)))
    return found
