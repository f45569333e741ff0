"""People and their roles. With `by` None it is the command line, which has the database and so needs no role."""

from collections.abc import Callable, Collection
from datetime import date, datetime

from django.core.exceptions import ValidationError

from audit import log
from calculations.errors import Refusal, required
from governance.administration import actions, first_set_up, granting, proposals
from governance.administration.credentials import warn
from governance.administration.guards import require_admin, require_another, void_begun_votes
from governance.administration.models import GrantProposal
from governance.bodies import VOTING
from people.models import Role, RoleGrant, User, in_force_on

# What else a leaver loses, from outside governance. Each is given the leaver, the administrator and the time.
ON_LEAVING: list[Callable[[User, User | None, datetime], None]] = []


def create_account(user: User, by: User | None, at: datetime) -> User:
    """The user comes unsaved, with the password already hashed, which is too slow to do under the lock."""
    with log.changing():
        require_admin(by, at, "create an account")
        if User.objects.filter(username__iexact=user.username).exists():
            raise Refusal(f"There is already an account named {user.username}.")
        _require_valid(user)
        user.date_joined, user.password_set_by = at, by
        user.save()
        log.record(actions.ACCOUNT_CREATED, user, by, at)
    return user


def _require_valid(user: User) -> None:
    try:
        user.full_clean()
    except ValidationError as error:
        raise Refusal(" ".join(error.messages)) from None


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
            warn(address, "has changed the email address of your account", by, at)


def set_active(user: User, *, active: bool, reason: str, by: User | None, at: datetime) -> None:
    with log.changing():
        require_admin(by, at, "deactivate or reactivate an account")
        require_another(user, by, "deactivates their own account")
        user.refresh_from_db()
        if not user.salt:
            raise Refusal("Its details were erased, so it cannot be used again. Make a new account.")
        if user.is_active == active:
            raise Refusal(f"The account is already {'active' if active else 'deactivated'}.")
        user.is_active = active
        user.end_sessions()
        user.save()
        log.record(
            actions.ACCOUNT_REACTIVATED if active else actions.ACCOUNT_DEACTIVATED, user, by, at, required(reason)
        )
        for body in granting.voting_in(user, at):
            void_begun_votes(body, by, at)
        if not active:
            for take_away in ON_LEAVING:
                take_away(user, by, at)


def grant_role(
    user: User, role: Role, family_key: str, starts_on: date, by: User | None, at: datetime, ends_on: date | None = None
) -> RoleGrant | GrantProposal:
    """After the first set-up, an administrator only proposes a role that can approve."""
    with log.changing():
        require_admin(by, at, "grant a role")
        require_another(user, by, "grants themselves a role")
        if by and role in first_set_up.APPROVING and first_set_up.is_over():
            granting.require_grantable(user, role, family_key, starts_on, ends_on, at)
            proposal = GrantProposal(user=user, role=role, family_key=family_key, starts_on=starts_on, ends_on=ends_on)
            return proposals.propose(proposal, by, at)
        return granting.give_role(user, role, family_key, starts_on, ends_on, by, at)


def add_from_command_line(user: User, roles: Collection[Role], family_key: str, at: datetime) -> list[RoleGrant]:
    with log.changing():
        left = first_set_up.approving_grants().filter(in_force_on(at.date()), user__is_active=True)
        barred = set(first_set_up.APPROVING)
        if not left.filter(role=Role.ADMIN).exists():  # no one could propose
            barred.remove(Role.ADMIN)
        elif left.values("user").distinct().count() == 1:  # no one could confirm
            barred.remove(Role.COMPLIANCE)
        if (asked := sorted(barred & set(roles))) and first_set_up.is_over():
            raise Refusal(
                f"The first set-up is over, so the role of {asked[0].label.lower()} takes two people to grant, and "
                "nothing was added. An administrator adds the person and proposes it, at /governance/setup/people/."
            )
        create_account(user, None, at)
        return [granting.give_role(user, role, family_key, at.date(), None, None, at) for role in sorted(set(roles))]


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
        granting.void_if_it_bars(grant, grant.ends_on, by, at)
