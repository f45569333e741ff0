from datetime import date, datetime

from django.core.exceptions import ValidationError

from audit import log
from benchmarks.models import Family
from calculations.errors import Refusal
from governance import actions
from people.models import Role, RoleGrant, User


def create_account(user: User, by: User | None, at: datetime) -> User:
    """The user comes unsaved, with the password already hashed, which is too slow to do under the lock."""
    with log.changing():
        if User.objects.filter(username__iexact=user.username).exists():
            raise Refusal(f"There is already an account named {user.username}.")
        try:
            user.full_clean()
        except ValidationError as error:
            raise Refusal(" ".join(error.messages)) from None
        user.date_joined = at
        user.save()
        log.record(actions.ACCOUNT_CREATED, user, by, at)
    return user


def grant_role(user: User, role: Role, family_key: str, starts_on: date, by: User | None, at: datetime) -> RoleGrant:
    with log.changing():
        if family_key and not Family.objects.filter(key=family_key).exists():
            known = ", ".join(Family.objects.values_list("key", flat=True)) or "none"
            raise Refusal(f"There is no family {family_key}. The families are: {known}.")
        grant = RoleGrant.objects.create(user=user, role=role, family_key=family_key, starts_on=starts_on)
        log.record(actions.ROLE_GRANTED, grant, by, at, facts=grant.sealed())
    return grant
