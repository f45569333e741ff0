"""What can be done with a case of any workflow."""

from collections.abc import Callable, Sequence
from datetime import datetime

from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from audit import log
from audit.canonical import sha256
from calculations.errors import Refusal
from fixings.deliveries import printable
from governance import actions
from governance.models import Attachment, Body, Case, Referral, RestrictedEvent
from governance.workflow import WORKFLOWS, specific
from people.models import User

File = tuple[str, bytes]
# Each says whether a legal hold covers a case. The register of holds sits above this package.
HOLDS: list[Callable[[Case], bool]] = []


class StalePage(Refusal):
    pass


def open_once(token: str, open_case: Callable[[], Case]) -> Case:
    """A form carries a random token, so sending it twice gives the same case."""
    with log.changing():
        if token and (found := Case.objects.filter(token=token[:40]).first()):
            return found
        case = open_case()
        Case.objects.filter(pk=case.pk).update(token=token[:40] or None)
    return case


def require_unchanged(case: Case, revision_seen: str) -> None:
    if revision_seen != str(Case.objects.values_list("revision", flat=True).get(pk=case.pk)):
        raise StalePage(
            "This has changed since the page was loaded, perhaps by your own earlier click, so nothing more was done. "
            "Look at where it stands now before you send this again."
        )


def store_attachments(case: Case, files: Sequence[File], by: User | None, at: datetime) -> list[Attachment]:
    """The caller has checked who may."""
    for name, content in files:
        if not 0 < len(content) <= settings.MAXIMUM_ATTACHMENT_BYTES:
            most = settings.MAXIMUM_ATTACHMENT_BYTES // 2**20
            raise Refusal(f"{printable(name)} is empty, or larger than the {most} MB that an attachment may be.")
    stored = []
    for name, content in files:
        attachment = Attachment(case=case, name=printable(name)[:255], size=len(content), digest=sha256(content))
        attachment.added_by, attachment.added_at = by, at
        attachment.save()
        default_storage.save(attachment.stored_name, ContentFile(content))
        stored.append(attachment)
    if stored:
        log.record(actions.RESTRICTED_STEP if WORKFLOWS[case.kind].restricted else actions.ATTACHED, case, by, at)
    return stored


def described(attachments: Sequence[Attachment]) -> str:
    """For a reason or a paper: it binds to their content."""
    return "\n".join(f"{each.name} (SHA-256 {each.digest})" for each in attachments)


def with_files(reason: str, case: Case, files: Sequence[File], by: User, at: datetime) -> str:
    """Stores a step's files, and gives its reason followed by their names."""
    return f"{reason}\n{described(store_attachments(case, files, by, at))}".strip()


def is_held(case: Case) -> bool:
    return any(covers(case) for covers in HOLDS)


def erase_attachments(case: Case) -> None:
    """The files go first: if the transaction then fails, the erasure is still due and is done again."""
    for attachment in case.attachments.all():
        default_storage.delete(attachment.stored_name)
    case.attachments.all().delete()


def note_read(case: Case, what: str, by: User | None, at: datetime) -> None:
    """Logs each look at a restricted case. Others are read freely."""
    if WORKFLOWS[case.kind].restricted:
        with log.changing():
            RestrictedEvent.objects.create(case=case, at=at, actor=by, label=what[:120], is_read=True)
            log.record(actions.RESTRICTED_READ, specific(case), by, at)


def refer(case: Case, body_key: str, text: str, by: User | None, at: datetime) -> Referral:
    """Puts a report, which needs no vote, on the agenda of the body's next meeting."""
    with log.changing():
        referral = Referral.objects.create(case=case, body=Body.objects.get(key=body_key), text=text, made_at=at)
        log.record(actions.REFERRED, specific(case), by, at, f"To the {referral.body}. {text}")
    return referral
