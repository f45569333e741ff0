"""Ending a benchmark, with or without a successor. Its history stays."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from audit import log
from benchmarks.loading import set_last_day
from benchmarks.models import Benchmark, Notice
from benchmarks.notices import issue_notice
from benchmarks.rulebook import Rulebook
from calculations.errors import Refusal, required
from governance.cessations import guards
from governance.cessations.models import Cessation
from governance.consultations.services import consult_on, results_of
from governance.decisions import Approval, Paper, approved_by, due_before
from governance.models import Case, Motion, Purpose
from governance.workflow import Stage, Workflow
from people.models import Role, User
from people.roles import require_role

PROPOSERS = (Role.OPERATOR, Role.DESK_HEAD, Role.COMPLIANCE, Role.SECRETARY)
_UNDECIDED = ("draft", "deciding")

workflow = Workflow(
    "cessations",
    "CES",
    "cessation",
    Cessation,
    {
        "draft": Stage("Draft", "quiet"),
        "consulting": Stage("In consultation", note="It goes on when its consultation is concluded or withdrawn."),
        "deciding": Stage("Awaiting approval"),
        "announced": Stage("Announced", "good", "The schedule stops after the last publication day."),
        "moving": Stage("New date awaiting approval", note="Until that is approved, the announced day stands."),
        "ceased": Stage("Ceased", "good", closed=True),
        "withdrawn": Stage("Withdrawn", "quiet", closed=True),
    },
)
CONSULTED = workflow.event("consulted", "consultation ended")
CEASED = workflow.event("ceased", "last publication day passed")


def propose(*, benchmark: Benchmark, by: User, at: datetime, **proposal: Any) -> Cessation:
    """The proposal is that of `edit`."""
    with log.changing():
        require_role(by, PROPOSERS, benchmark.family_key, at, "propose a cessation")
        case = Cessation(benchmark=benchmark, **proposal)
        guards.require_sound(case, at)
        if other := workflow.cases().filter(benchmark=benchmark, closed_at=None).first():
            raise Refusal(f"{other.reference} already proposes that {benchmark} ceases. Edit or withdraw that.")
        case.title = _title(case)
        return workflow.open(case, by, at)


def _title(case: Cessation) -> str:
    return (f"Transition of {case.ceasing} to {case.successor}" if case.successor else f"End of {case.ceasing}")[:200]


def _alternative(case: Cessation) -> str:
    return f"Its successor is {case.successor}. {case.alternative}" if case.successor else case.alternative


def _with_it(case: Cessation) -> str:
    return guards.names(Benchmark.objects.filter(key__in=case.dependants)) or "None."


def _paper(case: Cessation) -> Paper:
    consulted = results_of(case.consulted_in) if case.consulted_in else f"None. {case.no_consultation_reason}"
    return [
        ("Benchmark", case.ceasing.name),
        ("Why it is to cease", case.why),
        ("Last publication day", str(case.last_day)),
        ("Alternative", _alternative(case)),
        ("Dependent benchmarks, which cease with it", _with_it(case) if case.with_dependants else "None."),
        ("Consultation", consulted),
    ]


def _announce(
    case: Cessation, benchmarks: Sequence[Benchmark], heading: str, why: str, motion: Motion, at: datetime
) -> None:
    for each in benchmarks:
        set_last_day(each, case.last_day, f"{case.reference}. Approved by: {approved_by(motion)}.", None, at)
        knock_on = "" if each == case.ceasing else f" It depends on {case.ceasing}, which ceases then."
        text = (
            f"The last publication day of {each} is {case.last_day}.{knock_on} Its history stays available.\n\n"
            f"{why}\n\nAlternative to {case.ceasing}: {_alternative(case)}"
        )
        issue_notice(Notice.Kind.CESSATION, each, f"{heading}: {each}", text, None, at)
    case.state = "announced"


def _approved(case: Cessation, motion: Motion, at: datetime) -> None:
    guards.require_sound(case, at)
    dependants = guards.require_dependants_dealt_with(case, at)
    if [each.key for each in dependants] != case.dependants:
        raise Refusal("The benchmarks that depend on it have changed since it was put. Its proposer has to edit it.")
    _announce(case, [case.ceasing, *dependants], "Transition" if case.successor else "Cessation", case.why, motion, at)


approval = Approval(
    workflow, "cessation", "Approve the cessation", Purpose.CESSATION, _paper, "deciding", "draft", _approved
)


@workflow.step(
    "Consult its users",
    "consultation drafted",
    ["draft"],
    PROPOSERS,
    awaited=lambda case: not case.consultation_is_settled,
    authoring=True,
)
def consult(case: Cessation, *, by: User, at: datetime) -> str:
    affected = guards.names([case.ceasing, *guards.dependants_of(Rulebook(), case.ceasing, case.last_day)])
    summary = f"{case.why}\n\nProposed last publication day: {case.last_day}.\n\nAlternative: {_alternative(case)}"
    child = consult_on(case, title=case.title, summary=summary, elements=f"Publication of: {affected}.", by=by, at=at)
    case.state, case.no_consultation_reason = "consulting", ""
    return child.reference


def _consultation_ended(case: Cessation, child: Case, at: datetime) -> None:
    if child.kind == "consultations" and case.state == "consulting":
        case.state = "draft"
        if child.state == "concluded":
            case.consulted_in = child
        workflow.record(case, CONSULTED, None, at, f"{child.reference} was {child.state}.")


workflow.on_child_closed.append(_consultation_ended)


@workflow.step(
    "Go on without consulting",
    "not consulted on",
    ["draft"],
    PROPOSERS,
    authoring=True,
    when=lambda case: not case.consultation_is_settled,
)
def do_not_consult(case: Cessation, *, reason: str, by: User, at: datetime) -> str:
    case.no_consultation_reason = required(reason)
    return reason


@workflow.step(
    "Put it for approval",
    "put for approval",
    ["draft"],
    PROPOSERS,
    authoring=True,
    when=lambda case: case.consultation_is_settled,
)
def put(case: Cessation, *, by: User, at: datetime) -> None:
    guards.require_sound(case, at)
    case.dependants = [each.key for each in guards.require_dependants_dealt_with(case, at)]
    approval.put(case, by, at, due_before(case.last_day, at))


@workflow.step("Edit the proposal", "edited", _UNDECIDED, PROPOSERS, awaited=False, authoring=True)
def edit(
    case: Cessation,
    *,
    why: str,
    last_day: date,
    alternative: str,
    successor: Benchmark | None = None,
    with_dependants: bool = False,
    by: User,
    at: datetime,
) -> None:
    case.why, case.last_day, case.alternative = why, last_day, alternative
    case.successor, case.with_dependants = successor, with_dependants
    guards.require_sound(case, at)
    case.state, case.title, case.dependants = "draft", _title(case), []


@workflow.step("Withdraw it", "withdrawn", _UNDECIDED, PROPOSERS, awaited=False)
def withdraw(case: Cessation, *, reason: str, by: User, at: datetime) -> str:
    case.state = "withdrawn"
    return required(reason)


def _move_paper(case: Cessation) -> Paper:
    return [
        ("Benchmark", case.ceasing.name),
        ("Last publication day", f"From {case.last_day} to {case.proposed_last_day}."),
        ("Why it is to move", case.move_reason),
        ("Dependent benchmarks, which move with it", _with_it(case)),
    ]


def _move_approved(case: Cessation, motion: Motion, at: datetime) -> None:
    assert case.proposed_last_day
    moving = guards.require_movable(case, case.proposed_last_day, at)
    why = f"It was to be {case.last_day}. {case.move_reason}"
    case.last_day, case.proposed_last_day = case.proposed_last_day, None
    _announce(case, moving, "New last publication day", why, motion, at)


_move = Approval(
    workflow, "move", "Move the last day", Purpose.CESSATION, _move_paper, "moving", "announced", _move_approved
)


@workflow.step("Ask to move the last day", "new last day put", ["announced"], PROPOSERS, awaited=False, authoring=True)
def move(case: Cessation, *, last_day: date, reason: str, by: User, at: datetime) -> str:
    guards.require_movable(case, last_day, at)
    case.proposed_last_day, case.move_reason = last_day, required(reason)
    _move.put(case, by, at, due_before(min(last_day, case.last_day), at))
    return f"To {last_day}. {reason}"


@workflow.step("Keep the announced day", "new last day withdrawn", ["moving"], PROPOSERS, awaited=False)
def keep_day(case: Cessation, *, reason: str, by: User, at: datetime) -> str:
    case.state, case.proposed_last_day = "announced", None
    return required(reason)


def close_those_ceased(at: datetime) -> None:
    due = workflow.cases().filter(state__in=["announced", "moving"], last_day__lt=at.date())
    workflow.move_due(due, "ceased", CEASED, at)


workflow.chores.append(close_those_ceased)
