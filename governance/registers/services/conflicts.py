"""Standing conflicts of interest: declared, mitigated, and reviewed until they end."""

from datetime import date, datetime, timedelta

from django.db.models import Q, QuerySet

from audit import log
from calculations.errors import required
from governance.models import Conflict
from governance.registers.models import Declaration
from governance.registers.review_dates import KEEPERS, LIVE, WAITING, is_due, set_review, watch_dates
from governance.workflow import WORKFLOWS, Stage, Workflow
from people.models import BUT_AUDITOR, Role, User
from people.roles import require_role

DECLARERS = BUT_AUDITOR
_ASSESSORS = (Role.COMPLIANCE,)
_ASSESS_WITHIN = timedelta(days=14)

workflow = Workflow(
    "conflicts",
    "COI",
    "conflict of interest",
    Declaration,
    {
        "declared": Stage("Declared", "warn"),
        "current": Stage("Mitigated", "good", WAITING),
        "due": Stage("Review due", "warn"),
        "ended": Stage("Ended", "quiet", closed=True),
    },
)
watch_dates(workflow)


def declare(*, title: str, nature: str, person: User | None, by: User, at: datetime) -> Declaration:
    """With no person, the conflict is the firm's own."""
    with log.changing():
        if person == by:
            require_role(by, DECLARERS, None, at, "declare a conflict")
        else:
            require_role(by, KEEPERS, None, at, "record a conflict that is not their own")
        entry = Declaration(title=required(title, "the interest"), nature=required(nature, "how it could conflict"))
        entry.assignee, entry.due_on = person, at.date() + _ASSESS_WITHIN
        return workflow.open(entry, by, at, nature)


def _is_own(entry: Declaration, user: User) -> str | None:
    return "No one judges their own conflict: someone else in compliance must." if entry.assignee == user else None


@workflow.step("Set the mitigation", "mitigation set", ["declared"], _ASSESSORS, bar=_is_own)
def mitigate(entry: Declaration, *, mitigation: str, next_review: date, by: User, at: datetime) -> str:
    entry.mitigation, entry.reviewed_on = required(mitigation, "the mitigation"), at.date()
    return f"{mitigation}\n{set_review(entry, next_review, at)}"


@workflow.step("Review the conflict", "reviewed", LIVE, _ASSESSORS, awaited=is_due, bar=_is_own)
def review(entry: Declaration, *, findings: str, mitigation: str, next_review: date, by: User, at: datetime) -> str:
    changed = f"\nThe mitigation is now: {mitigation}" if mitigation != entry.mitigation else ""
    entry.mitigation, entry.reviewed_on = required(mitigation, "the mitigation"), at.date()
    return f"{required(findings, 'what the review found')}{changed}\n{set_review(entry, next_review, at)}"


@workflow.step("Declare a change", "change declared", ["declared", *LIVE], KEEPERS, assignee=True, awaited=False)
def declare_change(entry: Declaration, *, nature: str, by: User, at: datetime) -> str:
    entry.nature, entry.state = required(nature, "how it could conflict"), "declared"
    entry.due_on = min(entry.due_on or date.max, at.date() + _ASSESS_WITHIN)
    return nature


@workflow.step("End it", "ended", ["declared", *LIVE], _ASSESSORS, awaited=False, bar=_is_own)
def end(entry: Declaration, *, reason: str, by: User, at: datetime) -> str:
    entry.state = "ended"
    return required(reason)


def declared_on_items(user: User) -> QuerySet[Conflict]:
    """The conflicts declared on single items, where the person may read the item."""
    readable = [Q(case__in=each.visible_to(user).values("pk")) for each in WORKFLOWS.values() if not each.restricted]
    return Conflict.objects.filter(Q(*readable, _connector=Q.OR)).select_related("case", "user").order_by("-pk")
