"""A body's terms of reference change only by its own decision, and that of any body whose powers it holds."""

from datetime import datetime

from audit import log
from calculations.errors import Refusal, required
from governance import decisions
from governance.administration.models import TermsChange
from governance.administration.proposals import awaiting_confirmation
from governance.bodies import OFFICERS, adopt_terms, require_seat
from governance.models import Body, Motion
from governance.seated import BY_OFFICERS, SEATED, BodyWorkflow, unless_officer
from governance.workflow import Stage
from people.models import User

workflow = BodyWorkflow(
    "terms",
    "TOR",
    "change of terms",
    TermsChange,
    {
        "draft": Stage("Draft"),
        "deciding": Stage("With the body"),
        "adopted": Stage("Adopted", "good", closed=True),
        "withdrawn": Stage("Withdrawn", "quiet", closed=True),
    },
)
workflow.reminders.append(awaiting_confirmation)


def propose_terms(*, body: Body, text: str, reason: str, by: User, at: datetime) -> TermsChange:
    with log.changing():
        require_seat(body, OFFICERS, by, at, "propose its terms of reference")
        if other := workflow.cases().filter(body=body, closed_at=None).first():
            raise Refusal(f"A change of these terms is already open: {other.reference}. Edit or withdraw that one.")
        change = TermsChange(body=body, replaces=body.terms.latest("number"))
        change.title = f"{body}, terms of reference, version {change.replaces.number + 1}"
        _word(change, text, reason)
        return workflow.open(change, by, at, reason)


def _word(change: TermsChange, text: str, reason: str) -> None:
    if text.strip() == change.replaces.text.strip():
        raise Refusal("These are the terms that already stand. Change the text.")
    change.text, change.reason = required(text, "the new terms"), required(reason)


def _adopt(change: TermsChange, motion: Motion, at: datetime) -> None:
    adopt_terms(change.body, change.text, f"{change.reason} Approved by: {decisions.approved_by(motion)}.", None, at)
    change.state = "adopted"


_approval = decisions.Approval(
    workflow,
    "adopt",
    "Adopt",
    route=lambda change: [body.key for body in (change.body, change.body.delegated_by) if body],
    paper=lambda change: [("Why", change.reason), ("New terms", change.text), ("They replace", change.replaces.text)],
    waiting="deciding",
    returns_to="draft",
    carried=_adopt,
)


@workflow.step("Put it to the body", "put to the body", ["draft"], SEATED, bar=unless_officer, who=BY_OFFICERS)
def put(change: TermsChange, *, by: User, at: datetime) -> None:
    require_seat(change.body, OFFICERS, by, at, "put this")
    _approval.put(change, by, at)


@workflow.step(
    "Edit it",
    "edited",
    ["draft", "deciding"],
    SEATED,
    awaited=False,
    authoring=True,
    bar=unless_officer,
    who=BY_OFFICERS,
)
def edit(change: TermsChange, *, text: str, reason: str, by: User, at: datetime) -> str:
    require_seat(change.body, OFFICERS, by, at, "edit this")
    _word(change, text, reason)
    return reason


@workflow.step(
    "Withdraw it", "withdrawn", ["draft", "deciding"], SEATED, awaited=False, bar=unless_officer, who=BY_OFFICERS
)
def withdraw(change: TermsChange, *, reason: str, by: User, at: datetime) -> str:
    require_seat(change.body, OFFICERS, by, at, "withdraw this")
    change.state = "withdrawn"
    return required(reason)
