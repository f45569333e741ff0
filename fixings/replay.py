"""Recalculates a run from what it pinned, and names each way in which the record differs."""

from collections import deque
from collections.abc import Iterator
from datetime import date
from itertools import chain, islice
from typing import NamedTuple

from django.db.models import QuerySet

from audit.canonical import canonical, digest_of
from audit.log import subject_of
from audit.models import LogEntry
from calculations.results import Calculation, Day
from calculations.seeds import seed_of
from fixings import actions
from fixings.cores import spread
from fixings.desk.replay import screen_differences
from fixings.earlier_values import as_history, imports_read, unpinned
from fixings.models import Determination, HoldProposal, Judgement, Publication, Run
from fixings.models.runs import digest_of_all
from fixings.publishing import publication_of
from fixings.recalculating import Pinned, Recalculated, each_recalculated, recalculated
from fixings.replay_records import Records
from marketdata.disposed import disposal_among, disposed_of, places_of, require_kept
from marketdata.reading import progress
from marketdata.storage import DamagedFile

_READ_AT_ONCE = 200
_COMPARED_AT_ONCE = 24
_SENT_AT_ONCE = 6
_FEWEST_TO_SPREAD = 30  # starting workers would take longer than they save


class Replay(NamedTuple):
    run: Run
    differences: list[str]
    disposed_on: date | None  # of its input, without which only its record was checked


def differences(run: Run) -> list[str]:
    require_kept(run.inputs, run)
    return _differences(run, recalculated(_pinned(run)), Records([run]))


def replayed(runs: QuerySet[Run], workers: int) -> Iterator[Replay]:
    """Each run with its differences, in order. Workers recalculate, while this process compares with the record."""
    total, done = runs.count(), 0
    waiting: deque[Run] = deque()

    def parts() -> Iterator[list[Pinned]]:
        unread = runs.select_related("secret").prefetch_related("benchmark", "version").iterator(_READ_AT_ONCE)
        while part := list(islice(unread, _SENT_AT_ONCE)):
            waiting.extend(part)
            yield [_pinned(run) for run in part]

    results = chain.from_iterable(spread(each_recalculated, parts(), workers if total >= _FEWEST_TO_SPREAD else 1))
    while found := list(islice(results, _COMPARED_AT_ONCE)):
        batch = [waiting.popleft() for _ in found]
        records = Records(batch)
        unread = [run for run, outcomes in zip(batch, found, strict=True) if isinstance(outcomes, DamagedFile)]
        disposed = disposed_of(places_of(pin for run in unread for pin in run.inputs))
        for run, outcomes in zip(batch, found, strict=True):
            if day := disposal_among(places_of(run.inputs), disposed):
                own = _record_differences(run, records.determinations(run), records)
                yield Replay(run, [*_earlier_differences(run, records), *own], day)
            else:
                yield Replay(run, _differences(run, outcomes, records), None)
            progress.report("Replaying", done := done + 1, max(total, done))


def recalculate(run: Run) -> Calculation:
    require_kept(run.inputs, run)
    return _pinned(run).calculate()


def record_differences(run: Run, determinations: list[Determination]) -> Iterator[str]:
    """Between the run, its determinations, its publications and the log. It recalculates nothing."""
    return _record_differences(run, determinations, Records([run]))


def _pinned(run: Run) -> Pinned:
    earlier_dates = tuple(date.fromisoformat(day) for day in run.calendar["earlier_dates"])
    history, methodology = as_history(unpinned(run.earlier_values)), run.methodology
    day = Day(run.benchmark.key, run.fixing_date, earlier_dates, history, None, bytes.fromhex(run.seed))
    return Pinned(methodology.engine.name, methodology.parameters, day, run.inputs)


def _differences(run: Run, outcomes: dict[str, Recalculated] | DamagedFile, records: Records) -> list[str]:
    if isinstance(outcomes, DamagedFile):
        return [str(outcomes)]
    determinations = records.determinations(run)
    return [
        *_earlier_differences(run, records),
        *(f"{tenor} has no determination." for tenor in outcomes.keys() - {each.tenor for each in determinations}),
        *(text for each in determinations for text in _outcome_differences(each, outcomes.get(each.tenor))),
        *_record_differences(run, determinations, records),
        *(screen_differences(run) if run.methodology.engine.intraday and run.revision == 1 else ()),
    ]


def _record_differences(run: Run, determinations: list[Determination], records: Records) -> Iterator[str]:
    publications = records.publications(determinations)
    yield from _seed_differences(run, records)
    for publication in publications:
        yield from _publication_differences(publication)
    yield from _log_differences(run, determinations, publications, records)
    yield from _place_differences(run, publications)


def _place_differences(run: Run, publications: list[Publication]) -> Iterator[str]:
    """Which value a publication is, and which it corrects, decide what the public is shown."""
    corrected: dict[str, int] = {}
    if run.revision > 1:
        of_day = Publication.objects.filter(benchmark=run.benchmark_id, fixing_date=run.fixing_date)
        corrected = dict(of_day.filter(revision__lt=run.revision).order_by("revision").values_list("tenor", "pk"))
    for each in publications:
        found = each.benchmark_id, each.revision, each.tenor, each.corrects_id
        if found != (run.benchmark_id, run.revision, each.determination.tenor, corrected.get(each.tenor)):
            yield f"The publication of {each.tenor} is filed under another benchmark, revision or tenor than its run's."
    if run.version.family_id != run.benchmark.family_id or not run.version.approved_on:
        yield "The run names a version that was never approved for its family."


def _seed_differences(run: Run, records: Records) -> Iterator[str]:
    if run.secret is None:
        return
    # A correction keeps the seed of the first run.
    first = run if run.revision == 1 else run.secret.runs.get(revision=1)
    if seed_of(bytes.fromhex(run.secret.secret), [pinned["digest"] for pinned in first.inputs]).hex() != run.seed:
        yield "The seed does not follow from the secret and the input."
    if [entry["facts"].get("commitment") for entry in records.entries(run.secret)] != [run.secret.commitment]:
        yield "The secret is not the one whose digest is in the log."


def _earlier_differences(run: Run, records: Records) -> Iterator[str]:
    series = run.series
    pinned = unpinned(run.earlier_values).items()
    missing = {place: known for place, known in pinned if not records.has_value(series, place, known)}
    imported = imports_read(series, missing) if missing else {}
    for (day, tenor), known in missing.items():
        if (day, tenor) not in imported:
            yield f"The earlier value of {series} {tenor} on {day} is not on the record as {_shown(known.value)}."


def _outcome_differences(determination: Determination, outcome: Recalculated | None) -> Iterator[str]:
    tenor = determination.tenor
    if outcome is None:
        yield f"{tenor} is not a tenor of the methodology."
    elif outcome.value != determination.value:
        yield f"{tenor} recalculates to {_shown(outcome.value)}, and was determined as {_shown(determination.value)}."
    elif (outcome.level, outcome.sources) != (determination.level, determination.sources):
        yield f"{tenor} recalculates with another level or other sources."
    elif outcome.working != determination.working:
        yield f"{tenor} recalculates with another working."


def _publication_differences(publication: Publication) -> Iterator[str]:
    determination, tenor = publication.determination, publication.tenor
    expected = publication_of(determination, publication.cause, publication.judgement)
    if (publication.value, publication.level, publication.sources) != (
        expected.value,
        expected.level,
        expected.sources,
    ):
        yield (
            f"{tenor} is published as {_shown(publication.value)} at level {publication.level}, "
            f"and was determined as {_shown(expected.value)} at level {expected.level}, from {expected.sources}."
        )
    if publication.judgement:
        yield from _judgement_differences(publication, publication.judgement)
        return
    if publication.cause != Publication.Cause.WITHHELD and (publication.cause or not determination.held):
        return
    action = HoldProposal.Action.WITHHOLD if publication.cause else HoldProposal.Action.RELEASE
    # A correction that leaves a withheld value as it was relies on the first run's sign-off.
    held = {"run__benchmark": publication.benchmark_id, "run__fixing_date": publication.fixing_date, "tenor": tenor}
    proposals = HoldProposal.objects.filter(determination__in=Determination.objects.filter(**held))
    if not proposals.filter(action=action, decision__approved=True).exists():
        yield f"{tenor} was held, and its outcome has no sign-off."


def _judgement_differences(publication: Publication, judgement: Judgement) -> Iterator[str]:
    if not publication.determination.run.methodology.parameters.judgement_allowed:
        yield f"{publication.tenor} was set by judgement, which its methodology does not allow."
    place = ("benchmark_id", "fixing_date", "tenor")
    logged = [entry.content["record"] for entry in LogEntry.objects.filter(subject=subject_of(judgement))]
    if logged != [digest_of(judgement.sealed())] or any(
        getattr(judgement, n) != getattr(publication, n) for n in place
    ):
        yield f"The judgement on {publication.tenor} is not as the log recorded it."


def _log_differences(
    run: Run, determinations: list[Determination], publications: list[Publication], records: Records
) -> Iterator[str]:
    entries = records.entries(run)
    digests = {entry["record"] for entry in entries}
    if digests != {digest_of(run.sealed())} or digest_of_all(determinations) != run.determinations_digest:
        yield "The run is not as the log recorded it."
    logged = {
        (value["tenor"], canonical([entry["facts"]["date"], entry["at"], entry["position"], value]))
        for entry in entries
        if entry["action"] == actions.VALUES_PUBLISHED.code
        for value in entry["facts"]["values"]
    }
    found = {
        (each.tenor, canonical([each.fixing_date, each.published_at, each.entry_id, each.sealed()]))
        for each in publications
    }
    for tenor in sorted({tenor for tenor, _ in logged ^ found}):
        yield f"The publication of {tenor} is not as the log recorded it."


def _shown(value: str) -> str:
    return value or "No Publication"
