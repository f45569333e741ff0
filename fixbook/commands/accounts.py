"""What the commands about accounts share."""

import sys
from getpass import getpass

from django.contrib.auth.hashers import make_password
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError

from calculations.errors import Refusal
from people.models import User


def find_account(name: str) -> User:
    if user := User.objects.filter(username=name).first():
        return user
    raise Refusal(f"There is no account {name}.")


def read_password(user: User) -> str:
    """Gives it hashed."""
    password = getpass() if sys.stdin.isatty() else sys.stdin.readline().rstrip("\r\n")
    if sys.stdin.isatty() and getpass("Again: ") != password:
        raise Refusal("The two passwords differ.")
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise Refusal(" ".join(error.messages)) from None
    return make_password(password)
