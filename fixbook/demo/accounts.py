from datetime import datetime

from django.contrib.auth.hashers import make_password

from fixings.desk.people import nominate
from governance.administration import first_set_up
from governance.administration.accounts import create_account, grant_role
from governance.bodies import appoint, create_usual_bodies
from governance.decisions import cast_vote
from governance.electorate import electorate_of
from governance.models import Body, Case, Membership
from people.models import Role, User

_ROLES = {
    "operator": Role.OPERATOR,
    "operator-2": Role.OPERATOR,
    "desk-head": Role.DESK_HEAD,
    "desk-staff": Role.DESK_STAFF,
    "compliance": Role.COMPLIANCE,
    "compliance-2": Role.COMPLIANCE,
    "auditor": Role.AUDITOR,
    "admin": Role.ADMIN,
}
# The first of each is its chair. Two votes carry in every body.
_SEATS = {
    "igf": ("igf-chair", "igf-member", "igf-member-2"),
    "oc": ("oc-chair", "oc-member", "oc-member-2"),
    "product-forum": ("product-chair", "product-member"),
    "board": ("board-chair", "board-member"),
}
ACCOUNTS = (*_ROLES, "secretary", *(name for names in _SEATS.values() for name in names))


def create_accounts(at: datetime) -> dict[str, User]:
    create_usual_bodies(at)
    users = {
        name: create_account(User(username=name, email=f"{name}@example.org", password=make_password(None)), None, at)
        for name in ACCOUNTS
    }
    for name, role in _ROLES.items():
        grant_role(users[name], role, "", at.date(), None, at)
    nominate(users["desk-staff"], "", users["desk-head"], at)
    for key, (chair, *members) in _SEATS.items():
        body, capacity = Body.objects.get(key=key), Membership.Capacity
        seats = {chair: capacity.CHAIR, "secretary": capacity.SECRETARY} | dict.fromkeys(members, capacity.MEMBER)
        for name, seat in seats.items():
            appoint(body, users[name], seat, at.date(), None, None, at)
    first_set_up.end(users["admin"], at)
    return users


def set_password(password: str) -> None:
    User.objects.filter(username__in=ACCOUNTS).update(password=make_password(password))


def vote_through(case: Case, at: datetime, bodies: int = 99, choice: str = "for") -> None:
    """Has the members vote until so many bodies have decided on the case, or none is left to."""
    for _ in range(bodies):
        motion = case.motions.filter(outcome="").first()
        if motion is None:
            break
        for voter in electorate_of(motion, at.date()).awaited:
            if case.motions.filter(pk=motion.pk, outcome="").exists():
                cast_vote(motion, choice, "Read and considered.", motion.digest, voter, at)
    case.refresh_from_db()
