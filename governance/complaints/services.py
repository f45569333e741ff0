"""A complaint, from lodging to erasure. Only compliance and its investigator ever read it."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from audit import log
from benchmarks.models import Benchmark
from calculations.errors import Refusal, required
from governance.cases import File, erase_attachments, is_held, store_attachments, with_files
from governance.complaints.independence import involvement_of
from governance.complaints.models import YEARS_KEPT, Complaint
from governance.workflow import Stage, Workflow
from outbox.mail import erase_mail, queue_mail
from people.models import BUT_AUDITOR, Role, User, new_salt
from people.roles import require_role

HANDLERS = (Role.COMPLIANCE,)
STAFF = BUT_AUDITOR
# Both run from the day of lodging.
_ACKNOWLEDGE_WITHIN, _ANSWER_WITHIN = timedelta(days=5), timedelta(weeks=8)

workflow = Workflow(
    "complaints",
    "CMP",
    "complaint",
    Complaint,
    {
        "lodged": Stage("Lodged", "warn"),
        "acknowledged": Stage("Acknowledged"),
        "investigating": Stage("Under investigation"),
        "investigated": Stage("Investigated"),
        "told": Stage("Outcome told", "good", closed=True),
        "withheld": Stage("Outcome withheld", "quiet", closed=True),
        "erased": Stage("Erased", "quiet", "Its words, history, mail and files have been erased.", closed=True),
    },
    HANDLERS,
    restricted=True,
)
_OPEN = ("lodged", "acknowledged", "investigating", "investigated")
_ANSWERED = ("told", "withheld")
_ERASED = workflow.event("erased", f"erased {YEARS_KEPT} years after lodging")


def lodge(
    *,
    name: str,
    subject: str,
    text: str,
    organisation: str = "",
    email: str = "",
    contact: str = "",
    benchmark: Benchmark | None = None,
    attachments: Sequence[File] = (),
    received_by: str = "The public form",
    by: User | None,
    at: datetime,
) -> Complaint:
    """`by` is None for the public form. Nothing is mailed yet, as anyone can type another's address."""
    complaint = Complaint(title="Complaint", benchmark=benchmark, due_on=at.date() + _ACKNOWLEDGE_WITHIN)
    complaint.name, complaint.organisation, complaint.email, complaint.contact = name, organisation, email, contact
    complaint.subject, complaint.text = required(subject, "a subject"), required(text, "the complaint")
    complaint.received_by = received_by
    with log.changing():
        if by:
            require_role(by, STAFF, None, at, "enter a complaint")
        workflow.open(complaint, by, at)
        store_attachments(complaint, attachments, by, at)
    return complaint


@workflow.step("Acknowledge it", "acknowledged", ["lodged"], HANDLERS)
def acknowledge(complaint: Complaint, *, message: str, told_by: str = "", by: User, at: datetime) -> str:
    complaint.state, complaint.due_on = "acknowledged", complaint.opened_at.date() + _ANSWER_WITHIN
    return _tell(complaint, "has been received", message, told_by, at)


@workflow.step(
    "Appoint the investigator",
    "investigator appointed",
    _OPEN[1:],
    HANDLERS,
    awaited=lambda complaint: complaint.state == "acknowledged",
)
def appoint(complaint: Complaint, *, investigator: User, brief: str = "", by: User, at: datetime) -> str:
    if not investigator.holds(STAFF, None, at.date()):
        raise Refusal(f"{investigator} cannot investigate: that takes a current role, and not only the auditor's.")
    _require_independent(investigator, complaint, at)
    complaint.assignee, complaint.state = investigator, "investigating"
    complaint.upheld = complaint.findings = ""
    return f"{investigator}, for whom the log shows no part in the calculation or dissemination.\n{brief}".strip()


@workflow.step("Record the findings", "findings recorded", ["investigating"], assignee=True)
def record_findings(
    complaint: Complaint, *, upheld: str, findings: str, attachments: Sequence[File] = (), by: User, at: datetime
) -> str:
    _require_independent(by, complaint, at)  # they may have had a part since their appointment
    complaint.upheld, complaint.findings, complaint.state = upheld, required(findings, "the findings"), "investigated"
    return with_files(f"{complaint.get_upheld_display()}. {findings}", complaint, attachments, by, at)


@workflow.step("Tell the outcome", "outcome told", ["investigated"], HANDLERS)
def tell_outcome(complaint: Complaint, *, message: str, told_by: str = "", by: User, at: datetime) -> str:
    complaint.outcome, complaint.state = message, "told"
    return _tell(complaint, "has an outcome", message, told_by, at)


@workflow.step("Withhold the outcome", "outcome withheld", ["investigated"], HANDLERS, awaited=False)
def withhold_outcome(complaint: Complaint, *, ground: str, reason: str, by: User, at: datetime) -> str:
    if ground not in Complaint.Ground.values:
        raise Refusal("An outcome is withheld only on the ground of public policy or of the rules on market abuse.")
    complaint.ground, complaint.outcome, complaint.state = ground, required(reason), "withheld"
    return f"{complaint.get_ground_display()}. {reason}"


@workflow.step("Add a note or files", "note added", [*_OPEN, *_ANSWERED], HANDLERS, assignee=True, awaited=False)
def add_note(complaint: Complaint, *, note: str, attachments: Sequence[File] = (), by: User, at: datetime) -> str:
    return with_files(required(note, "a note"), complaint, attachments, by, at)


@workflow.step("Correct the benchmark", "benchmark corrected", _OPEN[:3], HANDLERS, awaited=False)
def correct_benchmark(complaint: Complaint, *, benchmark: Benchmark | None, reason: str, by: User, at: datetime) -> str:
    words = f"{required(reason)} It was about {complaint.benchmark or 'no one benchmark'}."
    complaint.benchmark, complaint.family = benchmark, benchmark.family if benchmark else None
    if complaint.assignee and (involvement := involvement_of(complaint.assignee, complaint, at)):
        complaint.assignee, complaint.state = None, "acknowledged"
        return f"{words} It needs another investigator. {involvement}"
    return words


def _require_independent(person: User, complaint: Complaint, at: datetime) -> None:
    if involvement := involvement_of(person, complaint, at):
        raise Refusal(f"{involvement} Compliance must appoint someone who has none.")


def _tell(complaint: Complaint, news: str, message: str, told_by: str, at: datetime) -> str:
    required(message, "the message")
    if told_by.strip():
        return f"Told outside Fixbook ({told_by}):\n{message}"
    if not complaint.email:
        raise Refusal("The complainant gave no email address. Tell them another way, and say here how you did.")
    queue_mail(complaint.email, f"Your complaint {complaint.reference} {news}", f"{message}\n", at, complaint.mail_tag)
    return f"Mailed to the complainant:\n{message}"


def erase_expired(at: datetime) -> None:
    erasable = Complaint.objects.filter(state__in=_ANSWERED, hold="")
    for found in erasable.filter(opened_at__lte=at - timedelta(days=365 * YEARS_KEPT)):
        if found.kept_until <= at and not is_held(found):
            with log.changing():
                complaint = erasable.filter(pk=found.pk).first()
                if complaint and not is_held(complaint):  # a hold may have come meanwhile
                    _erase(complaint, at)


def _erase(complaint: Complaint, at: datetime) -> None:
    """The reference, benchmark and dates stay, so that counts of past periods do not change."""
    erase_attachments(complaint)
    erase_mail(complaint.mail_tag)
    complaint.restricted_events.all().delete()
    complaint.authors.clear()
    for field in Complaint._meta.local_fields:
        if not field.primary_key:
            setattr(complaint, field.attname, field.get_default())
    complaint.opened_by = complaint.assignee = complaint.token = complaint.due_on = None
    # Without the old salt, no guess at the old words can be tried against the digests in the log.
    complaint.salt, complaint.state = new_salt(), "erased"
    workflow.record(complaint, _ERASED, None, at)


workflow.chores.append(erase_expired)
