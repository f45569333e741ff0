"""What the certificates of disposal account for."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date, datetime

from django.core.files.storage import default_storage

from audit.log import subject_of
from audit.models import LogEntry
from fixings.models import Run
from marketdata.disposed import places_of
from retention.models import FEWEST_YEARS, Certificate, Disposal, DisposedFile
from retention.uses import batches, uses_of, years_before

ERASED_NOTE = {"salt": "", "title": "Erased", "reason": "", "path": ""}


def gone(places: Collection[str]) -> dict[str, date]:
    """Those that are absent, and may be. A certificate is void for a file that came, or was read, again."""
    found: dict[str, date] = {}
    for batch in batches(places):
        certified = {place: at for place, at in _certified(batch).items() if not default_storage.exists(place)}
        used = _last_needed(certified) if certified else {}
        found |= {
            place: at.date()
            for place, at in certified.items()
            if all(each <= years_before(at, FEWEST_YEARS) for each in used[place])
        }
    return found


def _certified(places: list[str]) -> dict[str, datetime]:
    rows = DisposedFile.objects.filter(place__in=places).order_by("certificate__at")
    listed = list(rows.values_list("place", "certificate__disposal", "certificate__at"))
    disposals = Disposal.objects.filter(pk__in={disposal for _, disposal, _ in listed})
    spared = {pk: set(each) for pk, each in disposals.values_list("pk", "spared")}
    return {place: at for place, disposal, at in listed if place not in spared[disposal]}


def _last_needed(places: Collection[str]) -> dict[str, list[datetime]]:
    uses, moments = uses_of(places), defaultdict(list)
    for use in uses:
        moments[use.place].append(use.at)
    corrections = Run.objects.filter(benchmark__key__in={use.key for use in uses}, revision__gt=1)
    for pins, at in corrections.values_list("inputs", "calculated_at"):
        for place in places_of(pins):
            moments[place].append(at)
    return moments


def erased_notes() -> set[int]:
    lists = Certificate.objects.values_list("notes", flat=True)
    return {each for notes in lists if isinstance(notes, list) for each in notes if isinstance(each, int)}


def certificate_faults() -> Iterator[str]:
    """Beyond matching its own entry, a certificate needs two people's entries, and lists only what they saw."""
    for certificate in Certificate.objects.select_related("disposal").iterator(chunk_size=10):
        disposal = certificate.disposal
        actors = dict(LogEntry.objects.filter(subject=subject_of(disposal)).values_list("action", "actor"))
        if len({actors.get("disposals.propose"), actors.get("disposals.approve")} - {None}) != 2:
            yield f"The log does not show that two people agreed to the disposal {disposal.reference}."
        elif set(certificate.files.values_list("place", flat=True)) != {place for place, *_ in disposal.files}:
            yield f"The certificate of {disposal.reference} lists other files than were approved."
