from datetime import datetime

from django.contrib.auth.hashers import make_password

from governance.administration.accounts import create_account, grant_role
from people.models import Role, User

ACCOUNTS = {
    "operator": Role.OPERATOR,
    "operator-2": Role.OPERATOR,
    "desk-head": Role.DESK_HEAD,
    "compliance": Role.COMPLIANCE,
    "auditor": Role.AUDITOR,
    "secretary": Role.SECRETARY,
    "igf-chair": Role.MEMBER,
    "oc-chair": Role.MEMBER,
    "admin": Role.ADMIN,
}


def create_accounts(at: datetime) -> dict[str, User]:
    users = {}
    for name, role in ACCOUNTS.items():
        users[name] = create_account(User(username=name, password=make_password(None)), None, at)
        grant_role(users[name], role, "", at.date(), None, at)
    return users


def set_password(password: str) -> None:
    User.objects.filter(username__in=ACCOUNTS).update(password=make_password(password))
