"""Stands in for Django's own, which would log nothing."""

from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand
from django.utils import timezone

from fixbook.commands.accounts import find_account, read_password
from fixbook.startup import require_installation
from governance.administration.credentials import set_password


class Command(BaseCommand):
    help = "Set an account's password, which is asked for or read from standard input."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username", metavar="NAME")

    def handle(self, *arguments: Any, **options: Any) -> None:
        require_installation()
        user = find_account(options["username"])
        set_password(user, hashed=read_password(user), reason="On the command line.", by=None, at=timezone.now())
        self.stdout.write(f"Set the password of {user}.")
