from collections.abc import Iterator, Sequence

from celery import Celery
from django.conf import settings
from django.core.mail import get_connection, send_mail

from backtests import tasks
from fixings.clock import now
from fixings.models import Bookmark
from fixings.queues import broker
from fixings.schedule import is_alive
from monitoring.doctor.findings import Finding, failed, ok, warning

ANSWER_SECONDS = 2.0


def broker_found() -> Iterator[Finding]:
    if settings.REDIS_URL:
        broker().ping()
        yield ok("Redis answers.")
    else:
        yield warning("There is no Redis, so `fixbook serve` runs the schedule.", "For production, set REDIS_URL.")


def workers(app: Celery, queues: Sequence[str]) -> Iterator[Finding]:
    if not settings.REDIS_URL:
        return
    answers = app.control.inspect(timeout=ANSWER_SECONDS).active_queues() or {}
    served = {queue["name"] for listed in answers.values() for queue in listed}
    if unserved := [queue for queue in queues if queue not in served]:
        which = f"serves {', '.join(unserved)}" if served else "answers"
        yield failed(f"No worker {which}.", "Start `fixbook worker`.")
    elif tasks.QUEUE not in served:
        # No publication depends on it, and at its low priority it may be slow to answer.
        yield warning("No worker answers for the back-tests.", "Start `fixbook worker --queue backtests`.")
    else:
        yield ok("Workers serve the fixings and the back-tests.")


def schedule_found() -> Iterator[Finding]:
    if is_alive(now()):
        yield ok("It has ticked in the last minute.")
    elif settings.REDIS_URL:
        yield failed("It has not ticked in the last minute.", "Start `fixbook beat` and `fixbook worker`.")
    else:
        yield warning("It has not ticked in the last minute.", "Start `fixbook serve`.")
    if keys := sorted(Bookmark.objects.exclude(fault="").values_list("benchmark__key", flat=True)):
        yield failed(f"It cannot advance {', '.join(keys)}.", "The board, at /fixings/, gives the cause.")


def mail(to: str | None) -> Iterator[Finding]:
    if settings.EMAIL_BACKEND.endswith(".filebased.EmailBackend"):
        # A test message that only became a file has not shown what was asked.
        yield (failed if to else warning)("Mail is only written to FIXBOOK_HOME/mail.", "Set EMAIL_URL.")
        return
    with get_connection() as connection:
        signs_in = settings.EMAIL_HOST_USER and settings.EMAIL_HOST_PASSWORD
        yield ok("The mail server answers" + (", and accepts the password." if signs_in else "."))
        if to:
            send_mail("Fixbook: a test", "`fixbook doctor` sent this. Mail works.\n", None, [to], connection=connection)
            yield ok("It accepted a test message. See that it arrives.")
    if settings.DEFAULT_FROM_EMAIL.endswith("@localhost"):
        yield warning("Mail comes from localhost, and may be refused.", "Set FIXBOOK_MAIL_FROM.")
