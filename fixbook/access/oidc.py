"""Single sign-on. An identity opens only the account whose owner has linked it: no name or address is ever matched."""

import logging
from typing import Any, NoReturn

from allauth.account.utils import get_next_redirect_url
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter, get_adapter
from allauth.socialaccount.providers.openid_connect import views
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET, require_POST

from calculations.errors import Refusal
from governance.administration.credentials import link_identity
from people.models import User

_FAILED = "Single sign-on did not succeed. Try again, or use your password."
# Of a provider that cannot be reached, or that answers with something other than OpenID Connect.
_FAULTS = (OSError, KeyError, TypeError, ValueError)
_logger = logging.getLogger(__name__)


def provider_id() -> str:
    """Empty unless one is configured."""
    apps: Any = settings.SOCIALACCOUNT_PROVIDERS["openid_connect"]["APPS"]
    return str(apps[0]["provider_id"]) if apps else ""


def _back(request: HttpRequest, words: str) -> HttpResponse:
    messages.error(request, words)
    return redirect("password" if request.user.is_authenticated else "login")


def _failed(request: HttpRequest, error: object) -> HttpResponse:
    _logger.warning("Single sign-on failed (%s)", type(error).__name__)
    return _back(request, _FAILED)


def leave_for_provider(request: HttpRequest, process: str) -> HttpResponse:
    if not provider_id():
        return _back(request, "Single sign-on is not set up here.")
    provider = get_adapter().get_provider(request, provider_id())
    try:
        address = provider.redirect(request, process, next_url=get_next_redirect_url(request))["Location"]
    except _FAULTS as error:
        return _failed(request, error)
    # By way of a page, since the content security policy lets no form lead to another site.
    response = render(request, "access/leaving.html", {"address": address})
    response["Refresh"] = f"0; url={address}"
    return response


@never_cache
@require_POST
def start(request: HttpRequest) -> HttpResponse:
    return leave_for_provider(request, "login")


@never_cache
@require_GET
def callback(request: HttpRequest, provider_id: str) -> HttpResponse:
    if not provider_id:
        return _back(request, "Single sign-on is not set up here.")
    try:
        response: HttpResponse = views.callback(request, provider_id)
    except _FAULTS as error:
        return _failed(request, error)
    return response


class ProviderAdapter(DefaultSocialAccountAdapter):
    def list_apps(self, request: HttpRequest, *arguments: Any, **options: Any) -> list[Any]:
        """Only the one in the settings: a row in the database cannot stand in for it."""
        return [app for app in super().list_apps(request, *arguments, **options) if app.pk is None]

    def on_authentication_error(self, request: HttpRequest, provider: Any, **details: Any) -> NoReturn:
        raise ImmediateHttpResponse(_failed(request, details.get("exception")))

    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> None:
        if sociallogin.state.get("process") == "connect":
            raise ImmediateHttpResponse(_link(request, sociallogin.account))
        if not sociallogin.is_existing:
            words = "No account is linked to that identity. Sign in with your password, and link it under your name."
            raise ImmediateHttpResponse(_back(request, words))


def _link(request: HttpRequest, identity: Any) -> HttpResponse:
    if not isinstance(request.user, User):
        return _back(request, _FAILED)
    try:
        link_identity(request.user, identity.provider, identity.uid, timezone.now())
    except Refusal as refusal:
        return _back(request, str(refusal))
    messages.success(request, "Single sign-on is linked.")
    return redirect("password")
