"""The publication calendar, and the notices."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime, timedelta
from itertools import groupby
from urllib.parse import urlsplit

from django.conf import settings
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.feedgenerator import Atom1Feed
from django.utils.html import escape

from benchmarks.models import Benchmark, Notice
from benchmarks.rulebook import Fixing, Rulebook
from calculations.calendars import LAST_DATE, every_day
from calculations.errors import Refusal
from outbox.mail import site_address
from pages.documents import Document, Table
from pages.documents.formats import without_controls
from pages.tags import clock, moment

LONGEST_CALENDAR = timedelta(days=731)
_USUAL_CALENDAR = timedelta(days=90)
_IN_FEED = 100


def calendar_span(first: date | None, last: date | None, today: date) -> tuple[date, date]:
    first = first or today
    return first, last or min(first + _USUAL_CALENDAR, LAST_DATE)


def _require_span(first: date, last: date) -> None:
    if not timedelta() <= last - first <= LONGEST_CALENDAR:
        raise Refusal("A calendar runs forwards, for at most two years.")


def publication_rows(
    rulebook: Rulebook, benchmarks: Iterable[Benchmark], first: date, last: date
) -> list[tuple[str, ...]]:
    _require_span(first, last)
    fixings = [fixing for each in benchmarks for fixing in rulebook.fixings(each, first, last)]
    return [
        (str(each.date), each.benchmark.key, each.times.publish_at.astimezone(each.parameters.zone).isoformat())
        for each in sorted(fixings, key=lambda fixing: fixing.times.publish_at)
    ]


def _closures(published: dict[date, dict[str, bool]]) -> Iterator[tuple[str, str, str]]:
    """Weekdays in a row on which the same benchmarks are missing share a line."""

    def missing(day: date) -> str:
        closed, rest = ([name for name, has in published[day].items() if has == wanted] for wanted in (False, True))
        if len(closed) <= max(len(rest), 1):
            return "; ".join(closed)
        return f"All but {'; '.join(rest)}" if rest else "All"

    for names, stretch in groupby(sorted(day for day in published if day.weekday() < 5), missing):
        if names:
            days = list(stretch)
            yield f"{days[0]:%F, %a}", f"{days[-1]:%F, %a}", names


def _planned_time(fixing: Fixing) -> str:
    return clock(fixing.parameters.timetable(fixing.date).publish_at, fixing.parameters.zone)


def _usual_times(fixings: Iterable[Fixing]) -> Iterable[str]:
    """Under one version the time changes only with the clocks, so one day stands for all that are like it."""
    unlike: dict[object, Fixing] = {}
    for fixing in fixings:
        zone, closes = fixing.parameters.zone, datetime.combine(fixing.date, fixing.parameters.window_end)
        after = closes + timedelta(days=1, seconds=fixing.parameters.publication_delay_seconds)
        clocks = {(zone.utcoffset(each), zone.tzname(each)) for each in (closes - timedelta(days=1), after)}
        unlike.setdefault((fixing.version.pk, *clocks) if len(clocks) == 1 else fixing.date, fixing)
    return dict.fromkeys(map(_planned_time, unlike.values()))


def calendar_document(rulebook: Rulebook, benchmarks: Iterable[Benchmark], first: date, last: date) -> Document:
    _require_span(first, last)
    times, changes, published = [], [], dict[date, dict[str, bool]]()
    for benchmark in benchmarks:
        days = [
            d for d in every_day(first, last) if rulebook.version_on(benchmark, d) and not benchmark.has_ceased_by(d)
        ]
        if not days:
            continue
        fixings = {each.date: each for each in rulebook.fixings(benchmark, first, last)}
        usual = _usual_times(fixings.values())
        for day, fixing in fixings.items():
            if fixing.delayed_to and fixing.times.publish_at != fixing.parameters.timetable(day).publish_at:
                delayed = clock(fixing.times.publish_at, fixing.parameters.zone)
                changes.append((day, benchmark.name, f"Delayed to {delayed}"))
        if days[0] > first:
            changes.append((days[0], benchmark.name, "Starts"))
        if days[-1] < last or days[-1] == benchmark.last_day:
            changes.append((days[-1], benchmark.name, "Last day"))
        calendar = rulebook.nearest_methodology(benchmark, days[0]).parameters.calendar
        times.append((benchmark.name, ", ".join(usual), calendar, str(len(fixings))))
        for day in days:
            published.setdefault(day, {})[benchmark.name] = day in fixings
    tables = [
        Table("Times of publication", ("Benchmark", "Published at", "Calendar", "Days"), times),
        Table("Weekdays with no publication", ("From", "To", "Of"), list(_closures(published))),
        Table(
            "Delays, starts and ends",
            ("Day", "Benchmark", "What"),
            [(f"{day:%F, %a}", name, what) for day, name, what in sorted(changes)],
        ),
    ]
    lead = f"From {first} to {last}, with the closures, delays and changes announced so far."
    return Document("Publication calendar", lead, tables)


def as_icalendar(rulebook: Rulebook, benchmarks: Iterable[Benchmark], first: date, last: date, at: datetime) -> bytes:
    import icalendar  # slow to import

    _require_span(first, last)
    calendar = icalendar.Calendar({"version": "2.0", "prodid": "-//Fixbook//Publication calendar//EN"})
    for benchmark in benchmarks:
        for fixing in rulebook.fixings(benchmark, first, last):
            event = icalendar.Event()
            event.add("uid", f"{benchmark.key}-{fixing.date}@{urlsplit(settings.SITE_URL).hostname}")
            event.add("dtstamp", at)
            event.add("dtstart", fixing.times.publish_at.astimezone(UTC))
            event.add("summary", without_controls(f"{benchmark} is published"))
            event.add("url", site_address(benchmark.get_absolute_url()))
            event.add("transp", "TRANSPARENT")
            calendar.add_component(event)
    return bytes(calendar.to_ical())


NOTICE_HEADINGS = ("issued_at", "kind", "family", "benchmark", "title", "text")


def notice_rows(notices: QuerySet[Notice]) -> list[Sequence[str]]:
    found = notices.select_related("family", "benchmark")
    return [
        (moment(each.issued_at), each.kind, each.family_key, each.benchmark_key, each.title, each.text)
        for each in found
    ]


def as_atom(notices: QuerySet[Notice]) -> str:
    page, lead = site_address(reverse("notices")), "Delays, corrections and changes, as they were announced."
    feed = Atom1Feed(
        "Notices", page, lead, author_name=settings.ADMINISTRATOR, feed_url=site_address(reverse("notices-feed"))
    )
    for notice in notices[:_IN_FEED]:
        link, shown_at = site_address(notice.get_absolute_url()), notice.public_at or notice.issued_at
        # An Atom summary is HTML here, so the text is escaped once more than XML does.
        summary = escape(without_controls(notice.text)).replace("\n", "<br>")
        feed.add_item(
            without_controls(notice.title),
            link,
            summary,
            unique_id=link,
            updateddate=shown_at,
            categories=[notice.kind],
        )
    return feed.writeString("utf-8")
