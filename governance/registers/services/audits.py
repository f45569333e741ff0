"""Audits, their findings, and what is done about each. The auditor changes nothing, so others record them."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from audit import log
from benchmarks.models import Family
from calculations.errors import Refusal, required
from governance.action_items.services import raise_action
from governance.cases import File, refer, with_files
from governance.models import Case
from governance.models.bodies import OC
from governance.registers.models import Audit
from governance.registers.review_dates import KEEPERS, LIVE, WAITING, is_due, set_review, watch_dates
from governance.workflow import Stage, Workflow
from people.models import User
from people.roles import require_role

workflow = Workflow(
    "audits",
    "AUD",
    "audit",
    Audit,
    {
        "current": Stage("Planned", "quiet", WAITING),
        "due": Stage("Report due", "warn"),
        "reported": Stage("Reported"),
        "remedying": Stage("Being remedied", note="It comes back to be closed when its last action is over."),
        "closed": Stage("Closed", "good", closed=True),
        "cancelled": Stage("Cancelled", "quiet", closed=True),
    },
)
watch_dates(workflow)
_AFTER_REPORT = ("reported", "remedying")
_ACTION_OVER = workflow.event("action-over", "remedial action over")


def plan(
    *,
    title: str,
    audit_kind: str,
    auditor: str,
    scope: str,
    family: Family | None = None,
    report_due: date,
    by: User,
    at: datetime,
) -> Audit:
    audit = Audit(title=required(title, "a title"), audit_kind=audit_kind, family=family)
    audit.auditor, audit.scope = required(auditor, "who audits"), required(scope, "the scope")
    with log.changing():
        require_role(by, KEEPERS, audit.family_key or None, at, "plan an audit")
        return workflow.open(audit, by, at, set_review(audit, report_due, at))


@workflow.step("Record the audit's report", "report recorded", LIVE, KEEPERS, awaited=is_due)
def record_report(audit: Audit, *, opinion: str, attachments: Sequence[File] = (), by: User, at: datetime) -> str:
    audit.opinion, audit.state, audit.due_on = required(opinion, "the auditor's opinion"), "reported", None
    refer(audit, OC, f"The audit has reported. {opinion}", by, at)
    return with_files(opinion, audit, attachments, by, at)


def unanswered(audit: Audit) -> list[int]:
    return [number for number, each in enumerate(audit.findings, 1) if not each["actions"] and not each["accepted"]]


@workflow.step("Add a finding", "finding added", _AFTER_REPORT, KEEPERS, awaited=False)
def add_finding(audit: Audit, *, severity: str, text: str, by: User, at: datetime) -> str:
    label = Audit.Severity(severity).label
    audit.findings.append({"severity": severity, "text": required(text, "the finding"), "actions": [], "accepted": ""})
    return f"Finding {len(audit.findings)} ({label.lower()}): {text}"


@workflow.step(
    "Raise a remedial action",
    "remedial action raised",
    _AFTER_REPORT,
    KEEPERS,
    awaited=lambda audit: bool(unanswered(audit)),
    when=lambda audit: bool(audit.findings),
)
def remedy(
    audit: Audit, *, finding: int, title: str, detail: str = "", owner: User, due_on: date, by: User, at: datetime
) -> str:
    found = _finding(audit, finding)
    action = raise_action(audit, title=title, detail=detail, owner=owner, due_on=due_on, by=by, at=at)
    found["actions"].append(action.reference)
    audit.state = "remedying"
    return f"For finding {finding}: {action}"


@workflow.step(
    "Accept a finding's risk",
    "risk accepted",
    _AFTER_REPORT,
    KEEPERS,
    awaited=False,
    when=lambda audit: bool(unanswered(audit)),
)
def accept_risk(audit: Audit, *, finding: int, reason: str, by: User, at: datetime) -> str:
    found = _finding(audit, finding)
    if finding not in unanswered(audit):
        raise Refusal(f"Finding {finding} already has an answer.")
    found["accepted"] = required(reason)
    refer(audit, OC, f"Finding {finding} is to have no remedy. {found['text']}\nThe reason: {reason}", by, at)
    return f"Finding {finding}: {reason}"


@workflow.step("Close the audit", "closed", ["reported"], KEEPERS, when=lambda audit: not unanswered(audit))
def close(audit: Audit, *, reason: str, by: User, at: datetime) -> str:
    audit.state = "closed"
    refer(audit, OC, f"The audit is closed. {required(reason)}", by, at)
    return reason


@workflow.step("Move its date", "date moved", LIVE, KEEPERS, awaited=False)
def move(audit: Audit, *, report_due: date, reason: str, by: User, at: datetime) -> str:
    return f"{required(reason)} It was due on {audit.due_on}. {set_review(audit, report_due, at)}"


@workflow.step("Cancel it", "cancelled", LIVE, KEEPERS, awaited=False)
def cancel(audit: Audit, *, reason: str, by: User, at: datetime) -> str:
    audit.state = "cancelled"
    refer(audit, OC, f"The audit is cancelled. {required(reason)}", by, at)
    return reason


def _finding(audit: Audit, number: int) -> Any:
    if not 1 <= number <= len(audit.findings):
        raise Refusal(f"This audit has no finding {number}.")
    return audit.findings[number - 1]


def _follow_action(audit: Audit, action: Case, at: datetime) -> None:
    if action.state == "dropped":  # it remedied nothing, so its finding may need another answer
        for finding in audit.findings:
            finding["actions"] = [reference for reference in finding["actions"] if reference != action.reference]
    if not audit.children.filter(closed_at=None).exists():
        audit.state = "reported"
    workflow.record(audit, _ACTION_OVER, None, at, f"{action}: {action.state}.")


workflow.on_child_closed.append(_follow_action)
