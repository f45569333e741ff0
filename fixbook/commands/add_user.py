from argparse import ArgumentParser, Namespace

from django.utils import timezone

from fixbook.commands.accounts import read_password
from governance.administration.accounts import add_from_command_line
from people.models import Role, User


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "The password is asked for, or read from standard input."
    parser.add_argument("username", metavar="NAME")
    parser.add_argument("--role", action="append", required=True, choices=Role.values, help="may be repeated")
    parser.add_argument("--family", default="", help="the key of the one family that the roles cover; default: all")
    parser.add_argument("--email", default="")


def run(options: Namespace) -> None:
    user = User(username=options.username, email=options.email)
    user.password = read_password(user)
    grants = add_from_command_line(user, [Role(role) for role in options.role], options.family, timezone.now())
    print(*(f"Added {grant}." for grant in grants), sep="\n")
