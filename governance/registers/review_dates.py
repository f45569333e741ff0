"""What the registers share: an entry waits in the state "current" until its date is near, and is then "due"."""

from datetime import date, datetime, timedelta

from calculations.errors import Refusal
from governance.models import Case
from governance.workflow import C, Workflow
from people.models import Role

KEEPERS = (Role.COMPLIANCE, Role.SECRETARY)
NOTICE = timedelta(days=30)
WAITING = f"It reaches the inbox {NOTICE.days} days before it is due."
LIVE = ("current", "due")


def set_review(entry: Case, day: date, at: datetime) -> str:
    if day <= at.date():
        raise Refusal("The date on which it is next due must be after today.")
    entry.due_on, entry.state = day, "due" if day <= at.date() + NOTICE else "current"
    return f"Next due on {day}."


def is_due(entry: Case) -> bool:
    return entry.state == "due"


def watch_dates(workflow: Workflow[C]) -> None:
    fell_due = workflow.event("fell-due", "soon due")

    def mark_what_is_due(at: datetime) -> None:
        near = workflow.cases().filter(state="current", due_on__lte=at.date() + NOTICE)
        workflow.move_due(near, "due", fell_due, at, lambda entry: f"On {entry.due_on}.")

    workflow.chores.append(mark_what_is_due)
