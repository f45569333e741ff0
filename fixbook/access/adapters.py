"""How django-allauth signs people in here, and keeps their factors."""

import logging
import secrets
from base64 import b32encode, urlsafe_b64encode
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.account.authentication import get_authentication_records
from allauth.mfa.adapter import DefaultMFAAdapter
from cryptography.fernet import Fernet, InvalidToken
from django.contrib import messages
from django.contrib.sessions.backends.db import SessionStore
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.crypto import salted_hmac

from fixbook.access import sessions
from fixbook.models import Demo
from pages.limits import sender_of
from people.models import User

_FORMAT = "1:"
_logger = logging.getLogger(__name__)


class AccountAdapter(DefaultAccountAdapter):
    error_messages = DefaultAccountAdapter.error_messages | {
        "too_many_login_attempts": "There have been too many failed attempts. Try again in five minutes."
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def get_client_ip(self, request: HttpRequest) -> str:
        return sender_of(request)

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        """Without the host, which a client can vary."""
        return f"password:{credentials['username'].lower()}"

    def login(self, request: HttpRequest, user: User) -> None:
        steps = get_authentication_records(request, user)
        super().login(request, user)
        sessions.begin(request.session, passed=bool(steps) and steps[-1]["method"] == "mfa")
        SessionStore.clear_expired()

    def post_login(self, request: HttpRequest, user: User, **options: Any) -> HttpResponse:
        if user.password_set_by_id != user.pk and not Demo.objects.exists():
            messages.warning(request, "Whoever set your password knows it. Click your name to change it.")
        response: HttpResponse = super().post_login(request, user, **options)
        return redirect("enrol") if sessions.must_enrol(request.session) else response

    def respond_user_inactive(self, request: HttpRequest, user: User) -> HttpResponse:
        messages.error(request, "That account is deactivated.")
        return redirect("login")

    def add_message(self, *arguments: Any, **options: Any) -> None:
        """The pages say what has happened in their own words."""


def _cipher() -> Fernet:
    return Fernet(urlsafe_b64encode(salted_hmac("second factors", "", algorithm="sha256").digest()))


class FactorAdapter(DefaultMFAAdapter):
    error_messages = DefaultMFAAdapter.error_messages | {"incorrect_code": "That was not accepted. Try again."}

    def _get_site_name(self) -> str:
        return "Fixbook"

    def _get_user_identifier(self, user: User) -> str:
        return user.username

    def encrypt(self, text: str) -> str:
        """With a key made from `keys/web-secret`, which is not in the database."""
        return _FORMAT + _cipher().encrypt(text.encode()).decode()

    def read(self, encrypted_text: str) -> str | None:
        try:
            return _cipher().decrypt(encrypted_text.removeprefix(_FORMAT)).decode()
        except InvalidToken:
            return None

    def decrypt(self, encrypted_text: str) -> str:
        if (text := self.read(encrypted_text)) is None:
            _logger.error("A second factor cannot be read. Is keys/web-secret the one that it was stored with?")
            return b32encode(secrets.token_bytes(20)).decode()  # so that no code matches
        return text
