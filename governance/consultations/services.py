"""Asking a benchmark's users what they think of a proposal, and publishing what they said."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from audit import log
from audit.canonical import canonical
from benchmarks.models import Family, Notice
from benchmarks.notices import issue_notice
from calculations.errors import Refusal, required
from calculations.explanations import counted
from governance.bodies import policy_of
from governance.cases import refer
from governance.consultations.feedback import feedback_on
from governance.consultations.models import USUAL_DAYS, Consultation, without_addresses
from governance.decisions import Approval, Paper
from governance.models import Case, Motion, Purpose
from governance.workflow import Stage, Workflow
from outbox.mail import queue_mail, site_address
from people.models import Role, User, salted_digest
from people.roles import NotPermitted, role_names

# The desk deals with those who respond, so it may draft a consultation but does not read confidential responses.
HANDLERS = (Role.OPERATOR, Role.COMPLIANCE, Role.SECRETARY)
DRAFTERS = (*HANDLERS, Role.DESK_HEAD)
CONFIDANTS = (*HANDLERS, Role.MEMBER, Role.AUDITOR)
MOST_DAYS, MOST_RECIPIENTS = 365, 500
_TIME_TO_ANSWER = timedelta(days=14)
_UNPUBLISHED = ("draft", "deciding", "approved")

workflow = Workflow(
    "consultations",
    "CON",
    "consultation",
    Consultation,
    {
        "draft": Stage("Draft", "quiet"),
        "deciding": Stage("Awaiting approval"),
        "approved": Stage("Ready to open"),
        "open": Stage("Open for responses", note="It closes by itself at the end of its last day."),
        "answering": Stage("Being answered"),
        "concluded": Stage("Concluded", "good", closed=True),
        "withdrawn": Stage("Withdrawn", "quiet", closed=True),
    },
)
RESPONDED = workflow.event("responded", "response received")
CLOSED = workflow.event("closed", "closed to responses")


def consult_on(parent: Case, *, title: str, summary: str, elements: str, by: User | None, at: datetime) -> Consultation:
    """For a step of the parent, which has checked who may. The draft closes as "concluded" or "withdrawn"."""
    case = Consultation(title=title, summary=summary, elements=elements, parent=parent)
    case.family, case.benchmark = parent.family, parent.benchmark
    with log.changing():
        workflow.open(case, by, at)
        case.authors.add(*parent.authors.all())
    return case


def results_of(consultation: Case) -> str:
    """For a paper. It holds only what the public page does."""
    case = Consultation.objects.get(pk=consultation.pk)
    if case.state == "withdrawn":
        return f"{case.reference} was withdrawn. {case.conclusion}"
    if case.state != "concluded":
        return f"{case.reference} has not concluded."
    feedback = feedback_on(case)
    comments = [f"{each.respondent}: {each.text}\nAnswer: {each.answer}" for each in feedback.comments]
    ran = f"{case.reference} ran from {case.first_day} to {case.last_day}. {feedback.tally}"
    return "\n\n".join([ran, *comments, f"Conclusion: {case.conclusion}"])


def draft(*, family: Family, by: User, at: datetime, **content: object) -> Consultation:
    """One that stands on its own. The content is that of `edit`."""
    with log.changing():
        if not by.holds(DRAFTERS, family.key, at.date()):
            raise NotPermitted(f"A consultation is drafted by someone with the role of {role_names(DRAFTERS)}.")
        case = Consultation(family=family, **content)
        _require_sound(case)
        return workflow.open(case, by, at)


def _require_sound(case: Consultation) -> None:
    required(case.title, "a title")
    required(case.summary, "what is proposed")
    required(case.elements, "the elements of the methodology that are affected")
    required(case.audience, "who is consulted")
    if not 0 < len(case.recipients) <= MOST_RECIPIENTS:
        raise Refusal(f"Give from 1 to {MOST_RECIPIENTS} addresses to send it to.")
    for address in case.recipients:
        try:
            validate_email(address)
        except ValidationError:
            raise Refusal(f"{address[:80]} is not an email address.") from None
    if not 1 <= case.days <= MOST_DAYS:
        raise Refusal(f"A consultation runs for 1 to {MOST_DAYS} days.")
    if case.days < USUAL_DAYS and not case.short_reason.strip():
        raise Refusal(f"A consultation runs for at least four weeks ({USUAL_DAYS} days), unless a reason is recorded.")


def _require_live_parent(case: Consultation) -> None:
    if case.parent and (parent := Case.objects.get(pk=case.parent.pk)).closed_at:
        raise Refusal(f"{parent.reference}, which this consults on, is closed. Withdraw the consultation.")


def period_of(case: Consultation) -> str:
    shorter = f" That is under four weeks: {case.short_reason}" if case.days < USUAL_DAYS else ""
    return f"{counted(case.days, 'day')} after the day on which it opens.{shorter}"


def _paper(case: Consultation) -> Paper:
    # A paper is kept for good, so it binds to the addresses without holding them.
    domains = Counter(address.rpartition("@")[2].lower() for address in case.recipients)
    listed = ", ".join(f"{count} at {domain}" for domain, count in sorted(domains.items()))
    seal = salted_digest(case.salt, canonical(case.recipients))[:16]
    return [
        ("Title", case.title),
        ("What is proposed", case.summary),
        ("Elements affected", case.elements),
        ("Questions", case.questions or "Comments on the proposal as a whole."),
        ("Who is consulted", case.audience),
        ("Addresses", f"{listed}. They are listed on the consultation's page (fingerprint {seal})."),
        ("Period", period_of(case)),
    ]


def _approved(case: Consultation, motion: Motion, at: datetime) -> None:
    case.state = "approved"


approval = Approval(
    workflow, "content", "Approve the consultation", Purpose.CONSULTATION, _paper, "deciding", "draft", _approved
)


@workflow.step(
    "Edit the draft", "edited", _UNPUBLISHED, DRAFTERS, awaited=lambda case: not case.recipients, authoring=True
)
def edit(
    case: Consultation,
    *,
    title: str,
    summary: str,
    elements: str,
    questions: str = "",
    audience: str,
    recipients: Sequence[str],
    days: int = USUAL_DAYS,
    short_reason: str = "",
    by: User,
    at: datetime,
) -> str:
    before = _paper(case)
    case.title, case.summary, case.elements, case.questions = title[:200], summary, elements, questions
    case.audience, case.recipients, case.days, case.short_reason = audience, list(recipients), days, short_reason
    _require_sound(case)
    if case.state == "approved" and _paper(case) != before:
        case.state = "draft"
        return "The approvals lapse, and it has to be put again."
    return ""


@workflow.step(
    "Put it for approval",
    "put for approval",
    ["draft"],
    DRAFTERS,
    authoring=True,
    when=lambda case: bool(case.recipients),
)
def put(case: Consultation, *, by: User, at: datetime) -> None:
    _require_sound(case)
    _require_live_parent(case)
    approval.put(case, by, at)


@workflow.step("Open it to the public", "opened to the public", ["approved"], DRAFTERS)
def publish(case: Consultation, *, by: User, at: datetime) -> str:
    _require_live_parent(case)
    case.state, case.first_day = "open", at.date()
    case.last_day = case.due_on = at.date() + timedelta(days=case.days)
    invitation = f"Responses are taken until the end of {case.last_day} (UTC)."
    text = f"{case.summary}\n\nElements affected: {case.elements}\n\n{invitation}"
    _announce(case, "Consultation", text, by, at)
    return f"{invitation} Mailed to {counted(len(case.recipients), 'recipient')}."


def _announce(case: Consultation, heading: str, text: str, by: User, at: datetime) -> None:
    title, text = f"{heading}: {case.title}", f"{text}\n\n{site_address(case.public_path)}"
    issue_notice(Notice.Kind.CONSULTATION, case.benchmark or case.family, title, text, by, at)
    for address in dict.fromkeys(case.recipients):
        queue_mail(address, title, f"{text}\n", at, tag=case.reference)


def close_those_due(at: datetime) -> None:
    due = workflow.cases().filter(state="open", last_day__lt=at.date())
    if due.exists():
        with log.changing():
            for case in due:
                case.state, case.due_on = "answering", at.date() + _TIME_TO_ANSWER
                case.received = case.responses.count()
                workflow.record(case, CLOSED, None, at, feedback_on(case).tally)


workflow.chores.append(close_those_due)


def _unanswered(case: Consultation) -> list[int]:
    numbers = case.responses.values_list("number", flat=True)
    return [number for number in numbers if str(number) not in case.answers and number not in case.withheld]


@workflow.step(
    "Answer the responses",
    "responses answered",
    ["answering"],
    HANDLERS,
    awaited=lambda case: not case.is_answered,
    when=lambda case: case.received > 0,
)
def answer(case: Consultation, *, answers: Mapping[int, str], by: User, at: datetime) -> str:
    given = {str(number): text for number, text in answers.items() if text.strip()}
    if not given:
        raise Refusal("Write at least one answer.")
    if case.responses.filter(number__in=list(given)).count() < len(given):
        raise Refusal("An answer is to a response that this consultation does not have.")
    case.answers = case.answers | given
    # An answer can give away what it answers, so the log has only the numbers.
    return f"Numbers {', '.join(given)}."


@workflow.step("Withhold a response", "response withheld", ["answering"], [Role.COMPLIANCE], awaited=False)
def withhold(case: Consultation, *, number: int, reason: str, by: User, at: datetime) -> str:
    """Anyone can send anything, and the administrator must not be made to publish abuse."""
    if number in case.withheld or not case.responses.filter(number=number, confidential=False).exists():
        raise Refusal(f"No response {number} is waiting to be published.")
    case.withheld = [*case.withheld, number]
    return f"Number {number}. {without_addresses(required(reason))}"


@workflow.step(
    "Publish the feedback", "feedback published", ["answering"], HANDLERS, awaited=lambda case: case.is_answered
)
def conclude(case: Consultation, *, conclusion: str, by: User, at: datetime) -> str:
    if waiting := _unanswered(case):
        raise Refusal(f"Answer every response first. Still to answer: {', '.join(map(str, waiting))}.")
    case.state, case.conclusion = "concluded", without_addresses(required(conclusion, "the conclusion"))
    results = f"{feedback_on(case).tally} {case.conclusion}"
    _announce(case, "Feedback on the consultation", results, by, at)
    for body_key in policy_of(case.family).route(Purpose.CONSULTATION):
        refer(case, body_key, f"Results of the consultation. {results}", by, at)
    return results


@workflow.step("Withdraw it", "withdrawn", [*_UNPUBLISHED, "open"], DRAFTERS, awaited=False)
def withdraw(case: Consultation, *, reason: str, by: User, at: datetime) -> str:
    case.state, case.conclusion = "withdrawn", without_addresses(required(reason))
    if case.first_day:
        _announce(case, "Consultation withdrawn", case.conclusion, by, at)
    return case.conclusion
