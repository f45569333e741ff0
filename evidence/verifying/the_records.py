"""Each record against the digest that the log last took of it, and each stored file against its name."""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import groupby, islice
from operator import attrgetter
from typing import Any, NamedTuple

from django.apps import apps
from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Exists, ForeignKey, Model, OuterRef, Q, QuerySet

from audit.actions import Action
from audit.canonical import digest_of
from audit.log import subject_of
from audit.models import Guarded, LogEntry, Verification
from evidence.verifying.the_log import Differs
from fixings import actions
from fixings.desk.replay import chain_differences
from fixings.models import (
    DeskDay,
    DeskEvent,
    Determination,
    EscalationNote,
    HoldDecision,
    HoldProposal,
    Import,
    ImportWithdrawal,
    Publication,
    RefusedFile,
    Remark,
    Run,
    TapeLine,
    Withdrawal,
)
from fixings.replay import record_differences
from governance import actions as governance_actions
from governance.models import Attachment, Case, Conflict, Motion, Vote
from governance.workflow import WORKFLOWS
from marketdata.inputs import RECEIVED, REFUSED, TABLES
from marketdata.models import StoredInput
from marketdata.storage import is_sound, stored_name
from people.models import RoleGrant, User
from retention.certificates import certificate_faults, gone

_AT_ONCE = 400
Facts = Mapping[str, Any]


class Part(NamedTuple):
    """A kind of record that the log holds among the facts of an entry about another."""

    model: type[Model]
    name: str
    parent: str  # the path to that other
    actions: Sequence[Action]
    logged: Callable[[Facts], Facts] = lambda facts: facts
    sealed: Callable[[Any], Facts] = lambda record: record.sealed()


_PARTS = (
    Part(Vote, "vote", "motion", [governance_actions.VOTE_CAST]),
    Part(Conflict, "declared conflict", "case", [governance_actions.CONFLICT_DECLARED]),
    Part(HoldProposal, "proposal", "determination", [actions.HOLD_PROPOSED]),
    Part(
        HoldDecision,
        "sign-off",
        "proposal.determination",
        [actions.HOLD_SIGNED_OFF, actions.HOLD_DECLINED],
        lambda facts: {name: fact for name, fact in facts.items() if name != "remark"},
    ),
    Part(
        Remark,
        "remark",
        "determination",
        [actions.REMARK_ADDED, actions.HOLD_SIGNED_OFF],
        lambda facts: facts.get("remark", facts),
    ),
    Part(EscalationNote, "note of escalation", "event.day", [actions.SCREEN_NOTED]),
    Part(
        Withdrawal,
        "withdrawal",
        "delivery",
        [actions.INPUT_WITHDRAWN],
        sealed=lambda each: {"digest": each.delivery.stored.digest, "at": each.at},
    ),
    Part(
        ImportWithdrawal,
        "withdrawal",
        "batch",
        [actions.IMPORT_WITHDRAWN],
        sealed=lambda each: {"digest": each.batch.digest, "at": each.at},
    ),
)
# Sealed within another record, which is checked. A model that is not named here must have entries of its own.
_WITHIN = {StoredInput, DeskEvent, TapeLine, Publication, Case, *(part.model for part in _PARTS)}
# The rows of these that must have an entry. Any other is checked if it has one.
_OWED: dict[type[Model], Q] = {
    Determination: Q(held=True),
    LogEntry: Q(pk__in=[]),
    RoleGrant: Q(membership=None),
    User: Q(grants__isnull=False),
    Verification: Q(finished_at__isnull=False, finding=""),  # one that failed may have found a log that takes no entry
}


def check_records(labels: set[str]) -> tuple[int, int, int]:
    """Counts the records, the files, and the files disposed of. `labels` are of the models that the log is about."""
    models = {model._meta.label_lower: model for model in apps.get_models() if hasattr(model, "sealed")}
    for unknown in sorted(labels - models.keys())[:1]:
        raise Differs(f"The log has entries about {unknown}, which this release does not know.")
    _check_links()
    # What a run relies on comes before the run, so that the record named is the one that was changed.
    of_runs = (Run, Determination)
    records = sum(_check_subjects(model) for model in models.values() if model not in {*_WITHIN, *of_runs})
    records += sum(map(_check_parts, _PARTS))
    _check_governance()
    records += _check_runs() + sum(map(_check_subjects, of_runs))
    for day in DeskDay.objects.prefetch_related("benchmark", "version").iterator(chunk_size=_AT_ONCE):
        with _reading(day):
            for difference in chain_differences(day):
                raise Differs(f"{day}: {difference}")
    for fault in certificate_faults():
        raise Differs(fault)
    return records, *_check_files()


def _named(record: Model) -> str:
    title = record.reference if isinstance(record, Case) else record  # a case's title may be restricted
    return f"{str(record._meta.verbose_name).capitalize()} “{title}”"


@contextmanager
def _reading(record: Model) -> Iterator[None]:
    """An edit can leave a field that no longer parses."""
    try:
        yield
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, ObjectDoesNotExist) as error:
        raise Differs(f"{_named(record)}, or a part of it, is damaged and cannot be read.") from error


def _check_links() -> None:
    """Many records are checked through the one that they belong to, so one that belongs to none would be missed."""
    for model in apps.get_models():
        for link in model._meta.local_concrete_fields:
            if isinstance(link, ForeignKey) and vars(link)["db_constraint"]:
                target = link.target_field.model._base_manager.filter(pk=OuterRef(link.attname))
                rows = model._base_manager.filter(~Exists(target), **{f"{link.attname}__isnull": False})
                for pk in rows.order_by().values_list("pk", flat=True)[:1]:
                    kind, other = str(model._meta.verbose_name), link.target_field.model._meta.verbose_name
                    raise Differs(f"{kind.capitalize()} number {pk} belongs to a {other} that does not exist.")


def _check_runs() -> int:
    count, runs = 0, Run.objects.order_by("pk").prefetch_related("benchmark", "version", "secret")
    for run in runs.iterator(chunk_size=_AT_ONCE):
        determinations = list(run.determinations.all())
        with _reading(run):
            for difference in record_differences(run, determinations):
                raise Differs(f"{run} ({run.benchmark.key}): {difference}")
        count += len(determinations)
    return count + Publication.objects.count()


def _check_subjects(model: Any) -> int:
    entries = LogEntry.objects.filter(subject__startswith=f"{model._meta.label_lower}:")
    owed = set(model._default_manager.filter(_OWED[model]).values_list("pk", flat=True)) if model in _OWED else None
    rows = model._default_manager.order_by("pk")
    if owed is not None:
        rows = rows.filter(
            pk__in=owed | {int(each.partition(":")[2]) for each in entries.values_list("subject", flat=True)}
        )
    links = [field.name for field in model._meta.concrete_fields if field.is_relation and not field.auto_created]
    records, count = rows.prefetch_related(*links).iterator(chunk_size=_AT_ONCE), 0
    while chunk := {subject_of(each): each for each in islice(records, _AT_ONCE)}:
        about = LogEntry.objects.filter(subject__in=list(chunk)).order_by("subject", "position")
        taken = about.values_list("subject", "position", "action", "body", named=True).iterator(chunk_size=2000)
        differing = {name: _differing_entry(chunk[name], own) for name, own in groupby(taken, attrgetter("subject"))}
        for subject, record in chunk.items():
            if subject not in differing:
                raise Differs(f"{_named(record)} is not in the log.")
            if differing[subject] is not None:
                raise Differs(f"{_named(record)} is not as log entry {differing[subject]} recorded it.")
        count += len(chunk)
    if entries.values("subject").distinct().count() != count:
        raise Differs(_first_missing(model, entries))
    return count


def _differing_entry(record: Any, entries: Iterable[Any]) -> int | None:
    """It must match its last entry and, once it is final, every entry, so that no later one can bless an edit."""
    with _reading(record):
        digest = digest_of(record.sealed())
    is_final, differing = getattr(record, "final_when", "") == Guarded.final_when, None
    for entry in entries:
        is_final = is_final or entry.action in getattr(record, "final_from", ())
        differing = None if json.loads(entry.body)["record"] == digest else entry.position
        if is_final and differing is not None:
            break
    return differing


def _first_missing(model: Any, entries: QuerySet[LogEntry]) -> str:
    for entry in entries.select_related("note").order_by("position").iterator(chunk_size=_AT_ONCE):
        if not model._default_manager.filter(pk=entry.subject.partition(":")[2]).exists():
            kind = str(model._meta.verbose_name).capitalize()
            return f"{kind} “{entry.note.title}”, of log entry {entry.position}, is gone."
    return f"The log has entries about {model._meta.verbose_name_plural} that are gone."


def _check_parts(part: Part) -> int:
    entries = LogEntry.objects.filter(action__in=[action.code for action in part.actions]).order_by("position")
    logged: Counter[tuple[str, str]] = Counter()
    positions = {}
    for entry in entries.iterator(chunk_size=_AT_ONCE):
        if facts := part.logged(entry.content["facts"]):
            logged[place := (entry.subject.partition(":")[2], digest_of(facts))] += 1
            positions[place] = entry.position
    count = logged.total()
    for record in part.model._default_manager.order_by("pk").iterator(chunk_size=_AT_ONCE):
        parent = attrgetter(part.parent)(record)
        with _reading(parent):
            logged[place := (str(parent.pk), digest_of(part.sealed(record)))] -= 1
        if logged[place] < 0:
            raise Differs(f"{_named(parent)} has a {part.name} that is not as the log recorded it.")
    for place in +logged:
        entry = entries.get(position=positions[place])
        raise Differs(f"The {part.name} on “{entry.note.title}”, of log entry {entry.position}, is gone.")
    return count


def _check_governance() -> None:
    for motion in Motion.objects.iterator(chunk_size=_AT_ONCE):
        if digest_of(motion.paper) != motion.digest:
            raise Differs(f"{_named(motion)} has another paper than was put.")
    strays = Case.objects.all()
    for workflow in WORKFLOWS.values():
        strays = strays.exclude(pk__in=workflow.model._default_manager.values("pk"))
    for case in strays[:1]:
        raise Differs(f"{_named(case)} is not in the log.")


def named_files(disposed: set[str] | None = None) -> Iterator[tuple[str, str, str]]:
    """Those that must be in storage. The places of the rest are added to `disposed`."""
    indexed = _indexed_files()
    while chunk := list(islice(indexed, _AT_ONCE)):
        absent = gone({place for place, _, _ in chunk})
        if disposed is not None:
            disposed.update(absent)
        yield from (each for each in chunk if each[0] not in absent)


def _indexed_files() -> Iterator[tuple[str, str, str]]:
    """Each file's place, its digest, and what it is."""
    for digest, table, name in StoredInput.objects.values_list("digest", "table_digest", "deliveries__name").iterator():
        yield stored_name(RECEIVED, digest), digest, f"The stored input “{name or digest}”"
        yield stored_name(TABLES, table), table, f"The normalised copy of the stored input “{name or digest}”"
    for batch in Import.objects.iterator():
        yield stored_name(RECEIVED, batch.digest), batch.digest, f"The imported file “{batch.name}”"
    for refused in RefusedFile.objects.exclude(digest="").iterator():
        yield stored_name(REFUSED, refused.digest), refused.digest, _named(refused)
    for each in Attachment.objects.select_related("case").iterator():
        yield each.stored_name, each.digest, f"A file attached to {each.case.reference}"


def _check_files() -> tuple[int, int]:
    count, disposed = 0, set[str]()
    for place, digest, name in named_files(disposed):
        # A disposal may be under way, and have taken it only now.
        if is_sound(place, digest):
            count += 1
        elif gone([place]):
            disposed.add(place)
        else:
            raise Differs(f"{name} is missing, or no longer matches its digest: {place}.")
    return count, len(disposed)
