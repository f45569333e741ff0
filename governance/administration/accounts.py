"""People and their roles. With `by` None it is the command line, which has the database and so needs no role."""

from datetime import date, datetime

from django.core.exceptions import ValidationError
from django.db.models import F, QuerySet

from audit import log
from benchmarks.models import Family
from calculations.errors import Refusal, required
from governance.administration import actions
from governance.administration.guards import require_admin, require_another, require_period, void_begun_votes
from governance.bodies import VOTING
from governance.models import Body
from governance.workflow import FIRST_LINE
from outbox.mail import queue_mail
from people.models import Role, RoleGrant, User, in_force_on


def create_account(user: User, by: User | None, at: datetime) -> User:
    """The user comes unsaved, with the password already hashed, which is too slow to do under the lock."""
    with log.changing():
        require_admin(by, at, "create an account")
        if User.objects.filter(username__iexact=user.username).exists():
            raise Refusal(f"There is already an account named {user.username}.")
        _require_valid(user)
        user.date_joined = at
        user.save()
        log.record(actions.ACCOUNT_CREATED, user, by, at)
    return user


def _require_valid(user: User) -> None:
    try:
        user.full_clean()
    except ValidationError as error:
        raise Refusal(" ".join(error.messages)) from None


def _warn(address: str, news: str, by: User, at: datetime) -> None:
    """Whoever sets a password can act as its owner, so the owner is told."""
    if address:
        text = f"{by} {news}. If you did not ask for that, tell compliance.\n"
        queue_mail(address, "Fixbook: your account has changed", text, at)


def edit_account(user: User, *, first_name: str, last_name: str, email: str, by: User, at: datetime) -> None:
    with log.changing():
        require_admin(by, at, "edit an account")
        user.refresh_from_db()
        was, address = f"It was {user}, {user.email or 'with no address'}.", user.email
        user.first_name, user.last_name, user.email = first_name, last_name, email
        _require_valid(user)
        user.save()
        log.record(actions.ACCOUNT_EDITED, user, by, at, was)
        if address != email:
            _warn(address, "has changed the email address of your account", by, at)


def set_password(user: User, *, hashed: str, reason: str, by: User, at: datetime) -> None:
    """It ends the account's sessions."""
    with log.changing():
        require_admin(by, at, "set a password")
        user.refresh_from_db()
        user.password = hashed
        user.save()
        log.record(actions.PASSWORD_SET, user, by, at, required(reason))
        _warn(user.email, "has set a new password for your account", by, at)


def set_active(user: User, *, active: bool, reason: str, by: User, at: datetime) -> None:
    with log.changing():
        require_admin(by, at, "deactivate or reactivate an account")
        require_another(user, by, "deactivates their own account")
        user.refresh_from_db()
        if user.is_active == active:
            raise Refusal(f"The account is already {'active' if active else 'deactivated'}.")
        user.is_active = active
        user.save()
        log.record(
            actions.ACCOUNT_REACTIVATED if active else actions.ACCOUNT_DEACTIVATED, user, by, at, required(reason)
        )
        for body in _voting_in(user, at):
            void_begun_votes(body, by, at)


def _voting_in(user: User, at: datetime) -> QuerySet[Body]:
    seats = user.grants.filter(in_force_on(at.date()))
    return Body.objects.filter(memberships__grant__in=seats, memberships__capacity__in=VOTING)


def _void_if_it_bars(grant: RoleGrant, from_day: date, by: User | None, at: datetime) -> None:
    """Producing a benchmark takes away the vote on an independent body, so such a role changes who votes."""
    if grant.role in FIRST_LINE:
        for body in _voting_in(grant.user, at).filter(independent=True):
            void_begun_votes(body, by, at, from_day)


def grant_role(
    user: User, role: Role, family_key: str, starts_on: date, by: User | None, at: datetime, ends_on: date | None = None
) -> RoleGrant:
    with log.changing():
        require_admin(by, at, "grant a role")
        require_another(user, by, "grants themselves a role")
        require_period(starts_on, ends_on, at)
        if family_key and not Family.objects.filter(key=family_key).exists():
            known = ", ".join(Family.objects.values_list("key", flat=True)) or "none"
            raise Refusal(f"There is no family {family_key}. The families are: {known}.")
        if family_key and role == Role.ADMIN:
            raise Refusal("An administrator's role covers every family.")
        same = user.grants.filter(role=role, family_key__in=["", family_key], starts_on__lt=ends_on or date.max)
        if same.exclude(ends_on__lte=starts_on).exclude(ends_on=F("starts_on")).exists():
            raise Refusal(f"{user} already has that role in that period.")
        grant = RoleGrant.objects.create(
            user=user, role=role, family_key=family_key, starts_on=starts_on, ends_on=ends_on
        )
        log.record(actions.ROLE_GRANTED, grant, by, at, facts=grant.sealed())
        _void_if_it_bars(grant, starts_on, by, at)
    return grant


def end_grant(grant: RoleGrant, *, ends_on: date, reason: str, by: User, at: datetime) -> None:
    """Of a role, or of a seat on a body. One that has not begun then never does."""
    with log.changing():
        require_admin(by, at, "end a role or an appointment")
        grant.refresh_from_db()
        if grant.role == Role.ADMIN:  # so that one is always left
            require_another(grant.user, by, "ends their own role as administrator")
        if ends_on < at.date():
            raise Refusal("It cannot end in the past: who held what on a past day is on the record.")
        if grant.ends_on and grant.ends_on <= max(ends_on, grant.starts_on):
            raise Refusal(f"It already ends on {grant.ends_on}.")
        grant.ends_on = max(ends_on, grant.starts_on)
        grant.save()
        seat = getattr(grant, "membership", None)
        action, subject = (actions.SEAT_ENDED, seat) if seat else (actions.ROLE_ENDED, grant)
        log.record(action, subject, by, at, required(reason), facts=subject.sealed())
        if seat and seat.capacity in VOTING:
            void_begun_votes(seat.body, by, at, grant.ends_on)
        _void_if_it_bars(grant, grant.ends_on, by, at)
