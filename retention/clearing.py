"""Working material, which goes by itself: it is no record, so nothing is logged."""

from datetime import datetime
from pathlib import Path

from django.conf import settings
from django.contrib.sessions.models import Session
from django.db.models import QuerySet

from audit import log
from backtests.models import Backtest
from outbox.models import Mail
from retention.covering import Holds
from retention.uses import years_before

_AT_ONCE = 500


def is_held(holds: Holds, backtest: Backtest) -> bool:
    question = backtest.question
    on_days = (holds.on_days(key, question.first, question.last) for key in question.keys)
    return bool(holds.on_work_of(backtest.requested_by_id)) or any(on_days)


def due_backtests(holds: Holds, at: datetime) -> list[int]:
    ended = Backtest.objects.filter(ended_at__lte=years_before(at, 1)).defer("document", "table")
    return [each.pk for each in ended if not (holds.in_force and is_held(holds, each))]


def due_mail(holds: Holds, at: datetime) -> QuerySet[Mail]:
    """A message does not say what it is about, and an address can change, so any hold keeps them all."""
    return Mail.objects.none() if holds.in_force else Mail.objects.filter(sent_at__lte=years_before(at, 1))


def _due_mail_files(holds: Holds, at: datetime) -> list[Path]:
    """Written where there is no mail server. A complaint's are in a subfolder, and go with it."""
    folder, cutoff = getattr(settings, "EMAIL_FILE_PATH", None), years_before(at, 1).timestamp()
    files = Path(folder).glob("*.log") if folder and not holds.in_force else ()
    return [each for each in files if each.stat().st_mtime <= cutoff]


def clear_working_material(at: datetime) -> None:
    if (expired := Session.objects.filter(expire_date__lt=at)).exists():
        expired.delete()
    holds = Holds()
    if due_backtests(holds, at) or due_mail(holds, at).exists() or _due_mail_files(holds, at):
        with log.changing():
            holds = Holds()  # one may have come meanwhile
            Backtest.objects.filter(pk__in=due_backtests(holds, at)[:_AT_ONCE]).delete()
            Mail.objects.filter(pk__in=list(due_mail(holds, at).values_list("pk", flat=True)[:_AT_ONCE])).delete()
            for each in _due_mail_files(holds, at)[:_AT_ONCE]:
                each.unlink(missing_ok=True)
