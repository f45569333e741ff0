"""The states of a methodology change, and who works on one."""

from governance.changes.models import Change
from governance.workflow import Stage, Workflow
from people.models import Role

DRAFTERS = (Role.OPERATOR, Role.DESK_HEAD, Role.COMPLIANCE)
EDITABLE = ("draft", "assessed", "ready", "deciding")

workflow = Workflow(
    "changes",
    "CHG",
    "methodology change",
    Change,
    {
        "draft": Stage("Draft", "quiet"),
        "overtaken": Stage("Out of date", "warn", "Another version has been approved since this was drafted."),
        "assessed": Stage("Assessed"),
        "consulting": Stage("In consultation", note="It goes on once its consultation, listed below, has closed."),
        "ready": Stage("Ready for approval"),
        "deciding": Stage("Awaiting approval", note="An edit now voids the votes."),
        "announced": Stage("Approved", "good", "Notice has been given. It comes into force by itself on its date."),
        "ratifying": Stage(
            "Awaiting ratification", "warn", "It is approved as an emergency, and applies from its date."
        ),
        "unratified": Stage("Not ratified", "bad", "It applies until it is reversed. Values published under it stand."),
        "reversing": Stage("Being reversed", "warn", "It applies until its reversal, listed below, takes effect."),
        "in-force": Stage("In force", "good", closed=True),
        "reversed": Stage("Reversed", "quiet", closed=True),
        "withdrawn": Stage("Withdrawn", "quiet", closed=True),
    },
)
