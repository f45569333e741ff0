"""The personal details of people who have left."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple

from django.db.models import Max, Q, QuerySet

from audit import log
from audit.actions import register
from audit.models import LogEntry, LogNote
from fixings.models import Nomination
from governance.administration.models import GrantProposal
from governance.models import Case, Membership
from governance.workflow import specific
from outbox.models import Mail
from people.models import User
from retention.certificates import ERASED_NOTE
from retention.covering import RESTRICTED, Holds, is_restricted, people_in
from retention.uses import batches, years_before

ERASED = register("account.erased", "Personal details erased")
_NO_NAME = "Former user"
_SIGN_IN_APPS = ("account", "mfa", "socialaccount", "usersessions")


class Leaver(NamedTuple):
    person: User
    last_used: date
    kept: str  # why, or empty if their details are due


def leavers(years: int, at: datetime) -> Iterator[Leaver]:
    """Those who have had no role, or no active account, and no part in anything, for so long."""
    cutoff, found = years_before(at, years), []
    accounts = User.objects.filter(date_joined__lte=cutoff).exclude(first_name=_NO_NAME, email="", is_active=False)
    for person in accounts.exclude(last_login__gt=cutoff).prefetch_related("grants").order_by("pk"):
        ends = [grant.ends_on or date.max for grant in person.grants.all()] if person.is_active else []
        own = LogEntry.objects.filter(Q(actor=person) | Q(subject=log.subject_of(person)))
        moments = [person.date_joined, person.last_login, own.aggregate(last=Max("at"))["last"]]
        if (last := max([*ends, *(each.date() for each in moments if each)])) < cutoff.date():
            found.append((person, last))
    if found:
        holds, busy = Holds(), _in_open_cases()
        for each, last in found:
            has_held_mail = holds.in_force and each.email and Mail.objects.filter(to__iexact=each.email).exists()
            kept = holds.on_person(each) or busy.get(each.pk, "")
            yield Leaver(each, last, kept or ("Any legal hold keeps the mail to them." if has_held_mail else ""))


def _in_open_cases() -> dict[int, str]:
    # An entry of a register, such as a policy, stays open for good, and is no dispute.
    cases = Case.objects.filter(closed_at=None).exclude(kind__in=("policies", "third-parties", "conflicts"))
    return {
        person: RESTRICTED if is_restricted(case) else f"{case.reference} is open."
        for case in cases
        for person in people_in(specific(case))
    }


def entries_about(person: User) -> QuerySet[LogEntry]:
    """Their titles have the person's name."""
    seats, nominations = Membership.objects.filter(grant__user=person), Nomination.objects.filter(user=person)
    records: list[log.Record] = [person, *person.grants.all(), *seats, *nominations]
    records += GrantProposal.objects.filter(user=person)
    return LogEntry.objects.filter(subject__in=map(log.subject_of, records))


def erase(person: User, by: User, at: datetime) -> list[int]:
    """Call under the write lock. Gives the positions of the entries whose words went."""
    positions = list(entries_about(person).order_by("position").values_list("position", flat=True))
    for batch in batches(positions):
        LogNote.objects.filter(entry__in=batch).update(**ERASED_NOTE)
    for link in User._meta.related_objects:
        if link.related_model._meta.app_label in _SIGN_IN_APPS:
            link.related_model._base_manager.filter(**{link.field.name: person}).delete()
    if person.email and not User.objects.filter(email__iexact=person.email).exclude(pk=person.pk).exists():
        Mail.objects.filter(to__iexact=person.email).delete()
    person.first_name, person.last_name, person.email = _NO_NAME, str(person.pk), ""
    person.is_active, person.last_login, person.password_set_by = False, None, None
    person.set_unusable_password()
    person.forget_name()
    person.save()
    log.record(ERASED, person, by, at)
    return positions
