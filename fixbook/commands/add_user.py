import sys
from argparse import ArgumentParser, Namespace
from getpass import getpass

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.utils import timezone

from audit import log
from calculations.errors import Refusal
from governance.administration.accounts import create_account, grant_role
from people.models import Role, User


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "The password is asked for, or read from standard input."
    parser.add_argument("username", metavar="NAME")
    parser.add_argument("--role", action="append", required=True, choices=Role.values, help="may be repeated")
    parser.add_argument("--family", default="", help="the key of the one family that the roles cover; default: all")
    parser.add_argument("--email", default="")


def run(options: Namespace) -> None:
    user = User(username=options.username, email=options.email)
    password = getpass() if sys.stdin.isatty() else sys.stdin.readline().rstrip("\r\n")
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise Refusal(" ".join(error.messages)) from None
    user.set_password(password)
    now = timezone.now()
    with log.changing():
        create_account(user, None, now)
        grants = [grant_role(user, Role(role), options.family, now.date(), None, now) for role in set(options.role)]
    print(*(f"Added {grant}." for grant in grants), sep="\n")
