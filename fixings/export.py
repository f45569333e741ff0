"""Published values as rows, the same for the command line and for downloads."""

from collections.abc import Iterator
from itertools import groupby

from calculations.instants import utc_text
from calculations.tenors import months
from fixings.models import Publication, Remark
from fixings.models.publications import PublicationQuerySet

HEADINGS = (
    *("date", "tenor", "value", "level", "source", "version", "revision"),
    *("judgement", "escalation", "seed", "published_at"),
)


def export_rows(publications: PublicationQuerySet) -> Iterator[tuple[str, ...]]:
    ordered = publications.current().with_record().order_by("fixing_date").iterator(chunk_size=900)
    for _, of_day in groupby(ordered, key=lambda publication: publication.fixing_date):
        yield from map(_row, sorted(of_day, key=lambda publication: months(publication.tenor)))


def _row(publication: Publication) -> tuple[str, ...]:
    run, remarks = publication.determination.run, publication.determination.remarks.all()
    return (
        publication.fixing_date.isoformat(),
        publication.tenor,
        publication.value,
        publication.level,
        ";".join(publication.sources),
        run.version.number,
        str(publication.revision),
        " ".join(remark.text for remark in remarks if remark.kind == Remark.Kind.JUDGEMENT),
        " ".join(remark.text for remark in remarks if remark.kind == Remark.Kind.ESCALATION),
        run.seed,
        utc_text(publication.published_at),
    )
