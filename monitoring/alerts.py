"""Keeps the open alerts in step with what is wrong, and mails each once."""

import logging
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from datetime import datetime, timedelta

from django.db import connection, transaction
from django.urls import reverse

from governance import inbox
from monitoring.events import event
from monitoring.kinds import KINDS
from monitoring.models import Alert
from monitoring.troubles import troubles
from outbox.mail import queue_mail, send_due, site_address
from outbox.models import Mail
from pages.states import Awaiting
from people.models import RoleGrant, User, in_force_on

# Trouble that is back this soon is the same trouble, so a fault that comes and goes is mailed once.
_SAME_SPELL = timedelta(minutes=5)
_TAG, _LISTED = "alerts", 20
_WATCH_LOCK = 0x416C65727473  # "Alerts"


def watch(at: datetime) -> None:
    """Safe from any number of processes at once. While nothing changes, it only reads."""
    if any(_changes(at)):
        with _turn() as is_ours:
            if is_ours:
                _apply(*_changes(at), at)
    # Sent from here, since the schedule that sends other mail may be what is wrong.
    if Mail.objects.filter(tag=_TAG, next_attempt_at__lte=at).exists():
        send_due(at)


@contextmanager
def _turn() -> Iterator[bool]:
    """Not the write lock: a writer that is stuck with that is one cause of a silent schedule."""
    with transaction.atomic():
        if connection.vendor != "postgresql":
            yield True
            return
        with connection.cursor() as cursor:
            cursor.execute("SET LOCAL idle_in_transaction_session_timeout = '30s'")
            cursor.execute("SELECT pg_try_advisory_xact_lock(%s)", [_WATCH_LOCK])
            is_ours = cursor.fetchone()[0]
        yield is_ours


def _changes(at: datetime) -> tuple[list[Alert], list[Alert]]:
    """Those to open and those to clear. A caller whose `at` is behind another's undoes none of its work."""
    found = troubles(at)
    wrong = {(kind.code, each.key): each for kind, listed in found.items() for each in listed}
    still_open = {(each.code, each.key): each for each in Alert.objects.filter(cleared_at=None).order_by()}
    settled = set(Alert.objects.filter(cleared_at__gt=at).order_by().values_list("code", "key"))
    opening = [
        Alert(code=place[0], opened_at=at, **asdict(trouble))
        for place, trouble in wrong.items()
        if place not in still_open and place not in settled
    ]
    clearing = [
        alert
        for place, alert in still_open.items()
        if place not in wrong and alert.kind in found and alert.opened_at <= at
    ]
    return opening, clearing


def _apply(opening: list[Alert], clearing: list[Alert], at: datetime) -> None:
    recent = {
        (each.code, each.key): each
        for each in Alert.objects.filter(cleared_at__gt=at - _SAME_SPELL).order_by("cleared_at")
    }
    back = [recent[each.code, each.key] for each in opening if (each.code, each.key) in recent]
    new = [each for each in opening if (each.code, each.key) not in recent]
    Alert.objects.filter(pk__in=[each.pk for each in clearing]).update(cleared_at=at)
    Alert.objects.filter(pk__in=[each.pk for each in back]).update(cleared_at=None)
    told = _audiences(new, at)
    Alert.objects.bulk_create(new)
    for user, alerts in told.items():
        queue_mail(user.email, *_message(alerts), at, _TAG)
        inbox.count_as_mailed(user, [each.path for each in alerts], at)

    def announce() -> None:
        for state, level, alerts in (("opened", logging.WARNING, new + back), ("cleared", logging.INFO, clearing)):
            for alert in alerts:
                event("alert", level, alert=alert.code, state=state, id=alert.pk, benchmark=alert.benchmark_key)

    transaction.on_commit(announce)


def _audiences(alerts: list[Alert], at: datetime) -> dict[User, list[Alert]]:
    grants = RoleGrant.objects.filter(in_force_on(at.date()), user__is_active=True).exclude(user__email="")
    reachable, told = list(grants.select_related("user").order_by("user")), defaultdict(list)
    for alert in alerts:
        people = {
            grant.user: None
            for grant in reachable
            if grant.role in alert.kind.roles and grant.covers(alert.family_key or None)
        }
        alert.mailed = len(people)
        for user in people:
            told[user].append(alert)
    return told


def _message(alerts: list[Alert]) -> tuple[str, str]:
    """One message for all that opened together: an outage may make hundreds."""
    parts = []
    for kind in KINDS.values():
        if of_kind := [each for each in alerts if each.kind is kind]:
            lines = [f"{each.subject}\n{site_address(each.get_absolute_url())}" for each in of_kind[:_LISTED]]
            if more := len(of_kind) - len(lines):
                lines.append(f"And {more} more: {site_address(reverse('alerts'))}")
            parts += [f"{kind.title}. {kind.advice}", *lines]
    subject = f"Fixbook alert: {alerts[0]}" + f" (and {len(alerts) - 1} more)" * (len(alerts) > 1)
    return subject, "\n\n".join(parts) + "\n"


def for_inboxes() -> list[inbox.Alerted]:
    return [
        inbox.Alerted(
            Awaiting(alert.kind.title, alert.subject, alert.get_absolute_url(), urgent=alert.kind.urgent),
            alert.kind.roles,
            alert.family_key,
        )
        for alert in Alert.objects.filter(cleared_at=None)
    ]
