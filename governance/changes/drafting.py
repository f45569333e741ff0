"""Proposing a change, editing its draft and assessing its impact."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from django.db import transaction

from audit import log
from backtests import services
from backtests.files import Given
from backtests.models import Backtest
from backtests.results import Result
from benchmarks import esg
from benchmarks.merging import merge
from benchmarks.models import Family, MethodologyVersion
from benchmarks.versions import Content, require_in_time, save_draft, version_on
from calculations.errors import Refusal, required
from governance.changes.assessing import assessment_of, measure_if_quick, question_of
from governance.changes.diff import benchmark_names, differences, in_words
from governance.changes.models import Assessment, AssessmentRequest, Change
from governance.changes.workflow import DRAFTERS, EDITABLE, workflow
from people.models import User
from people.roles import require_role

_MEASURED = workflow.event("measured", "stored days recalculated")


def propose(
    *,
    family: Family,
    title: str,
    summary: str,
    rationale: str,
    effective_from: date,
    emergency_reason: str = "",
    by: User,
    at: datetime,
) -> Change:
    """The draft starts as a copy of the version that it would replace."""
    with log.changing():
        require_role(by, DRAFTERS, family.key, at, "propose a methodology change")
        change = Change(family=family, version=MethodologyVersion(family=family))
        _describe(change, title, summary, rationale, effective_from, emergency_reason)
        change.base = version_on(family, effective_from)
        return open_draft(change, change.before, by, at)


def open_draft(change: Change, content: Content, by: User, at: datetime) -> Change:
    save_draft(change.version, content, f"Drafted from version {change.base.number}", by, at)
    require_in_time(change.version, change.base, bool(change.emergency_reason), at)
    return workflow.open(change, by, at, change.rationale)


def _describe(change: Change, title: str, summary: str, rationale: str, day: date, emergency_reason: str) -> None:
    change.title, change.rationale = required(title, "a title")[:200], required(rationale, "the reason for the change")
    change.version.summary, change.version.effective_from = required(summary, "a summary for the public"), day
    change.emergency_reason = emergency_reason.strip()


def _start_again(change: Change) -> None:
    """What was judged of the earlier draft does not hold for this one. A consultation and a direction stay."""
    change.state, change.material = "draft", None
    change.materiality_reason = change.no_consultation_reason = ""


def _edit(change: Change, content: Content, why: str, by: User, at: datetime) -> str:
    edits = differences(change.after, content, benchmark_names())
    if not edits:
        raise Refusal("That changes nothing in the draft.")
    save_draft(change.version, content, why, by, at)
    _start_again(change)
    return in_words(edits)


def _is_own_draft(change: Change) -> bool:
    """A reversal skips ratification, so it says only what was worked out for it."""
    return change.parent_id is None


@workflow.step(
    "Edit parameters", "parameters edited", EDITABLE, DRAFTERS, awaited=False, authoring=True, when=_is_own_draft
)
def edit_parameters(change: Change, *, key: str, rules: Mapping[str, Any], by: User, at: datetime) -> str:
    if key not in change.version.rules or rules.get("engine") != change.version.rules[key]["engine"]:
        raise Refusal("A change edits a benchmark that the version covers, and keeps its kind of calculation.")
    content = replace(change.after, rules=change.version.rules | {key: dict(rules)})
    return _edit(change, content, "Parameters edited", by, at)


@workflow.step("Edit the text", "text edited", EDITABLE, DRAFTERS, awaited=False, authoring=True, when=_is_own_draft)
def edit_text(change: Change, *, sections: Sequence[Sequence[str]], by: User, at: datetime) -> str:
    if not all(heading.strip() and text.strip() for heading, text in sections):
        raise Refusal("A section needs both a heading and text. To remove one, empty both.")
    if len({heading for heading, _ in sections}) < len(sections):
        raise Refusal("Two sections have the same heading.")
    return _edit(change, replace(change.after, sections=[list(each) for each in sections]), "Text edited", by, at)


@workflow.step(
    "Edit the ESG annex", "ESG annex edited", EDITABLE, DRAFTERS, awaited=False, authoring=True, when=_is_own_draft
)
def edit_annex(change: Change, *, annex: Mapping[str, Any], by: User, at: datetime) -> str:
    return _edit(
        change, replace(change.after, esg=esg.checked(annex, change.version.rules)), "ESG annex edited", by, at
    )


@workflow.step(
    "Edit the date or summary",
    "date or summary edited",
    [*EDITABLE, "overtaken"],
    DRAFTERS,
    awaited=False,
    authoring=True,
)
def edit_details(
    change: Change,
    *,
    title: str,
    summary: str,
    rationale: str,
    effective_from: date,
    emergency_reason: str = "",
    by: User,
    at: datetime,
) -> str:
    was_emergency = bool(change.emergency_reason)
    _describe(change, title, summary, rationale, effective_from, emergency_reason)
    if change.emergency_reason and change.direction and not was_emergency:
        raise Refusal("The Oversight Committee has directed a consultation, so this cannot become an emergency change.")
    if was_emergency != bool(change.emergency_reason):
        _start_again(change)
    words = f"In force from {effective_from}."
    if change.state == "overtaken" or version_on(change.methodology_of, effective_from) != change.base:
        words += f" {_rebase(change, by, at)}"
    else:
        save_draft(change.version, change.after, "Date or summary edited", by, at)
    require_in_time(change.version, change.base, bool(change.emergency_reason), at)
    return words


@workflow.step("Bring it up to date", "brought up to date", ["overtaken"], DRAFTERS, authoring=True)
def update(change: Change, *, by: User, at: datetime) -> str:
    return _rebase(change, by, at)


def _rebase(change: Change, by: User, at: datetime) -> str:
    base = version_on(change.methodology_of, change.version.effective_from)
    content, clashes = merge(change.before, change.after, Content.of(base))
    change.base = base
    save_draft(change.version, content, f"Moved onto version {base.number}", by, at)
    _start_again(change)
    dropped = f" That version's values stay, and the draft's are dropped, for {'; '.join(clashes)}." if clashes else ""
    return f"The draft's edits now apply to version {base.number}.{dropped}"


def require_current_base(change: Change) -> None:
    current = version_on(change.methodology_of, change.version.effective_from)
    if current != change.base:
        raise Refusal(
            f"Version {current.number} has been approved since this was drafted, and this draft would undo it. "
            "Its drafter has to bring it up to date."
        )


def _require_edits(change: Change) -> None:
    if change.before == change.after:
        raise Refusal(f"The draft is the same as version {change.base.number}. Edit its parameters or text first.")


@workflow.step(
    "Assess the impact",
    "impact assessed",
    ["draft", "assessed", "ready"],
    DRAFTERS,
    awaited=lambda change: change.state == "draft",
    authoring=True,
)
def assess(change: Change, *, assessment: Assessment, by: User, at: datetime) -> str:
    if assessment.draft_digest != change.content_digest:
        raise Refusal("The draft was edited while its impact was being assessed. Assess it again.")
    assessment.save()
    log.record(_MEASURED, assessment, by, at)
    _start_again(change)
    change.assessment, change.state = assessment, "assessed"
    return assessment.findings


def assess_impact(change: Change, *, first_day: date, last_day: date, by: User, at: datetime) -> str:
    """Recalculates outside the write lock, so that no fixing waits for it. A long period goes to the background."""
    change.refresh_from_db()
    assess.require(change, by, at)
    _require_edits(change)
    require_current_base(change)
    question = question_of(change, first_day, last_day, at)
    if assessment := measure_if_quick(change, question, at):
        assess(change, assessment=assessment, by=by, at=at)
        return ""
    with transaction.atomic():
        backtest = services.request(question, Given(), by, at, f"Back-test of the impact of {change.reference}")
        AssessmentRequest.objects.create(change=change, backtest=backtest)
    return "The back-test has started. When it finishes, it becomes this change's impact assessment."


def _assess_from(backtest: Backtest, result: Result, at: datetime) -> None:
    """As a step of whoever asked, so it is refused if the case has moved on meanwhile."""
    asked = AssessmentRequest.objects.filter(backtest=backtest).select_related("change").first()
    if asked and backtest.requested_by:
        assessment = assessment_of(asked.change, backtest.question, result, at)
        assess(asked.change, assessment=assessment, by=backtest.requested_by, at=at)


services.WHEN_FINISHED.append(_assess_from)
