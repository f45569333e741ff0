"""Something that one person has to do by a date."""

from datetime import date, datetime

from calculations.errors import Refusal, required
from governance.action_items.models import ActionItem
from governance.cases import File, with_files
from governance.models import Case
from governance.workflow import READERS, Stage, Workflow
from people.models import BUT_AUDITOR, Role, User

TRACKERS = (Role.SECRETARY, Role.COMPLIANCE)
OWNERS = BUT_AUDITOR

workflow = Workflow(
    "actions",
    "ACT",
    "action",
    ActionItem,
    {
        "open": Stage("Open"),
        "done": Stage("Done", "good", closed=True),
        "dropped": Stage("Dropped", "quiet", closed=True),
    },
    READERS,
)


def raise_action(
    parent: Case, *, title: str, detail: str = "", owner: User, due_on: date, by: User, at: datetime
) -> ActionItem:
    """For a step of the parent, which has checked who may."""
    _require_sound(owner, due_on, at)
    item = ActionItem(title=required(title, "what is to be done"), detail=detail, assignee=owner, due_on=due_on)
    item.parent, item.family = parent, parent.family
    return workflow.open(item, by, at)


def _require_sound(owner: User, due_on: date, at: datetime) -> None:
    if due_on < at.date():
        raise Refusal("An action cannot be due in the past.")
    if not owner.holds(OWNERS, None, at.date()):
        raise Refusal(f"{owner} cannot own an action: that takes a current role, and not only the auditor's.")


@workflow.step("Report it done", "done", ["open"], assignee=True)
def complete(item: ActionItem, *, outcome: str, attachments: list[File], by: User, at: datetime) -> str:
    item.outcome, item.state = required(outcome, "what was done"), "done"
    return with_files(outcome, item, attachments, by, at)


@workflow.step("Change its owner or date", "owner or date changed", ["open"], TRACKERS, awaited=False)
def reassign(item: ActionItem, *, owner: User, due_on: date, reason: str, by: User, at: datetime) -> str:
    _require_sound(owner, due_on, at)
    was = f"It was with {item.assignee}, due {item.due_on}."
    item.assignee, item.due_on = owner, due_on
    return f"{required(reason)} {was}"


@workflow.step("Drop it", "dropped", ["open"], TRACKERS, awaited=False)
def drop(item: ActionItem, *, reason: str, by: User, at: datetime) -> str:
    item.outcome, item.state = required(reason), "dropped"
    return reason
