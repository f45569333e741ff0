"""Calculates a fixing from stored input and records it, exactly once."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from importlib.metadata import version as installed_version
from typing import Any

from audit import log
from audit.canonical import canonical
from benchmarks.rulebook import Fixing, Rulebook
from calculations.checks import Check, Verdict, run_checks
from calculations.errors import Refusal
from calculations.results import Calculation, Day, Outcome
from calculations.rounding import value_text
from calculations.seeds import seed_of
from fixings import actions
from fixings.clock import Clock
from fixings.deliveries import deliveries_for
from fixings.desk.days import day_of
from fixings.desk.journal import end_day, journal_of
from fixings.earlier_values import (
    KnownValues,
    as_history,
    imported_values,
    imports_read,
    known_values,
    past_of,
    pinned,
    series_read,
    unpinned,
)
from fixings.models import Delivery, Determination, OpenRun, Run, Secret
from fixings.models.runs import digest_of_all
from fixings.snapshot_secrets import secret_of
from marketdata.inputs import rows_of


class NotYet(Refusal):
    pass


@dataclass(frozen=True)
class Basis:
    """What a calculation reads from the database."""

    deliveries: Sequence[Delivery]
    series: str
    known: KnownValues

    @classmethod
    def of(cls, fixing: Fixing) -> "Basis":
        series, dates = series_read(fixing)
        if fixing.engine.intraday and (day := day_of(fixing)):
            # What the screen opened from, even if that has been corrected since: the close is what it showed.
            return cls(journal_of(fixing), series, unpinned(day.earlier_values))
        deliveries = list(deliveries_for(fixing)) if fixing.engine.layout else []
        return cls(deliveries, series, known_values(series, dates) if dates else {})


def first_run(fixing: Fixing) -> Run | None:
    runs = Run.objects.filter(benchmark=fixing.benchmark, fixing_date=fixing.date, revision=1)
    return next(iter(runs), None)


def require_ready(rulebook: Rulebook, fixing: Fixing, at: datetime) -> None:
    """A run is made once, so it must not be made before what it reads can be there."""
    zone = fixing.parameters.zone
    if at < fixing.times.window_end:
        closes = fixing.times.window_end.astimezone(zone)
        raise NotYet(f"The window of {fixing.benchmark.key} does not close until {closes:%F %T %Z}.")
    if underlying := rulebook.underlying(fixing):
        needs = f"{fixing.benchmark.key} is calculated from {underlying.benchmark.key}"
        if first_run(underlying) is None and not imported_values(underlying.benchmark.key, [fixing.date]):
            raise NotYet(f"{needs}, which has not been run for {fixing.date}. Fix that first.")
        if at < underlying.times.publish_at:
            raise NotYet(f"{needs}, which is published at {underlying.times.publish_at.astimezone(zone):%F %T %Z}.")


def run_fixing(rulebook: Rulebook, fixing: Fixing, clock: Clock) -> tuple[Run, bool]:
    """Gives the day's run, and whether this call made it."""
    logged = log.length()
    if run := first_run(fixing):
        return run, False
    require_ready(rulebook, fixing, clock())
    if fixing.engine.intraday:
        end_day(rulebook, fixing, clock())
    secret = secret_of(fixing, clock) if fixing.engine.draws_snapshots else None
    # The slow part is done before taking the lock, and again under it only if something came in meanwhile.
    basis = Basis.of(fixing)
    calculation = calculate(fixing, basis, _seed(secret, basis))
    with log.changing():
        if log.length() != logged:
            if run := first_run(fixing):
                return run, False
            if (current := Basis.of(fixing)) != basis:
                basis, calculation = current, calculate(fixing, current, _seed(secret, current))
        run = new_run(fixing, basis, calculation, secret, _seed(secret, basis), clock())
        checks = run_checks(fixing.parameters, calculation.outcomes, past_of(fixing))
        determinations = determinations_of(run, basis, calculation.outcomes, checks)
        record_run(run, determinations)
        OpenRun.objects.create(run=run, due_at=run.publish_at, waits=any(each.waits_for for each in determinations))
    return run, True


def _seed(secret: Secret | None, basis: Basis) -> bytes:
    digests = [delivery.stored.digest for delivery in basis.deliveries]
    return seed_of(bytes.fromhex(secret.secret), digests) if secret else b""


def calculate(fixing: Fixing, basis: Basis, seed: bytes) -> Calculation:
    rows, left_out = rows_of([delivery.pin() for delivery in basis.deliveries])
    earlier_dates = fixing.calendar.days_before(fixing.date, fixing.parameters.lookback_days)
    day = Day(fixing.benchmark.key, fixing.date, earlier_dates, as_history(basis.known), rows, seed)
    calculation = fixing.engine.calculate(fixing.parameters, day)
    return Calculation(calculation.outcomes, {**calculation.row_fates, **left_out})


@cache
def software() -> str:
    return f"Fixbook {installed_version('fixbook')}"


def new_run(
    fixing: Fixing, basis: Basis, calculation: Calculation, secret: Secret | None, seed: bytes, at: datetime
) -> Run:
    simulated = any(delivery.simulated for delivery in basis.deliveries)
    used = {day for outcome in calculation.outcomes for day, _ in outcome.uses}
    if not simulated and (used or basis.series != fixing.benchmark.key):
        simulated = Run.objects.filter(
            benchmark__key=basis.series, fixing_date__in={*used, fixing.date}, simulated=True
        ).exists() or any(each.simulated for each in imports_read(basis.series, basis.known).values())
    return Run(
        benchmark=fixing.benchmark,
        fixing_date=fixing.date,
        version=fixing.version,
        inputs=[delivery.pin() for delivery in basis.deliveries],
        calendar=_pinned_calendar(fixing),
        earlier_values=pinned(basis.known),
        secret=secret,
        seed=seed.hex(),
        software=software(),
        simulated=simulated,
        row_fates=fates_of(calculation),
        window_start=fixing.times.window_start,
        calculated_at=at,
        publish_at=fixing.times.publish_at,
        late_after=fixing.times.late_after,
    )


def fates_of(calculation: Calculation) -> dict[str, int]:
    return {fate.name: count for fate, count in calculation.row_fates.items() if count}


def fixing_of(rulebook: Rulebook, run: Run) -> Fixing:
    """Under the run's own version, whatever has become of its day or its benchmark since."""
    engine, parameters = run.methodology.engine, run.methodology.parameters
    calendar = rulebook.calendar(parameters.calendar)
    return Fixing(run.benchmark, run.fixing_date, run.version, engine, parameters, calendar)


def _pinned_calendar(fixing: Fixing) -> dict[str, Any]:
    calendar = fixing.calendar
    earlier = calendar.days_before(fixing.date, fixing.parameters.lookback_days)

    def relevant(days: Iterable[date]) -> list[str]:
        return sorted(day.isoformat() for day in days if min(earlier, default=fixing.date) <= day <= fixing.date)

    return {
        "name": calendar.name,
        "closures": relevant(calendar.closures),
        "openings": relevant(calendar.openings),
        "earlier_dates": [day.isoformat() for day in earlier],
    }


def determinations_of(
    run: Run, basis: Basis, outcomes: Sequence[Outcome], checks: Mapping[str, Sequence[Check]]
) -> list[Determination]:
    held = {tenor for tenor, found in checks.items() if any(check.verdict is Verdict.HOLD for check in found)}
    unpublished = {place: known.value for place, known in basis.known.items() if not known.published}
    if basis.series == run.benchmark.key:
        unpublished |= {(run.fixing_date, o.tenor): value_text(o.value) for o in outcomes if o.tenor in held}
    return [
        Determination(
            run=run,
            tenor=outcome.tenor,
            value=value_text(outcome.value),
            level=outcome.level.value,
            sources=list(outcome.sources),
            uses=[[day.isoformat(), tenor] for day, tenor in outcome.uses],
            waits_for=[
                [basis.series, day.isoformat(), tenor, unpublished[day, tenor]]
                for day, tenor in outcome.uses
                if (day, tenor) in unpublished
            ],
            checks=[[check.name, check.verdict.value, check.detail] for check in checks.get(outcome.tenor, ())],
            held=outcome.tenor in held,
            working=canonical(outcome.working),
        )
        for outcome in outcomes
    ]


def record_run(run: Run, determinations: Sequence[Determination]) -> None:
    run.determinations_digest = digest_of_all(determinations)
    run.save()
    Determination.objects.bulk_create(determinations)
    facts = {
        "date": run.fixing_date,
        "revision": run.revision,
        "version": run.version.number,
        "inputs": [each["digest"] for each in run.inputs],
    }
    log.record(actions.RUN_CALCULATED, run, None, run.calculated_at, facts=facts)
    for determination in determinations:
        if determination.held:
            causes = [f"{name}: {detail}" for name, verdict, detail in determination.checks if verdict == Verdict.HOLD]
            log.record(actions.VALUE_HELD, determination, None, run.calculated_at, " ".join(causes))
