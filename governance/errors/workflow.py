"""The states of an error, and who works on one."""

from django.db.models import QuerySet

from governance.errors.models import ErrorCase
from governance.workflow import Stage, Workflow
from people.models import Role

HANDLERS = (Role.OPERATOR, Role.DESK_HEAD)
APPROVERS = (*HANDLERS, Role.COMPLIANCE)
UNDECIDED = ("reported", "assessed", "deciding", "proposed")


class _Errors(Workflow[ErrorCase]):
    def cases(self) -> QuerySet[ErrorCase]:
        """With their authors, so that a step's `bar` makes no query."""
        return super().cases().prefetch_related("authors")


workflow = _Errors(
    "errors",
    "ERR",
    "error",
    ErrorCase,
    {
        "reported": Stage("Reported", "bad", "Correct the input or exclude rows, and then recalculate."),
        "assessed": Stage("Recalculated", "warn"),
        "deciding": Stage("Departure awaiting approval", note="The outcome departs from the republication policy."),
        "proposed": Stage("Awaiting a second person", "warn"),
        "republished": Stage("Republished"),
        "stands": Stage("Values stand"),
        "closed": Stage("Closed", "good", closed=True),
        "dismissed": Stage("No error", "quiet", closed=True),
    },
)
