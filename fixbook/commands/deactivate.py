from argparse import ArgumentParser, Namespace

from django.utils import timezone

from fixbook.commands.accounts import find_account
from governance.administration.accounts import set_active


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("username", metavar="NAME")
    parser.add_argument("--reason", required=True, help="for the log")


def run(options: Namespace) -> None:
    user = find_account(options.username)
    set_active(user, active=False, reason=options.reason, by=None, at=timezone.now())
    print(f"{user} is signed out and deactivated, and their tokens are revoked.")
