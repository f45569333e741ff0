"""Signing in, and one's own account."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from allauth.account.utils import get_next_redirect_url, perform_login
from allauth.mfa.adapter import get_adapter
from allauth.mfa.base.views import AuthenticateView
from allauth.mfa.models import Authenticator
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from allauth.mfa.webauthn.internal.auth import WebAuthn, begin_registration
from allauth.socialaccount.models import SocialAccount
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.hashers import make_password
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.debug import sensitive_post_parameters

from fixbook.access import forms, oidc, sessions
from governance.administration import credentials
from pages.access import View, takes_form
from pages.forms import refusals_on
from people.models import User

_NEW_SECRET = "new_app_secret"


@never_cache
@takes_form
@sensitive_post_parameters()
def sign_in(request: HttpRequest) -> HttpResponseBase:
    if request.method != "POST" and sessions.enrolling(request):
        return redirect("enrol")
    form, following = forms.SignInForm(request), get_next_redirect_url(request)
    if form.is_valid():
        request.session.flush()  # nothing that an earlier sign-in proved counts for this one
        response: HttpResponse = perform_login(request, form.user, redirect_url=following)
        return response
    context = {"form": form, "next": following or "", "single_sign_on": oidc.provider_id()}
    return render(request, "access/sign_in.html", context)


class SecondFactor(AuthenticateView):
    template_name = "access/second_factor.html"
    webauthn_form_class = forms.UsePasskeyForm

    def get_context_data(self, **options: Any) -> dict[str, Any]:
        passkeys = credentials.factors_of(self.stage.login.user).filter(type=Authenticator.Type.WEBAUTHN)
        return dict(super().get_context_data(**options), has_passkey=passkeys.exists())


def _own(*, or_enrolling: bool = False) -> Callable[[View], View]:
    """The view is given the account as well."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
            user = request.user if request.user.is_authenticated else or_enrolling and sessions.enrolling(request)
            return view(request, user, **arguments) if user else redirect_to_login(request.get_full_path())

        return never_cache(takes_form(sensitive_post_parameters()(guarded)))

    return decorate


def _stay_signed_in(request: HttpRequest, user: User) -> None:
    """After a change that ends the account's other sessions."""
    request.user = user
    update_session_auth_hash(request, user)


@_own()
def account(request: HttpRequest, user: User) -> HttpResponseBase:
    form = forms.PasswordForm(request, user)
    if form.is_valid():
        with refusals_on(form):
            credentials.change_password(user, hashed=make_password(form.cleaned_data["new"]), at=timezone.now())
            _stay_signed_in(request, user)
            messages.success(request, "Your password is changed.")
            return redirect("home")
    factors = list(credentials.factors_of(user))
    codes = Authenticator.objects.filter(user=user, type=Authenticator.Type.RECOVERY_CODES).first()
    context = {
        "form": form,
        "factors": factors,
        "has_app": any(each.type == Authenticator.Type.TOTP for each in factors),
        "codes_left": len(codes.wrap().get_unused_codes()) if codes else 0,
        "single_sign_on": oidc.provider_id(),
        "linked": SocialAccount.objects.filter(user=user, provider=oidc.provider_id()).exists(),
    }
    return render(request, "access/account.html", context)


@_own(or_enrolling=True)
def enrol(request: HttpRequest, user: User) -> HttpResponseBase:
    return render(request, "access/enrol.html")


def _add(request: HttpRequest, user: User, kind: str, store: Callable[[], object]) -> HttpResponse:
    codes = credentials.add_factor(user, kind, store, timezone.now())
    request.session.pop(_NEW_SECRET, None)
    _stay_signed_in(request, user)
    sessions.begin(request.session, passed=True)
    messages.success(request, "Your second factor is added.")
    return render(request, "access/codes.html", {"codes": codes}) if codes else redirect("password")


def _activate(user: User, secret: str, code: str) -> object:
    app = TOTP.activate(user, secret)
    app.validate_code(code)  # which uses it up, so that whoever saw it typed cannot sign in with it
    return app


@_own(or_enrolling=True)
def add_app(request: HttpRequest, user: User) -> HttpResponseBase:
    adapter = get_adapter()
    # allauth's own form would keep it in clear in the session, which is in the database.
    secret = adapter.decrypt(request.session.setdefault(_NEW_SECRET, adapter.encrypt(generate_totp_secret())))
    form = forms.AppForm(request, user, secret)
    if form.is_valid():
        with refusals_on(form):
            return _add(
                request, user, Authenticator.Type.TOTP, lambda: _activate(user, secret, form.cleaned_data["code"])
            )
    picture = adapter.build_totp_svg(adapter.build_totp_url(user, secret))
    context = {"form": form, "secret": secret, "picture": picture[picture.index("<svg") :]}
    return render(request, "access/add_app.html", context)


@_own(or_enrolling=True)
def add_passkey(request: HttpRequest, user: User) -> HttpResponseBase:
    form = forms.PasskeyForm(request, user)
    if form.is_valid():
        name, credential = form.cleaned_data["name"] or "Passkey", form.cleaned_data["credential"]
        with refusals_on(form):
            return _add(request, user, Authenticator.Type.WEBAUTHN, lambda: WebAuthn.add(user, name, credential))
    options = {"creation_options": begin_registration(user, passwordless=False)}
    return render(request, "access/add_passkey.html", {"form": form, "js_data": options})


def _confirming(request: HttpRequest, user: User, title: str, intro: str, act: Callable[[], Any]) -> HttpResponseBase:
    """`act` gives the next page, or nothing for the account's."""
    form = forms.OwnForm(request, user)
    if form.is_valid():
        with refusals_on(form):
            if page := act():
                return page  # type: ignore[no-any-return]
            _stay_signed_in(request, user)
            messages.success(request, "It is done, and logged.")
            return redirect("password")
    return render(request, "access/confirm.html", {"form": form, "title": title, "intro": intro})


@_own()
def remove_factor(request: HttpRequest, user: User, number: int) -> HttpResponseBase:
    intro, now = "It also signs you out everywhere else.", timezone.now()
    return _confirming(request, user, "Remove the factor", intro, lambda: credentials.remove_factor(user, number, now))


@_own()
def renew_codes(request: HttpRequest, user: User) -> HttpResponseBase:
    def renew() -> HttpResponse:
        return render(request, "access/codes.html", {"codes": credentials.renew_codes(user, timezone.now())})

    return _confirming(request, user, "Renew the recovery codes", "The old ones stop working.", renew)


@_own()
def link(request: HttpRequest, user: User) -> HttpResponseBase:
    intro = "You sign in at your firm's provider, and that identity then stands for your password here."
    return _confirming(request, user, "Link single sign-on", intro, lambda: oidc.leave_for_provider(request, "connect"))


@_own()
def unlink(request: HttpRequest, user: User) -> HttpResponseBase:
    intro, now = "You will sign in with your password.", timezone.now()
    return _confirming(request, user, "Unlink single sign-on", intro, lambda: credentials.unlink_identity(user, now))
