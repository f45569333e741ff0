"""What follows an emergency change: it is ratified, or else reversed by a further version."""

from datetime import date, datetime

from benchmarks.merging import merge
from benchmarks.models import MethodologyVersion, Notice
from benchmarks.notices import issue_notice
from benchmarks.versions import Content, version_on
from calculations.errors import Refusal, required
from governance.changes.drafting import open_draft
from governance.changes.models import Change
from governance.changes.papers import ratification_paper
from governance.changes.workflow import DRAFTERS, workflow
from governance.decisions import Approval, approved_by
from governance.models import Case, Motion, Purpose
from people.models import User

_REVERSAL_CLOSED = workflow.event("reversal-closed", "reversal closed")


def _ratified(change: Change, motion: Motion, at: datetime) -> None:
    change.state, change.due_on = "announced", None
    text = f"The emergency change in version {change.version.number} has been ratified: {approved_by(motion)}."
    issue_notice(Notice.Kind.CHANGE, change.family, f"Ratified: {change.title}", text, None, at)


ratification = Approval(
    workflow,
    "ratification",
    "Ratify the emergency change",
    Purpose.RATIFICATION,
    ratification_paper,
    "ratifying",
    "unratified",
    _ratified,
)


@workflow.step("Draft its reversal", "reversal drafted", ["unratified"], DRAFTERS)
def reverse(change: Change, *, effective_from: date, by: User, at: datetime) -> str:
    """An approved version is final, so the way back is a further one, which keeps whatever was approved in between."""
    family, number = change.methodology_of, change.version.number
    if effective_from < change.version.effective_from:
        raise Refusal(f"It cannot be reversed before it takes effect, on {change.version.effective_from}.")
    base = version_on(family, effective_from)
    content, _ = merge(change.after, change.before, Content.of(base))
    if content == Content.of(base):
        change.state = "reversed"
        return f"Version {base.number} has already replaced all that it changed."
    why = f"The emergency change in version {number} was not ratified."
    draft = MethodologyVersion(
        family=family, effective_from=effective_from, summary=f"Reverses version {number}. {why}"
    )
    reversal = Change(title=f"Reversal of: {change.title}", family=family, parent=change, version=draft, base=base)
    reversal.rationale = reversal.emergency_reason = why
    change.state = "reversing"
    return f"As {open_draft(reversal, content, by, at).reference}."


@workflow.step(
    "Put it for ratification again",
    "put for ratification again",
    ["unratified"],
    DRAFTERS,
    awaited=False,
    authoring=True,
)
def put_again(change: Change, *, reason: str, by: User, at: datetime) -> str:
    ratification.put(change, by, at)
    return required(reason)


def _reversal_closed(change: Change, child: Case, at: datetime) -> None:
    if change.state == "reversing" and child.kind == workflow.slug:
        change.state = "unratified" if child.state == "withdrawn" else "reversed"
        workflow.record(
            change, _REVERSAL_CLOSED, None, at, f"{child.reference}: {workflow.state_of(child).word.lower()}."
        )


workflow.on_child_closed.append(_reversal_closed)
