"""Writes an evidence pack. Each record is the very bytes whose digest the log has, so anyone can match the two."""

import json
from collections.abc import Iterator
from datetime import date, datetime
from typing import IO, Any

from django.db.models import Q

from audit import log
from audit.actions import register
from audit.canonical import canonical, sha256
from audit.models import LogEntry
from benchmarks.models import Benchmark
from evidence.archives import ArchiveWriter, proven, readable
from evidence.checking.packs import LOG, imported_name, input_names, working_name
from evidence.gathering import Evidence
from evidence.summary import summary_of
from evidence.verifying import one_moment
from marketdata.disposed import require_kept
from marketdata.inputs import RECEIVED, TABLES
from marketdata.storage import fetch
from pages.documents.formats import as_pdf
from people.models import INSIDERS, User
from people.roles import require_role

ISSUED = register("evidence.read", "Evidence pack or auditor's export taken")


def _records(evidence: Evidence) -> Iterator[tuple[str, Any]]:
    first = evidence.runs[0]
    yield "benchmark", first.benchmark
    yield "methodology", first.version
    if first.secret:
        yield "commitment", first.secret
    yield from (
        (f"run-{run.benchmark.key}-{run.fixing_date}-revision-{run.revision}", run)
        for run in (*evidence.runs, *evidence.unpublished_runs)
    )
    yield from ((f"decision-{each.reference}", each) for each in evidence.decisions)
    for kind, records in (
        ("input", evidence.deliveries),
        ("import", evidence.imports),
        ("judgement", evidence.judgements),
        ("notice", evidence.notices),
    ):
        yield from ((f"{kind}-{number}", each) for number, each in enumerate(records, 1))


def write_pack(stream: IO[bytes], benchmark: Benchmark, day: date, by: User | None, at: datetime) -> None:
    """Of every tenor and revision of the day. Market data is licensed, so the log says who took it."""
    if by:
        require_role(by, INSIDERS, benchmark.family_key, at, "take an evidence pack")
    with one_moment():
        evidence = Evidence.of(Benchmark.objects.get(pk=benchmark.pk), day)
        records = {name: (log.subject_of(record), canonical(record.sealed())) for name, record in _records(evidence)}
        subjects = [*(subject for subject, _ in records.values()), *map(log.subject_of, evidence.determinations)]
        about = LogEntry.objects.filter(Q(subject__in=subjects) | Q(position__in=evidence.earlier_entries))
        entries = list(about.exclude(action=ISSUED.code).order_by("position"))
    require_kept((pin for run in evidence.runs for pin in run.inputs), evidence.runs[0])
    with log.changing():
        log.record(ISSUED, evidence.runs[0], by, at)
    archive = ArchiveWriter(stream, at)
    archive.add("summary.pdf", as_pdf(summary_of(evidence, archive.checkpoint, archive.verifier)))
    archive.add(LOG, readable([proven(entry, archive.checkpoint.size) for entry in entries]))
    for name, (_, text) in records.items():
        archive.add(f"records/{name}.json", text.encode())
    for decision in evidence.decisions:
        archive.add(f"papers/{decision.reference}.json", canonical(decision.paper).encode())
    for run in (*evidence.runs, *evidence.unpublished_runs):
        working = [each.sealed() | {"working": json.loads(each.working)} for each in run.determinations.all()]
        archive.add(working_name(run.sealed()), readable(working))
    for pin in (pin for run in evidence.runs for pin in run.inputs):
        received, table = input_names(pin)
        archive.add(received, fetch(RECEIVED, pin["digest"]))
        archive.add(table, fetch(TABLES, pin["table"]))
    for batch in evidence.imports:
        listed = canonical(batch.listed()).encode()
        archive.add(imported_name(sha256(listed)), listed)
    if secret := evidence.runs[0].secret:
        archive.add("secret.json", readable({"secret": secret.secret}))
    archive.finish("evidence pack", benchmark=benchmark.key, date=day, made_at=at)
