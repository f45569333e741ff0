"""What keeps set-up from being a way round the committees."""

from datetime import date, datetime

from calculations.errors import Refusal
from governance import decisions
from governance.models import Body
from people.models import Role, User
from people.roles import NotPermitted, require_role


def require_admin(by: User | None, at: datetime, to: str) -> None:
    if by:
        require_role(by, [Role.ADMIN], None, at, to)


def require_another(user: User, by: User | None, does: str) -> None:
    if user == by:
        raise NotPermitted(f"No one {does}. Another administrator can.")


def require_period(starts_on: date, ends_on: date | None, at: datetime) -> None:
    if starts_on < at.date():
        raise Refusal("It cannot start in the past: who held what on a past day is on the record.")
    if ends_on and ends_on <= starts_on:
        raise Refusal("It must end after it starts.")


def void_begun_votes(body: Body, by: User | None, at: datetime, from_day: date | None = None) -> None:
    """Or an administrator could settle a vote, once they saw how it was going, by changing who takes part."""
    for motion in decisions.open_motions().filter(body=body, votes__isnull=False).distinct():
        if from_day is None or from_day <= max(motion.due_on, at.date()):
            decisions.void(motion, f"The {body}'s members or rules changed after voting had begun.", by, at)
