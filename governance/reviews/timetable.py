"""When each family's next reviews are due."""

from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Min

from benchmarks.models import Family
from calculations.calendars import years_after
from governance.changes.models import Change
from governance.reviews.models import Review

TIME_TO_REVIEW = timedelta(days=60)
_EVERY = {
    Review.Subject.METHODOLOGY: (1, "The yearly review."),
    Review.Subject.STATEMENT: (2, "The two-yearly review."),
}


@dataclass(frozen=True)
class Due:
    on: date
    cause: str
    period_from: date


def next_review(family: Family, subject: Review.Subject) -> Due:
    """Counted from the approval of the last review, or else of the family's first version."""
    last = Review.objects.filter(family=family, subject=subject, state="concluded").order_by("pk").last()
    if last and last.closed_at and last.period_to:
        since, period_from = last.closed_at.date(), last.period_to + timedelta(days=1)
    else:
        since = period_from = family.versions.aggregate(first=Min("approved_on"))["first"]
    years, cause = _EVERY[subject]
    due = Due(years_after(since, years), cause, period_from)
    if subject == Review.Subject.STATEMENT and (change := _material_change(family, period_from)):
        approved_on, reference = change
        if approved_on + TIME_TO_REVIEW < due.on:
            return Due(approved_on + TIME_TO_REVIEW, f"The material change {reference}.", period_from)
    return due


def _material_change(family: Family, since: date) -> tuple[date, str] | None:
    """The first that no review's period has covered."""
    changes = Change.objects.filter(family=family, material=True, version__approved_on__gte=since)
    first = changes.select_related("version").order_by("version__approved_on", "pk").first()
    return (first.version.approved_on, first.reference) if first and first.version.approved_on else None
