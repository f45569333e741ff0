"""Policies. A version never changes, so what was in force on any day can be shown."""

from datetime import date, datetime

from audit import log
from benchmarks.models import Family
from calculations.errors import Refusal, required
from governance.registers.models import Policy, PolicyVersion
from governance.registers.review_dates import KEEPERS, LIVE, WAITING, is_due, set_review, watch_dates
from governance.workflow import Stage, Workflow
from people.models import User
from people.roles import require_role

workflow = Workflow(
    "policies",
    "POL",
    "policy",
    Policy,
    {
        "current": Stage("Current", "good", WAITING),
        "due": Stage("Review due", "warn"),
        "retired": Stage("Retired", "quiet", closed=True),
    },
)
watch_dates(workflow)
_VERSION_STORED = workflow.event("version-stored", "text of a version stored")


def add(
    *,
    title: str,
    family: Family | None = None,
    text: str,
    approved_by: str,
    effective_from: date,
    is_public: bool = False,
    next_review: date,
    by: User,
    at: datetime,
) -> Policy:
    """The first version may date from before Fixbook held it."""
    policy = Policy(title=required(title, "a title"), family=family, is_public=is_public)
    with log.changing():
        require_role(by, KEEPERS, policy.family_key or None, at, "add a policy")
        workflow.open(policy, by, at, set_review(policy, next_review, at))
        version = PolicyVersion(policy=policy, number=1, effective_from=effective_from, summary="The first version.")
        _store(version, text, approved_by, by, at)
    return policy


@workflow.step("Review the policy", "reviewed", LIVE, KEEPERS, awaited=is_due)
def review(policy: Policy, *, findings: str, next_review: date, by: User, at: datetime) -> str:
    policy.reviewed_on = at.date()
    return f"{required(findings, 'what the review found')}\n{set_review(policy, next_review, at)}"


@workflow.step("Add a version", "version added", LIVE, KEEPERS, awaited=False)
def add_version(
    policy: Policy, *, text: str, summary: str, approved_by: str, effective_from: date, by: User, at: datetime
) -> str:
    latest = policy.versions.latest("number")
    if effective_from < (earliest := max(at.date(), latest.effective_from)):
        raise Refusal(f"A version cannot be backdated, or start before the one that it follows: {earliest} or later.")
    if text == latest.text:
        raise Refusal(f"The text is that of version {latest.number}. To record that it stands, review the policy.")
    version = PolicyVersion(policy=policy, number=latest.number + 1, effective_from=effective_from)
    version.summary = required(summary, "what changed")
    _store(version, text, approved_by, by, at)
    return f"Version {version.number}, from {effective_from}. {summary}"


def _store(version: PolicyVersion, text: str, approved_by: str, by: User, at: datetime) -> None:
    version.text, version.approved_by = required(text, "the text"), required(approved_by, "who approved it")
    version.save()
    log.record(_VERSION_STORED, version, by, at)


@workflow.step("Mark it public", "marked public", LIVE, KEEPERS, awaited=False, when=lambda each: not each.is_public)
def mark_public(policy: Policy, *, reason: str, by: User, at: datetime) -> str:
    policy.is_public = True
    return required(reason)


@workflow.step("Mark it internal", "marked internal", LIVE, KEEPERS, awaited=False, when=lambda each: each.is_public)
def mark_internal(policy: Policy, *, reason: str, by: User, at: datetime) -> str:
    policy.is_public = False
    return required(reason)


@workflow.step("Retire it", "retired", LIVE, KEEPERS, awaited=False)
def retire(policy: Policy, *, reason: str, by: User, at: datetime) -> str:
    policy.state = "retired"
    return required(reason)
