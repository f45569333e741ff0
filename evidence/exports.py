"""An auditor's export of a period: its records as tables, and its stretch of the log with a proof."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from typing import IO, Any

from django.db.models import Q, QuerySet

from audit import log, merkle, tree
from audit.checkpoints import make_checkpoint
from audit.models import LogEntry, SigningKey, Verification
from audit.notes import in_base64
from benchmarks.models import MethodologyVersion, Notice
from evidence.archives import ArchiveWriter, readable
from evidence.checking.exports import ENTRIES, SIDES
from evidence.packs import ISSUED
from fixings.models import Delivery, HoldProposal, Import, Publication, Remark, Run
from governance.models import Case, Conflict, Motion, Vote
from governance.workflow import WORKFLOWS
from marketdata.models import SourceMapping
from pages.cells import cell_text, csv_lines
from people.models import Role, RoleGrant, User
from people.roles import require_role
from retention.certificates import gone
from retention.uses import batches, places_received_in, uses_of

EXPORTERS = (Role.AUDITOR, Role.COMPLIANCE)


def _tables(first: date, last: date) -> Iterator[tuple[str, QuerySet[Any], str]]:
    """Each with its columns, as `heading` or `heading=path`."""
    span = (first, last)
    cases = Case.objects.filter(kind__in=[slug for slug, each in WORKFLOWS.items() if not each.restricted])
    decisions = Motion.objects.filter(case__in=cases, put_at__date__lte=last).exclude(decided_at__date__lt=first)
    value = (
        "benchmark=determination__run__benchmark__key date=determination__run__fixing_date tenor=determination__tenor"
    )
    yield (
        "publications",
        Publication.objects.filter(fixing_date__range=span),
        "benchmark=benchmark__key date=fixing_date tenor value level sources revision "
        "version=determination__run__version__number calculated=determination__value cause late published_at "
        "simulated=determination__run__simulated entry=entry_id",
    )
    yield "remarks", Remark.objects.filter(determination__run__fixing_date__range=span), f"{value} kind text made_at"
    yield (
        "holds",
        HoldProposal.objects.filter(determination__run__fixing_date__range=span),
        f"{value} action proposed_by=by__username reason at signed_off=decision__approved "
        "decided_by=decision__by__username their_reason=decision__reason decided_at=decision__at",
    )
    yield (
        "runs",
        Run.objects.filter(fixing_date__range=span),
        "benchmark=benchmark__key date=fixing_date revision version=version__number calculated_at publish_at "
        "software simulated",
    )
    yield (
        "input",
        Delivery.objects.filter(received_at__date__range=span),
        "benchmark=benchmark__key name sha256=stored__digest rows=stored__rows channel received_at "
        "by=received_by__username token late withdrawn_at=withdrawal__at",
    )
    yield (
        "imports",
        Import.objects.filter(imported_at__date__range=span),
        "benchmark=benchmark__key name sha256=digest imported_at account withdrawn_at=withdrawal__at",
    )
    yield (
        "mappings",
        SourceMapping.objects.filter(made_at__date__lte=last),
        "source=source__key version definition made_at",
    )
    yield (
        "versions",
        MethodologyVersion.objects.filter(approved_on__isnull=False, effective_from__lte=last),
        "family=family__key number effective_from approved_by approved_on summary",
    )
    yield (
        "cases",
        cases.filter(opened_at__date__lte=last).exclude(closed_at__date__lt=first),
        "reference kind title state family=family__key opened_by=opened_by__username opened_at closed_at",
    )
    yield (
        "decisions",
        decisions,
        "reference case=case__reference body=body__name question put_at outcome decided_at paper=digest",
    )
    yield (
        "votes",
        Vote.objects.filter(motion__in=decisions),
        "decision=motion__reference voter=voter__username choice reason at",
    )
    yield (
        "conflicts",
        Conflict.objects.filter(case__in=cases, declared_at__date__range=span),
        "case=case__reference person=user__username nature declared_at",
    )
    yield (
        "roles",
        RoleGrant.objects.filter(Q(ends_on=None) | Q(ends_on__gt=first), starts_on__lte=last),
        "person=user__username role family=family_key body=membership__body__name starts_on ends_on",
    )
    yield (
        "notices",
        Notice.objects.filter(issued_at__date__range=span),
        "issued_at kind benchmark=benchmark__key title text",
    )
    yield "verifications", Verification.objects.filter(night__range=span), "night finished_at summary finding"


def _csv(records: QuerySet[Any], columns: str) -> Iterable[bytes]:
    headings, paths = zip(*((each.partition("=")[0], each.rpartition("=")[2]) for each in columns.split()), strict=True)
    rows = records.order_by("pk").values_list(*paths).iterator(chunk_size=2000)
    return (line.encode() for line in csv_lines(headings, ([cell_text(value) for value in row] for row in rows)))


def _disposed(first: date, last: date) -> Iterable[bytes]:
    disposed = gone(places_received_in(first, last))
    uses = (use for batch in batches(disposed) for use in uses_of(batch) if first <= use.at.date() <= last)
    rows = ([*map(cell_text, (use.what, use.place.rpartition("/")[2], disposed[use.place]))] for use in uses)
    return (line.encode() for line in csv_lines(("file", "sha256", "disposed_of_on"), rows))


def _hashes(first: int, end: int) -> Sequence[str]:
    return [in_base64(node) for node in tree.hashes_of(merkle.subtrees(first, end)).values()]


def write_export(stream: IO[bytes], first: date, last: date, by: User | None, at: datetime) -> None:
    """The log is one for all families, so this takes a role in all of them. It has nothing of a restricted case."""
    with log.changing():
        if by:
            require_role(by, EXPORTERS, "", at, "take the export of every family")
        make_checkpoint(at)
        log.record(ISSUED, SigningKey.objects.latest("pk"), by, at, title=f"Auditor's export, {first} to {last}")
    archive = ArchiveWriter(stream, at)
    size = archive.checkpoint.size
    # With one entry more on each side, to show that the period has no others.
    positions = LogEntry.objects.filter(position__lt=size).order_by("position").values_list("position", flat=True)
    earliest, latest = positions.filter(at__date__gte=first).first(), positions.filter(at__date__lte=last).last()
    start, end = max((size if earliest is None else earliest) - 1, 0), min(1 if latest is None else latest + 2, size)
    entries = LogEntry.objects.filter(position__gte=start, position__lt=end).order_by("position")
    archive.add(
        ENTRIES, (f"{body}\n".encode() for body in entries.values_list("body", flat=True).iterator(chunk_size=2000))
    )
    archive.add(SIDES, readable({"first": start, "before": _hashes(0, start), "after": _hashes(end, size)}))
    archive.add(
        "log/entries.csv", _csv(entries, "position at action by=actor__username record=note__title reason=note__reason")
    )
    for name, records, columns in _tables(first, last):
        archive.add(f"{name}.csv", _csv(records, columns))
    archive.add("disposed.csv", _disposed(first, last))
    archive.finish("audit export", first=first, last=last, made_at=at)
