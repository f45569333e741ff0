"""The records that bring a file into storage. One file can be the copy of many."""

from collections.abc import Collection, Iterator
from datetime import UTC, date, datetime, time
from itertools import islice
from typing import NamedTuple, TypeVar

from django.db.models import Q

from calculations.calendars import years_after
from calculations.engines.desk.events import LAYOUT as DESK_EVENTS
from fixings.models import Delivery, Import, RefusedFile
from marketdata.disposed import places_of
from marketdata.pins import RECEIVED, REFUSED
from marketdata.storage import stored_name

T = TypeVar("T")


class Use(NamedTuple):
    place: str
    what: str
    key: str  # the benchmark's
    first: date
    last: date
    at: datetime  # when it came
    ended_at: datetime  # when it was withdrawn or dealt with, or else the same
    sender: int | None
    serves: str  # why it is still in use


def years_before(at: datetime, years: int) -> datetime:
    return datetime.combine(years_after(at.date(), -years), at.timetz())


def batches(items: Collection[T], size: int = 400) -> Iterator[list[T]]:
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch


def places_received_in(first: date, last: date) -> list[str]:
    """Oldest first, and each received file next to its normalised copy."""
    span = datetime.combine(first, time.min, UTC), datetime.combine(last, time.max, UTC)
    delivered = Delivery.objects.filter(received_at__range=span).order_by("received_at", "pk")
    pairs = delivered.values_list("stored__digest", "stored__table_digest").iterator()
    imported = Import.objects.filter(imported_at__range=span).order_by("pk")
    refused = RefusedFile.objects.filter(refused_at__range=span).exclude(digest="").order_by("pk")
    places = places_of({"digest": digest, "table": table} for digest, table in pairs)
    places += [stored_name(RECEIVED, digest) for digest in imported.values_list("digest", flat=True)]
    places += [stored_name(REFUSED, digest) for digest in refused.values_list("digest", flat=True)]
    return list(dict.fromkeys(places))


def uses_of(places: Collection[str]) -> list[Use]:
    """Of no more than a batch."""
    digests, wanted = {place.rpartition("/")[2] for place in places}, set(places)
    return [use for find in (_delivered, _imported, _refused) for use in find(digests) if use.place in wanted]


def _delivered(digests: set[str]) -> Iterator[Use]:
    found = Delivery.objects.filter(Q(stored__digest__in=digests) | Q(stored__table_digest__in=digests))
    for each in found.select_related("stored", "benchmark", "withdrawal").order_by("pk"):
        stored, key, withdrawal = each.stored, each.benchmark.key, getattr(each, "withdrawal", None)
        days = [stored.first_at.date(), stored.last_at.date(), *map(date.fromisoformat, each.days)]
        serves = ""
        if stored.layout == DESK_EVENTS:
            serves = "A screen's events are the administrator's own record."
        elif stored.layout == "yields" and not withdrawal:
            serves = "A yield series still serves: each import of yields is checked against it."
        ended_at = withdrawal.at if withdrawal else each.received_at
        for place, form in zip(
            places_of([{"digest": stored.digest, "table": stored.table_digest}]),
            ("as received", "normalised"),
            strict=True,
        ):
            what = f"{each.name} for {key}, {form}"
            yield Use(place, what, key, min(days), max(days), each.received_at, ended_at, each.received_by_id, serves)


def _imported(digests: set[str]) -> Iterator[Use]:
    for each in Import.objects.filter(digest__in=digests).select_related("benchmark", "withdrawal"):
        key, at, withdrawal = each.benchmark.key, each.imported_at, getattr(each, "withdrawal", None)
        ended_at, serves = (withdrawal.at, "") if withdrawal else (at, "The import still serves.")
        place, what = stored_name(RECEIVED, each.digest), f"{each.name} for {key}, imported"
        yield Use(place, what, key, date.min, ended_at.date(), at, ended_at, None, serves)


def _refused(digests: set[str]) -> Iterator[Use]:
    for each in RefusedFile.objects.filter(digest__in=digests):
        key, at, serves = each.benchmark_key, each.refused_at, "" if each.seen_at else "It is still on the board."
        place, what = stored_name(REFUSED, each.digest), f"{each.name} for {key or 'no benchmark'}, refused"
        yield Use(place, what, key, at.date(), at.date(), at, each.seen_at or at, None, serves)
