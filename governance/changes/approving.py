"""From an assessed draft to a version in force: materiality, consultation, approval, notice and withdrawal."""

from datetime import date, datetime, timedelta

from audit import log
from benchmarks.models import MethodologyVersion, Notice
from benchmarks.notices import issue_notice
from benchmarks.versions import (
    NOTICE_OF_SIZE_OR_MARGIN,
    Content,
    adopt,
    changes_size_or_margin,
    require_in_time,
    version_on,
)
from calculations.errors import Refusal, required
from governance.bodies import OFFICERS, capacity_on, policy_of
from governance.changes import papers
from governance.changes.drafting import require_current_base
from governance.changes.models import Change
from governance.changes.ratifying import ratification
from governance.changes.workflow import DRAFTERS, EDITABLE, workflow
from governance.consultations import services as consultations
from governance.decisions import Approval, approved_by, due_before
from governance.models import Case, Membership, Motion, Purpose
from governance.models.bodies import OC
from governance.workflow import specific
from people.models import Role, User
from people.roles import NotPermitted

_SENT_BACK = workflow.event("sent-back", "sent back to its drafter")
_CONSULTED = workflow.event("consulted", "consultation closed")
_IN_FORCE = workflow.event("in-force", "came into force")
_ONLY_OFFICERS = "Only the chair or the secretary of the Oversight Committee records its direction to consult."


def _has_consulted(change: Change) -> bool:
    return change.consulted_in is not None and change.consulted_in.state == "concluded"


def _consult(change: Change, by: User, at: datetime) -> None:
    summary = f"{change.version.summary}\n\nIt is proposed to take effect on {change.version.effective_from}."
    change.consulted_in = consultations.consult_on(
        change, title=change.title, summary=summary, elements=papers.edits_of(change), by=by, at=at
    )
    change.state, change.consulted_digest, change.no_consultation_reason = "consulting", change.content_digest, ""


@workflow.step(
    "Decide whether it is material",
    "materiality decided",
    ["assessed", "ready"],
    [Role.COMPLIANCE],
    awaited=lambda change: change.state == "assessed",
    authoring=True,
)
def classify(
    change: Change,
    *,
    material: bool,
    reason: str,
    consult: bool,
    no_consultation_reason: str = "",
    by: User,
    at: datetime,
) -> str:
    change.material, change.materiality_reason = material, required(reason)
    change.state, change.no_consultation_reason = "ready", no_consultation_reason.strip()
    if consult:
        _consult(change, by, at)
    else:
        _require_consultation(change)
    none = f" No consultation: {change.no_consultation_reason}" if change.no_consultation_reason else ""
    return papers.materiality_of(change) + none


def _require_consultation(change: Change) -> None:
    if change.direction and not _has_consulted(change):
        raise Refusal("The Oversight Committee has directed a consultation, so there has to be one.")
    covered = _has_consulted(change) and change.consulted_digest == change.content_digest
    if change.material and not (covered or change.no_consultation_reason or change.emergency_reason):
        raise Refusal(
            "A material change is consulted on as it now stands, unless a reason for not doing so is recorded."
        )


def _not_an_officer(_: Change, user: User) -> str | None:
    seats = Membership.objects.filter(body__key=OC, grant__user=user, capacity__in=OFFICERS)
    return None if seats.exists() else _ONLY_OFFICERS


@workflow.step(
    "Direct a consultation",
    "consultation directed by the Oversight Committee",
    ["assessed", "ready", "deciding"],
    [Role.MEMBER, Role.SECRETARY],
    awaited=False,
    bar=_not_an_officer,
)
def direct(change: Change, *, reason: str, by: User, at: datetime) -> str:
    if capacity_on(OC, by, at.date()) not in OFFICERS:
        raise NotPermitted(_ONLY_OFFICERS)
    change.direction = required(reason)
    _consult(change, by, at)
    # Ordering a consultation is not shaping it, so the chair keeps their vote on its content.
    if change.consulted_in and not change.authors.filter(pk=by.pk).exists():
        change.consulted_in.authors.remove(by)
    return reason


def _consultation_closed(change: Change, child: Case, at: datetime) -> None:
    if change.state == "consulting" and child.pk == change.consulted_in_id:
        change.state = "ready" if child.state == "concluded" and change.material is not None else "assessed"
        workflow.record(change, _CONSULTED, None, at, f"{child.reference} is {child.state}.")


def _require_approvable(change: Change, at: datetime) -> None:
    require_current_base(change)
    if not change.is_assessed:
        raise Refusal("The draft has been edited since its impact was assessed. Its drafter has to assess it again.")
    _require_consultation(change)
    require_in_time(change.version, change.base, bool(change.emergency_reason), at)


def _approved(change: Change, motion: Motion, at: datetime) -> None:
    _require_approvable(change, at)
    version, bodies = change.version, approved_by(motion) + (", as an emergency" if change.emergency_reason else "")
    later = papers.later_versions(change)
    adopt(version, bool(change.material), bodies, change.reference, at)
    text = papers.notice_of(change)
    # A version approved earlier for a later date would otherwise undo this one on that date.
    for pending, content, _ in later:
        if content != Content.of(pending):
            reissue = MethodologyVersion(family=version.family, effective_from=pending.effective_from, **vars(content))
            reissue.summary = f"Replaces version {pending.number}, adding the changes of version {version.number}."
            adopt(reissue, False, bodies, change.reference, at)
            text += f"\n\nVersion {reissue.number} is in force from {reissue.effective_from}. {reissue.summary}"
    issue_notice(Notice.Kind.CHANGE, version.family, f"{version.family}: {change.title}", text, None, at)
    change.state = "announced"
    # A reversal does what the ratifying body asked for, so it is not ratified in its turn.
    if change.emergency_reason and not change.parent_id:
        change.due_on = ratification.put(change, motion.proposer, at).due_on
    _send_back(at, but=change)


def _route(change: Change) -> list[str]:
    return policy_of(change.family).route(Purpose.EMERGENCY if change.emergency_reason else Purpose.CHANGE)


approval = Approval(
    workflow, "version", "Approve the methodology change", _route, papers.approval_paper, "deciding", "ready", _approved
)


@workflow.step("Put it for approval", "put for approval", ["ready"], DRAFTERS, authoring=True)
def put(change: Change, *, by: User, at: datetime) -> None:
    _require_approvable(change, at)
    approval.put(change, by, at, due_before(last_day_to_approve(change) + timedelta(days=1), at))


def last_day_to_approve(change: Change) -> date:
    if change.emergency_reason:
        return change.version.effective_from
    sized = changes_size_or_margin(change.before, change.after)
    return change.version.effective_from - (NOTICE_OF_SIZE_OR_MARGIN if sized else timedelta(days=1))


@workflow.step("Withdraw it", "withdrawn", [*EDITABLE, "overtaken", "consulting"], DRAFTERS, awaited=False)
def withdraw(change: Change, *, reason: str, by: User, at: datetime) -> str:
    required(reason)
    # One that has closed to responses still owes its respondents their answers.
    if change.consulted_in and consultations.withdraw.is_open(consultation := specific(change.consulted_in)):
        consultations.withdraw(consultation, reason="The proposed change has been withdrawn.", by=by, at=at)
        change.refresh_from_db()
    change.state = "withdrawn"
    return reason


def _setback(change: Change, at: datetime) -> tuple[str, str] | None:
    """The state to go back to, and why, if the change can no longer be approved as it stands."""
    current = version_on(change.methodology_of, change.version.effective_from)
    if current != change.base:
        return "overtaken", f"Version {current.number} has been approved since this was drafted."
    if motion := change.motions.filter(outcome="").first():
        if motion.paper != approval.paper_of(change):
            return "ready", "What was put no longer describes it, so it has to be put again."
        try:
            require_in_time(change.version, change.base, bool(change.emergency_reason), at)
        except Refusal as refusal:
            return "ready", f"It was not approved in time. {refusal}"
    return None


def _send_back(at: datetime, but: Change | None = None) -> None:
    for found in workflow.cases().filter(state__in=EDITABLE):
        if found != but and _setback(found, at):
            with log.changing():
                change = specific(found)
                if change.state in EDITABLE and (setback := _setback(change, at)):
                    change.state, why = setback
                    workflow.record(change, _SENT_BACK, None, at, why)


def _note_those_in_force(at: datetime) -> None:
    """Only the case moves. The schedule goes by the version's date, whether or not this has run."""
    due = workflow.cases().filter(state="announced", version__effective_from__lte=at.date())
    workflow.move_due(due, "in-force", _IN_FORCE, at, lambda change: f"Version {change.version.number}.")


workflow.on_child_closed.append(_consultation_closed)
workflow.chores += [_send_back, _note_those_in_force]
