"""A legal hold: one person in compliance places it, and two lift it."""

from datetime import date, datetime

from audit import log
from benchmarks.models import Benchmark, Family
from calculations.errors import Refusal, required
from governance.complaints.models import Complaint
from governance.models import Case
from governance.workflow import WORKFLOWS, Stage, Workflow, specific
from people.models import Role, User
from people.roles import NotPermitted, require_role
from retention.covering import is_restricted
from retention.models import LegalHold

KEEPERS = (Role.COMPLIANCE,)
READERS = (Role.COMPLIANCE, Role.AUDITOR)
Scope = LegalHold.Scope

workflow = Workflow(
    "legal-holds",
    "LGH",
    "legal hold",
    LegalHold,
    {
        "in-force": Stage("In force", "warn", "Nothing that it covers is erased or disposed of."),
        "lifting": Stage("In force, lifting proposed", "warn"),
        "lifted": Stage("Lifted", "quiet", closed=True),
    },
    READERS,
)


def may_read(case: Case, user: User) -> bool:
    return WORKFLOWS[case.kind].visible_to(user).filter(pk=case.pk).exists()


def place(
    *,
    scope: str,
    reason: str,
    family: Family | None = None,
    benchmark: Benchmark | None = None,
    first: date | None = None,
    last: date | None = None,
    person: User | None = None,
    case: str = "",
    by: User,
    at: datetime,
) -> LegalHold:
    """`case` is a reference. A period with no first or last day is open at that end."""
    _require_only(scope, {"family": family, "benchmark": benchmark, "person": person, "case": case})
    if (first or last) and not benchmark:
        raise Refusal("Only a hold on a benchmark has a period. Leave the dates empty.")
    if first and last and last < first:
        raise Refusal("The period ends before it starts.")
    hold = LegalHold(scope=scope, family=family, benchmark=benchmark, first=first, last=last, person=person)
    hold.title = f"Legal hold on {benchmark or family or Scope(scope).label.lower()}"
    with log.changing():
        if case:
            hold.matter = _matter(case, by)
            hold.family = None if is_restricted(hold.matter) else hold.matter.family
        family_key = benchmark.family_key if benchmark else hold.family_key
        require_role(by, KEEPERS, None if case else family_key, at, "place this legal hold")
        hold.reason = _said(hold, "placed", required(reason), by, at)
        workflow.open(hold, by, at)
    return hold


def _require_only(scope: str, named: dict[str, object]) -> None:
    if scope not in Scope.values:
        raise Refusal(f"A hold is on one of: {', '.join(Scope.values)}.")
    for name, value in named.items():
        if name == scope and not value:
            raise Refusal(f"Say which {name} is to be held.")
        if name != scope and value:
            raise Refusal(f"A hold on {Scope(scope).label.lower()} names no {name}. Leave that empty.")


def _matter(reference: str, by: User) -> Case:
    case = Case.objects.filter(reference=reference.strip().upper()).first()
    if case is None or not may_read(case, by):
        raise Refusal(f"There is no case {reference} that you can read.")
    if case.state == "erased":
        raise Refusal(f"{case.reference} has already been erased.")
    if other := LegalHold.objects.filter(matter=case, closed_at=None).first():
        raise Refusal(f"{case.reference} is already held by {other.reference}.")
    return case


def _said(hold: LegalHold, event: str, words: str, by: User, at: datetime) -> str:
    """What the register may keep of the words. Those about a restricted case go to it, and are erased with it."""
    if not (hold.matter and is_restricted(hold.matter)):
        return words
    case, its_workflow = specific(hold.matter), WORKFLOWS[hold.matter.kind]
    if isinstance(case, Complaint):
        case.hold = {"placed": words, "lifted": ""}.get(event, case.hold)
    its_workflow.record(case, its_workflow.event("legal-hold", f"legal hold {event}"), by, at, words)
    return "See the restricted case."


def _note(hold: LegalHold, event: str, reason: str, by: User, at: datetime) -> None:
    if not hold.matter:
        require_role(by, KEEPERS, hold.family_key, at, "decide on this legal hold")
    elif not may_read(hold.matter, by):
        raise NotPermitted("That is for those who can read the case that is held.")
    words = _said(hold, event, required(reason), by, at)
    hold.lifting = f"{hold.lifting}\n{at:%F}, {event}: {words}".strip()


def _unless_held(hold: LegalHold, user: User) -> str | None:
    return "No one lifts a hold on themselves." if hold.person_id == user.pk else None


def _unless_second(hold: LegalHold, user: User) -> str | None:
    return "Lifting takes a second person." if hold.lift_asked_by_id == user.pk else _unless_held(hold, user)


@workflow.step("Propose to lift it", "lifting proposed", ["in-force"], KEEPERS, awaited=False, bar=_unless_held)
def propose_lifting(hold: LegalHold, *, reason: str, by: User, at: datetime) -> None:
    _note(hold, "proposed for lifting", reason, by, at)
    hold.state, hold.lift_asked_by = "lifting", by


@workflow.step("Lift it", "lifted", ["lifting"], KEEPERS, bar=_unless_second)
def lift(hold: LegalHold, *, reason: str, by: User, at: datetime) -> None:
    _note(hold, "lifted", reason, by, at)
    hold.state = "lifted"


@workflow.step("Keep it in force", "kept in force", ["lifting"], KEEPERS, awaited=False)
def keep(hold: LegalHold, *, reason: str, by: User, at: datetime) -> None:
    _note(hold, "kept in force", reason, by, at)
    hold.state, hold.lift_asked_by = "in-force", None
