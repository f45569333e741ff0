"""Expert judgement replaces a value as it is published. The calculation is still made, and stays on the record."""

from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from audit import log
from benchmarks.models import Benchmark
from benchmarks.rulebook import Fixing
from calculations.errors import Refusal
from calculations.rounding import fraction_text
from fixings import actions
from fixings.earlier_values import past_of
from fixings.models import Determination, Judgement, Remark, Run
from people.models import User

_LARGEST = 10**6


def require_allowed(fixing: Fixing) -> None:
    if not fixing.parameters.judgement_allowed:
        raise Refusal(
            f"The methodology of {fixing.benchmark} (version {fixing.version.number}) allows no expert judgement. "
            "Only a methodology change can allow it."
        )


def judged_text(fixing: Fixing, tenor: str, value: Decimal) -> str:
    """The value as it would be published. Nothing is rounded for the judge."""
    parameters = fixing.parameters
    require_allowed(fixing)
    if tenor not in parameters.tenors:
        raise Refusal(f"{fixing.benchmark} has no tenor {tenor}. It has {', '.join(parameters.tenors)}.")
    if not (value.is_finite() and abs(value) < _LARGEST):
        raise Refusal(f"A value lies between -{_LARGEST:,} and {_LARGEST:,}.")
    text = fraction_text(Fraction(value), parameters.decimals)
    if Decimal(text) != value:
        raise Refusal(f"{fixing.benchmark} is published to {parameters.decimals} decimals, and {value:f} has more.")
    return text


def excessive_move(fixing: Fixing, tenor: str, value: Decimal) -> str:
    """In words, if the move check would hold a calculated value that had moved so far."""
    parameters, last = fixing.parameters, past_of(fixing).latest.get(tenor)
    if last is None or parameters.move_tolerance_bp is None:
        return ""
    day, before = last
    if abs(value - before) * parameters.basis_points_per_unit <= parameters.move_tolerance_bp:
        return ""
    return f"{value:f} is over {parameters.move_tolerance_bp:f} bp from {before:f}, the value of {day}."


def set_value(
    fixing: Fixing, tenor: str, value: Decimal, statement: str, escalation: str, by: User | None, at: datetime
) -> Judgement:
    """The caller has checked who may. A published value changes only if it is then corrected."""
    judgement = Judgement(benchmark=fixing.benchmark, fixing_date=fixing.date, tenor=tenor, made_at=at)
    judgement.value, judgement.statement = judged_text(fixing, tenor, value), statement
    judgement.escalation = escalation
    with log.changing():
        judgement.save()
        log.record(actions.JUDGEMENT_MADE, judgement, by, at)
    return judgement


def withdraw(benchmark: Benchmark, day: date, tenor: str, by: User | None, at: datetime) -> None:
    with log.changing():
        withdrawal = Judgement.objects.create(benchmark=benchmark, fixing_date=day, tenor=tenor, made_at=at)
        log.record(actions.JUDGEMENT_WITHDRAWN, withdrawal, by, at)


def standing_judgements(run: Run) -> dict[str, Judgement]:
    """By tenor. The run's own version has the last word on whether any is allowed."""
    if not run.methodology.parameters.judgement_allowed:
        return {}
    made = Judgement.objects.filter(benchmark=run.benchmark_id, fixing_date=run.fixing_date)
    return {tenor: each for tenor, each in {each.tenor: each for each in made}.items() if each.value}


def add_remark(determination: Determination, kind: Remark.Kind, text: str, at: datetime) -> None:
    with log.changing():
        remark = Remark.objects.create(determination=determination, kind=kind, text=text, made_at=at)
        log.record(actions.REMARK_ADDED, determination, None, at, facts=remark.sealed())


def note_escalation(judgement: Judgement, text: str, at: datetime) -> Judgement:
    """Adds to what the value shows, whether or not it is published yet. Gives the judgement that then stands."""
    with log.changing():
        if published := list(judgement.publications.select_related("determination")):
            for publication in published:
                add_remark(publication.determination, Remark.Kind.ESCALATION, text, at)
            return judgement
        noted = Judgement.objects.get(pk=judgement.pk)
        noted.pk, noted.made_at, noted.escalation = None, at, f"{judgement.escalation} {text}".strip()
        noted.save(force_insert=True)
        log.record(actions.REMARK_ADDED, noted, None, at)
    return noted
