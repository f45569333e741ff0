import logging
import shutil
from datetime import datetime, timedelta
from pathlib import Path
from time import monotonic

from django.conf import settings
from django.core.mail import get_connection, send_mail
from django.utils.text import slugify

from outbox.models import Mail
from outbox.queueing import claim

_FIRST_WAIT = timedelta(minutes=2)
_BATCH, _LONGEST_TURN_SECONDS = 50, 10
_logger = logging.getLogger(__name__)


def queue_mail(to: str, subject: str, text: str, at: datetime, tag: str = "") -> Mail:
    """A tagged message loses its address and text once it is sent."""
    subject = " ".join(subject.split())[:300]
    return Mail.objects.create(to=to, subject=subject, text=text, tag=tag, queued_at=at, next_attempt_at=at)


def site_address(path: str) -> str:
    return f"{settings.SITE_URL}{path}"


def erase_mail(tag: str) -> None:
    if slugify(tag) and _folder(tag).exists():
        shutil.rmtree(_folder(tag))
    Mail.objects.filter(tag=tag).exclude(tag="").delete()


def _folder(tag: str) -> Path:
    """Where mail is written when there is no mail server. Each tag has its own, so that it can be erased."""
    return Path(settings.EMAIL_FILE_PATH) / slugify(tag)


def send_due(at: datetime) -> None:
    """A slow server gets one short turn, so that it does not hold up the other chores."""
    started = monotonic()
    for mail in Mail.objects.filter(next_attempt_at__lte=at).order_by("next_attempt_at")[:_BATCH]:
        if monotonic() - started > _LONGEST_TURN_SECONDS:
            return
        row = Mail.objects.filter(pk=mail.pk)
        if not claim(mail, _FIRST_WAIT, at):
            continue
        try:
            send_mail(mail.subject, mail.text, None, [mail.to], connection=get_connection(file_path=_folder(mail.tag)))
        except Exception as error:
            # The error's own text may quote the address.
            _logger.warning("A message could not be sent (%s), and will be tried again", type(error).__name__)
            row.update(fault=type(error).__name__)
        else:
            forgotten = {"to": "", "subject": "", "text": ""} if mail.tag else {}
            row.update(sent_at=at, next_attempt_at=None, fault="", **forgotten)
