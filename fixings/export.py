"""Published values as rows, the same for the command line and for downloads."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from heapq import merge
from itertools import groupby
from operator import itemgetter

from calculations.instants import utc_text
from calculations.tenors import months
from fixings.models import Publication, Remark
from fixings.models.imports import ImportedValueQuerySet
from fixings.models.publications import PublicationQuerySet
from marketdata.simulator import SIMULATED_PREFIX

HEADINGS = (
    *("date", "tenor", "value", "level", "source", "version", "revision"),
    *("judgement", "escalation", "seed", "published_at"),
)


def export_rows(publications: PublicationQuerySet, known_at: datetime | None = None) -> Iterator[tuple[str, ...]]:
    ordered = publications.current().with_record().order_by("fixing_date").iterator(chunk_size=900)
    for _, of_day in groupby(ordered, key=lambda publication: publication.fixing_date):
        yield from (_row(each, known_at) for each in sorted(of_day, key=lambda publication: months(publication.tenor)))


def with_imported(rows: Iterable[tuple[str, ...]], imported: ImportedValueQuerySet) -> Iterator[tuple[str, ...]]:
    """Each has the source `imported`, and nothing of a run."""
    found = imported.values_list("fixing_date", "tenor", "value", "level")
    earlier = [(day.isoformat(), *rest, "imported", *[""] * (len(HEADINGS) - 5)) for day, *rest in found]
    return merge(sorted(earlier, key=lambda row: (row[0], months(row[1]))), rows, key=itemgetter(0))


def has_simulated(publications: PublicationQuerySet, imported: ImportedValueQuerySet) -> bool:
    return publications.any_simulated() or imported.filter(batch__name__startswith=SIMULATED_PREFIX).exists()


def remarks_on(publication: Publication, kind: Remark.Kind, known_at: datetime | None) -> str:
    remarks = publication.determination.remarks.all()
    return " ".join(each.text for each in remarks if each.kind == kind and each.made_at <= (known_at or each.made_at))


def _row(publication: Publication, known_at: datetime | None) -> tuple[str, ...]:
    run = publication.determination.run
    return (
        publication.fixing_date.isoformat(),
        publication.tenor,
        publication.value,
        publication.level,
        ";".join(publication.sources),
        run.version.number,
        str(publication.revision),
        remarks_on(publication, Remark.Kind.JUDGEMENT, known_at),
        remarks_on(publication, Remark.Kind.ESCALATION, known_at),
        run.seed,
        utc_text(publication.published_at),
    )
