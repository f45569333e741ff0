"""The agents and sources on which the benchmarks rely, and their reviews."""

from collections.abc import Sequence
from datetime import date, datetime

from audit import log
from benchmarks.models import Family
from calculations.errors import Refusal, required
from governance.action_items.services import raise_action
from governance.cases import File, refer, with_files
from governance.models.bodies import OC
from governance.registers.models import ThirdParty
from governance.registers.review_dates import KEEPERS, LIVE, WAITING, is_due, set_review, watch_dates
from governance.workflow import Stage, Workflow
from marketdata.models import Source
from people.models import User
from people.roles import require_role

workflow = Workflow(
    "third-parties",
    "TP",
    "third party",
    ThirdParty,
    {
        "current": Stage("In use", "good", WAITING),
        "due": Stage("Review due", "warn"),
        "ended": Stage("No longer used", "quiet", closed=True),
    },
)
watch_dates(workflow)


def add(
    *,
    title: str,
    function: str,
    source: Source | None = None,
    family: Family | None = None,
    service: str,
    contingency: str,
    next_review: date,
    by: User,
    at: datetime,
) -> ThirdParty:
    party = ThirdParty(function=function, source=source, family=family)
    with log.changing():
        require_role(by, KEEPERS, party.family_key or None, at, "add a third party")
        if source and function != ThirdParty.Function.SOURCE:
            raise Refusal("Only a source of input is linked to a registered source.")
        words = _describe(party, title, service, contingency)
        return workflow.open(party, by, at, f"{words}\n{set_review(party, next_review, at)}")


def _describe(party: ThirdParty, title: str, service: str, contingency: str) -> str:
    party.title, party.service = required(title, "its name"), required(service, "what it does")
    party.contingency = required(contingency, "what happens if it fails")
    return f"{service}\nIf it fails: {contingency}"


@workflow.step("Review the third party", "reviewed", LIVE, KEEPERS, awaited=is_due)
def review(
    party: ThirdParty,
    *,
    has_concerns: bool,
    findings: str,
    next_review: date,
    attachments: Sequence[File] = (),
    by: User,
    at: datetime,
) -> str:
    party.has_concerns, party.reviewed_on = has_concerns, at.date()
    words = f"{'Concerns' if has_concerns else 'Satisfactory'}. {required(findings, 'what the review found')}"
    next_due = set_review(party, next_review, at)
    if has_concerns:
        refer(party, OC, f"Review of a third party. {words}", by, at)
    return with_files(f"{words}\n{next_due}", party, attachments, by, at)


@workflow.step("Raise an action", "action raised", LIVE, KEEPERS, awaited=False)
def follow_up(
    party: ThirdParty, *, title: str, detail: str = "", owner: User, due_on: date, by: User, at: datetime
) -> str:
    return str(raise_action(party, title=title, detail=detail, owner=owner, due_on=due_on, by=by, at=at))


@workflow.step("Change its details", "details changed", LIVE, KEEPERS, awaited=False)
def edit(party: ThirdParty, *, title: str, service: str, contingency: str, reason: str, by: User, at: datetime) -> str:
    return f"{required(reason)}\n{_describe(party, title, service, contingency)}"


@workflow.step("Stop using it", "no longer used", LIVE, KEEPERS, awaited=False)
def end(party: ThirdParty, *, reason: str, by: User, at: datetime) -> str:
    party.state = "ended"
    return required(reason)
