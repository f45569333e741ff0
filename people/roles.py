from collections.abc import Sequence
from datetime import datetime

from calculations.errors import Refusal
from people.models import Role, User


class NotPermitted(Refusal):
    pass


def role_names(roles: Sequence[Role]) -> str:
    names = [str(role.label).lower() for role in roles]
    return " or ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def require_role(user: User, roles: Sequence[Role], family_key: str | None, at: datetime, to: str) -> None:
    if not user.holds(roles, family_key, at.date()):
        scope = " for this family" if family_key else ""
        raise NotPermitted(f"Only someone with the role of {role_names(roles)}{scope} can {to}.")
