"""Makes a role or a seat. The caller holds the lock, and has checked who may, and whether it takes two."""

from datetime import date, datetime

from django.db.models import F, QuerySet

from audit import log
from benchmarks.models import Family
from calculations.errors import Refusal
from governance import bodies
from governance.administration import actions, first_set_up
from governance.administration.guards import require_period, void_begun_votes
from governance.models import Body, Membership
from governance.workflow import FIRST_LINE
from people.models import Role, RoleGrant, User, in_force_on


def voting_in(user: User, at: datetime) -> QuerySet[Body]:
    seats = user.grants.filter(in_force_on(at.date()))
    return Body.objects.filter(memberships__grant__in=seats, memberships__capacity__in=bodies.VOTING)


def void_if_it_bars(grant: RoleGrant, from_day: date, by: User | None, at: datetime) -> None:
    """Producing a benchmark takes away the vote on an independent body, so such a role changes who votes."""
    if grant.role in FIRST_LINE:
        for body in voting_in(grant.user, at).filter(independent=True):
            void_begun_votes(body, by, at, from_day)


def require_grantable(
    user: User, role: str, family_key: str, starts_on: date, ends_on: date | None, at: datetime
) -> None:
    require_period(starts_on, ends_on, at)
    if family_key and not Family.objects.filter(key=family_key).exists():
        known = ", ".join(Family.objects.values_list("key", flat=True)) or "none"
        raise Refusal(f"There is no family {family_key}. The families are: {known}.")
    if family_key and role == Role.ADMIN:
        raise Refusal("An administrator's role covers every family.")
    same = user.grants.filter(role=role, family_key__in=["", family_key], starts_on__lt=ends_on or date.max)
    if same.exclude(ends_on__lte=starts_on).exclude(ends_on=F("starts_on")).exists():
        raise Refusal(f"{user} already has that role in that period.")


def give_role(
    user: User, role: str, family_key: str, starts_on: date, ends_on: date | None, by: User | None, at: datetime
) -> RoleGrant:
    require_grantable(user, role, family_key, starts_on, ends_on, at)
    grant = RoleGrant.objects.create(user=user, role=role, family_key=family_key, starts_on=starts_on, ends_on=ends_on)
    log.record(actions.ROLE_GRANTED, grant, by, at, facts=grant.sealed())
    void_if_it_bars(grant, starts_on, by, at)
    first_set_up.end_if_there_are_two(user, at)
    return grant


def give_seat(
    body: Body, user: User, capacity: str, starts_on: date, ends_on: date | None, by: User, at: datetime
) -> Membership:
    seat = bodies.appoint(body, user, capacity, starts_on, ends_on, by, at)
    if capacity in bodies.VOTING:
        void_begun_votes(body, by, at, starts_on)
    first_set_up.end_if_there_are_two(user, at)
    return seat
