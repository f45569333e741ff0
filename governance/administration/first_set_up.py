"""The time before there are two people, when one must grant alone. Its end is a log entry, so it cannot be undone."""

from datetime import date, datetime

from django.db.models import Q, QuerySet

from audit import log
from audit.models import LogEntry
from governance.administration import actions
from governance.bodies import VOTING
from people.models import Role, RoleGrant, User

# Each can be the second person on a held value, a correction or a grant.
APPROVING = (Role.OPERATOR, Role.DESK_HEAD, Role.COMPLIANCE, Role.ADMIN)


def approving_grants() -> QuerySet[RoleGrant]:
    return RoleGrant.objects.filter(Q(role__in=APPROVING) | Q(membership__capacity__in=VOTING))


def can_approve(user: User, day: date) -> bool:
    """Now or later, and whether or not the account is active: neither needs a second person to change."""
    return approving_grants().filter(user=user).exclude(ends_on__lte=day).exists()


def is_over() -> bool:
    return LogEntry.objects.filter(action=actions.SET_UP_ENDED.code).exists()


def end(last: User, at: datetime) -> None:
    with log.changing():
        reason = "From now on, a role that can approve takes two people to grant."
        log.record(actions.SET_UP_ENDED, User.objects.get(pk=last.pk), None, at, reason)


def end_if_there_are_two(last: User, at: datetime) -> None:
    """It counts what has ever been, so that a reset or the end of a role does not put it off."""
    enrolled = LogEntry.objects.filter(action=actions.FACTOR_ADDED.code, actor__in=approving_grants().values("user"))
    if not is_over() and enrolled.values("actor").distinct().count() >= 2:
        end(last, at)
