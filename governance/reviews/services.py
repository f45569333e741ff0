"""The periodic review of a family's methodology, and of its benchmark statement."""

from datetime import date, datetime, timedelta

from django.db.models import Q, QuerySet

from audit import log
from benchmarks.models import Benchmark, Family
from benchmarks.rulebook import Rulebook
from benchmarks.versions import adopt, following_version
from calculations.errors import Refusal, required
from governance.action_items.services import OWNERS, raise_action
from governance.decisions import Approval, Paper, approved_by
from governance.models import Motion, Purpose
from governance.reviews.figures import figures_of, levels_in_words
from governance.reviews.models import Review
from governance.reviews.timetable import TIME_TO_REVIEW, Due, next_review
from governance.workflow import Stage, Workflow
from people.models import Role, User
from people.roles import require_role

REVIEWERS = (Role.OPERATOR, Role.COMPLIANCE, Role.SECRETARY)
TIME_TO_FOLLOW_UP = timedelta(days=30)
_DAY = timedelta(days=1)

workflow = Workflow(
    "reviews",
    "REV",
    "review",
    Review,
    {
        "open": Stage("Under review"),
        "deciding": Stage("Awaiting approval"),
        "concluded": Stage("Concluded", "good", closed=True),
        "withdrawn": Stage("Withdrawn", "quiet", closed=True),
    },
)
BROUGHT_FORWARD = workflow.event("brought-forward", "due date brought forward")


def start(*, family: Family, subject: str, reason: str, by: User, at: datetime) -> Review:
    """Ahead of its time. Once it is concluded, the next is counted from it."""
    with log.changing():
        require_role(by, REVIEWERS, family.key, at, "start a review")
        subject = Review.Subject(subject)
        if other := _under_way(family, subject):
            raise Refusal(f"That review is already under way, as {other.reference}.")
        due = next_review(family, subject)
        due = Due(min(due.on, at.date() + TIME_TO_REVIEW), required(reason), due.period_from)
        return _open(family, subject, due, by, at)


def _under_way(family: Family, subject: Review.Subject) -> Review | None:
    return workflow.cases().filter(family=family, subject=subject, closed_at=None).first()


def _open(family: Family, subject: Review.Subject, due: Due, by: User | None, at: datetime) -> Review:
    case = Review(family=family, subject=subject.value, cause=due.cause, period_from=due.period_from, due_on=due.on)
    case.title = f"{subject.label} of {family}"
    return workflow.open(case, by, at, due.cause)


def _live(at: datetime) -> QuerySet[Benchmark]:
    return Benchmark.objects.filter(Q(last_day=None) | Q(last_day__gte=at.date()))


def open_those_due(at: datetime) -> None:
    """A family whose benchmarks have all ceased is owed none."""
    for family in Family.objects.filter(pk__in=_live(at).values("family")):
        for subject in Review.Subject:
            if _unmet(family, subject, at):
                with log.changing():
                    _meet(family, subject, at)


def _unmet(family: Family, subject: Review.Subject, at: datetime) -> Due | None:
    due = next_review(family, subject)
    if due.on > at.date() + TIME_TO_REVIEW:
        return None
    case = _under_way(family, subject)
    return None if case and case.due_on and case.due_on <= due.on else due


def _meet(family: Family, subject: Review.Subject, at: datetime) -> None:
    if due := _unmet(family, subject, at):
        if case := _under_way(family, subject):
            case.due_on = due.on
            workflow.record(case, BROUGHT_FORWARD, None, at, due.cause)
        else:
            _open(family, subject, due, None, at)


workflow.chores.append(open_those_due)


def outcome_of(case: Review) -> str:
    follow_up = f", which {case.follow_up_owner.username} is to follow up" if case.follow_up_owner else ""
    return f"{case.get_outcome_display()}{follow_up}." if case.outcome else ""


def _paper(case: Review) -> Paper:
    assert case.figures
    return [
        ("Under review", f"{case.title}. {case.cause}"),
        ("Period", f"{case.period_from} to {case.period_to}"),
        ("Values by level", levels_in_words(case.figures)),
        ("Errors, judgement and complaints", "\n".join(f"{name}: {count:,}" for name, count in case.figures["counts"])),
        ("Findings", case.findings),
        ("Outcome", outcome_of(case)),
    ]


def _approved(case: Review, motion: Motion, at: datetime) -> None:
    case.state = "concluded"
    if case.follow_up_owner:
        assert motion.proposer
        title, due_on = f"{case.get_outcome_display()}: {case.title}", at.date() + TIME_TO_FOLLOW_UP
        owner = case.follow_up_owner
        raise_action(case, title=title, detail=case.findings, owner=owner, due_on=due_on, by=motion.proposer, at=at)
        return
    reviewed = f"{case.get_subject_display().lower()}, {case.period_from} to {case.period_to}"
    summary = f"Review of the {reviewed}: no change ({case.reference})."
    version = following_version(case.reviewed, _day_not_begun(case.reviewed, at), summary)
    adopt(version, False, approved_by(motion), case.reference, at)
    case.version = version


def _day_not_begun(family: Family, at: datetime) -> date:
    """So that no day's run names a version other than the one that the control sheet gives for it."""
    rulebook = Rulebook()
    return max(at.date(), *(rulebook.local_date(each, at) for each in family.benchmarks.all())) + _DAY


approval = Approval(workflow, "outcome", "Approve the review", Purpose.REVIEW, _paper, "deciding", "open", _approved)


@workflow.step(
    "Record the findings",
    "findings recorded",
    ["open", "deciding"],
    REVIEWERS,
    awaited=lambda case: not case.outcome,
    authoring=True,
)
def assess(
    case: Review, *, findings: str, outcome: str, follow_up_owner: User | None = None, by: User, at: datetime
) -> str:
    """Ends the period at yesterday, and keeps its figures as they now stand."""
    case.findings, case.outcome = required(findings, "the findings"), Review.Outcome(outcome).value
    if (case.outcome == Review.Outcome.NO_CHANGE) != (follow_up_owner is None):
        raise Refusal("Name someone to follow it up, unless the outcome is no change: then name no one.")
    if follow_up_owner and not follow_up_owner.holds(OWNERS, case.family_key, at.date()):
        raise Refusal(f"{follow_up_owner} has no role in this family with which to follow it up.")
    if at.date() <= case.period_from:
        raise Refusal(f"Its period began on {case.period_from}, so there is no whole day to review yet.")
    case.follow_up_owner, case.assessed_at, case.period_to = follow_up_owner, at, at.date() - _DAY
    case.figures = figures_of(case.reviewed, case.period_from, case.period_to)
    return f"{case.get_outcome_display()}."


@workflow.step(
    "Put it for approval", "put for approval", ["open"], REVIEWERS, authoring=True, when=lambda case: bool(case.outcome)
)
def put(case: Review, *, by: User, at: datetime) -> None:
    approval.put(case, by, at)


@workflow.step("Withdraw it", "withdrawn", ["open", "deciding"], REVIEWERS, awaited=False)
def withdraw(case: Review, *, reason: str, by: User, at: datetime) -> str:
    due = next_review(case.reviewed, Review.Subject(case.subject))
    if due.on <= at.date() + TIME_TO_REVIEW and _live(at).filter(family=case.family).exists():
        raise Refusal(f"This review is due by {due.on}, so it cannot be withdrawn.")
    case.state = "withdrawn"
    return required(reason)
