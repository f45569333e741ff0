"""Publishes what is ready of a run, at its time and not before."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime

from django.db import transaction
from django.db.models import Max, Q

from audit import log
from audit.checkpoints import checkpoint_publication
from benchmarks.interruptions import standing_on
from benchmarks.models import Interruption, Notice
from benchmarks.notices import issue_notice
from calculations.results import Level
from fixings import actions
from fixings.clock import Clock
from fixings.desk.remarks import remark_on_judgements
from fixings.earlier_values import published_values
from fixings.judgement import add_remark, standing_judgements
from fixings.models import Determination, HoldProposal, Judgement, OpenRun, Publication, Remark, Run
from people.models import User


def publish_run(run: Run, by: User | None, clock: Clock) -> list[Publication]:
    """Safe to repeat. It then publishes whatever was waiting for these values."""
    while True:
        with log.changing():
            at = clock()  # under the lock, since a wait for it is part of how late the value is
            published = _publish_ready(run, by, at)
            if not published:
                return []
            deadlines = [run.late_after]
            # A run is always made after those that it reads, so one pass in that order reaches them all.
            for later in OpenRun.objects.filter(waits=True, pk__gt=run.pk).order_by("pk"):
                if _publish_ready(later.run, by, at):
                    deadlines.append(later.run.late_after)
            # A process that stalled here would otherwise record a late value as on time.
            finished = clock()
            if not any(at <= deadline < finished for deadline in deadlines):
                return published
            transaction.set_rollback(True)


def _publish_ready(run: Run, by: User | None, at: datetime) -> list[Publication]:
    open_run = OpenRun.objects.filter(run=run).first()
    if open_run is None or at < run.publish_at:
        return []
    standing = standing_on(run.fixing_date, Interruption.objects.filter(benchmark=run.benchmark_id))
    if not standing.given_up and (standing.suspended or at < (standing.delayed_to or at)):
        open_run.due_at = None if standing.suspended else standing.delayed_to  # resuming makes it due again
        open_run.save()
        return []
    pending = list(run.determinations.filter(publication__isnull=True).defer("working"))
    ready = (
        [publication_of(each, Publication.Cause.SUSPENDED.value) for each in pending]
        if standing.given_up
        else _ready(run, pending)
    )
    if ready:
        record_publications(run, ready, by, at)
        _remark_on_waits(ready, at)
        if at > run.late_after:
            _announce_late(run, ready, at)
    stopped = [each.tenor for each in pending if each.tenor not in {publication.tenor for publication in ready}]
    if not stopped:
        open_run.delete()
        return ready
    if at > run.late_after and not open_run.delay_announced:
        _announce_delay(run, stopped, at)
        open_run.delay_announced = True
    open_run.due_at = None if open_run.delay_announced else run.late_after
    open_run.save()
    return ready


def _ready(run: Run, pending: Sequence[Determination]) -> list[Publication]:
    signed_off: dict[int, str] = {}
    if held := [each for each in pending if each.held]:
        proposals = HoldProposal.objects.filter(determination__in=held, decision__approved=True)
        signed_off = dict(proposals.values_list("determination", "action"))
    values, judged = _awaited_values(pending), standing_judgements(run)
    ready: dict[int, Publication] = {}
    # Those that wait for nothing go first: a Level 3 value may wait for a neighbour in the same run.
    for determination in sorted(pending, key=lambda each: bool(each.waits_for)):
        awaited = [(values.get(tuple(place)), value) for *place, value in determination.waits_for]
        undecided = determination.held and determination.pk not in signed_off
        if judgement := judged.get(determination.tenor):
            if undecided:  # or one person could publish the held value, by calling it judgement
                continue
            cause = ""
        elif signed_off.get(determination.pk) == HoldProposal.Action.WITHHOLD:
            cause = Publication.Cause.WITHHELD.value
        elif any(found not in (None, value) for found, value in awaited) or _needs(determination, judged):
            cause = Publication.Cause.NEEDS_WITHHELD.value
        elif any(found is None for found, _ in awaited) or undecided:
            continue
        else:
            cause = ""
        ready[determination.pk] = publication = publication_of(determination, cause, judgement)
        values[run.benchmark.key, run.fixing_date.isoformat(), determination.tenor] = publication.value
    return [ready[pk] for pk in sorted(ready)]


def _needs(determination: Determination, judged: Mapping[str, Judgement]) -> bool:
    return bool(judged) and not neighbours_of(determination).isdisjoint(judged)


def _awaited_values(pending: Sequence[Determination]) -> dict[tuple[str, ...], str]:
    days = {(key, day) for determination in pending for key, day, _, _ in determination.waits_for}
    return {
        (key, day, tenor): known.value
        for key, day in days
        for (_, tenor), known in published_values(key, [date.fromisoformat(day)]).items()
    }


def neighbours_of(determination: Determination) -> set[str]:
    """The tenors of its own run that it is calculated from."""
    run = determination.run
    if run.methodology.parameters.underlying_key:
        return set()
    return {tenor for day, tenor in determination.uses if day == run.fixing_date.isoformat()}


def publication_of(determination: Determination, cause: str = "", judgement: Judgement | None = None) -> Publication:
    """With a cause, the determination is published as No Publication. A judgement takes its place."""
    value, level, sources = determination.value, determination.level, determination.sources
    if judgement:
        value, level, sources = judgement.value, Level.JUDGEMENT.value, []
    elif cause:
        value, level, sources = "", Level.NONE.value, []
    publication = Publication(determination=determination, tenor=determination.tenor, cause=cause, judgement=judgement)
    publication.value, publication.level, publication.sources = value, level, sources
    return publication


def record_publications(
    run: Run, publications: Sequence[Publication], by: User | None, at: datetime, reason: str = ""
) -> None:
    """The log entry holds the values themselves, so that it alone can prove them."""
    public_at = _public_at(run, publications, at)
    for publication in publications:
        publication.benchmark, publication.fixing_date = run.benchmark, run.fixing_date
        publication.revision, publication.published_at, publication.public_at = run.revision, at, public_at
        publication.late = at > run.late_after and publication.corrects_id is None
    facts: Mapping[str, object] = {
        "date": run.fixing_date,
        "revision": run.revision,
        "version": run.version.number,
        "simulated": run.simulated,
        "secret": run.secret and run.secret.secret,
        "values": [publication.sealed() for publication in publications],
    }
    entry = log.record(actions.VALUES_PUBLISHED, run, by, at, reason, facts=facts)
    checkpoint_publication(entry, at)
    for publication in publications:
        publication.entry = entry
    Publication.objects.bulk_create(publications)
    if run.methodology.engine.intraday:
        remark_on_judgements(run, [publication.determination for publication in publications], at)
    for publication in publications:
        if judgement := publication.judgement:
            add_remark(publication.determination, Remark.Kind.JUDGEMENT, judgement.statement, at)
            if judgement.escalation:
                add_remark(publication.determination, Remark.Kind.ESCALATION, judgement.escalation, at)


def _public_at(run: Run, publications: Sequence[Publication], at: datetime) -> datetime | None:
    """Not before what they would give away: their earlier revisions, and the values that they are calculated from."""
    used = {date.fromisoformat(day) for each in publications for day, _ in each.determination.uses}
    before = Q(benchmark=run.benchmark, fixing_date__in={run.fixing_date, *used})
    if run.series != run.benchmark.key:
        before |= Q(benchmark__key=run.series, fixing_date__in={day for day, *_ in run.earlier_values})
    awaited = Publication.objects.filter(before, public_at__gt=at).aggregate(last=Max("public_at"))["last"]
    return max(filter(None, (run.benchmark.family.public_from(at), awaited)), default=None)


def _remark_on_waits(publications: Sequence[Publication], at: datetime) -> None:
    for publication in publications:
        if (awaited := publication.determination.waits_for) and not publication.judgement:
            places = ", ".join(f"{key} {tenor} of {day}" for key, day, tenor, _ in awaited)
            text = f"It waited for the outcome of a hold on a value that it is calculated from: {places}."
            add_remark(publication.determination, Remark.Kind.ESCALATION, text, at)


def _local(run: Run, moment: datetime) -> str:
    return f"{moment.astimezone(run.methodology.parameters.zone):%F %T %Z}"


def _tenors(run: Run, tenors: Sequence[str]) -> str:
    return "all tenors" if len(tenors) == len(run.methodology.parameters.tenors) else ", ".join(tenors)


def _announce_late(run: Run, publications: Sequence[Publication], at: datetime) -> None:
    tenors = _tenors(run, [publication.tenor for publication in publications])
    text = f"Publication of {tenors} was due at {_local(run, run.publish_at)}, and took place at {_local(run, at)}."
    issue_notice(Notice.Kind.LATE, run.benchmark, f"{run} was published late", text, None, at, run.fixing_date)


def _announce_delay(run: Run, tenors: Sequence[str], at: datetime) -> None:
    text = (
        f"Publication of {_tenors(run, tenors)}, due at {_local(run, run.publish_at)}, awaits the outcome of a check. "
        "A further notice will follow."
    )
    issue_notice(Notice.Kind.DELAY, run.benchmark, f"{run} is delayed", text, None, at, run.fixing_date)
