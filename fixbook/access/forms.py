from typing import Any

from allauth.account.adapter import get_adapter
from allauth.mfa.adapter import get_adapter as factor_adapter
from allauth.mfa.totp.internal.auth import validate_totp_code
from allauth.mfa.webauthn.forms import AddWebAuthnForm, AuthenticateWebAuthnForm
from django import forms
from django.contrib.auth.password_validation import validate_password
from django.http import HttpRequest

from people.models import User

# What the libraries raise for JSON that is not a passkey's.
_MISSHAPEN = (KeyError, AttributeError)


def _password(label: str, autocomplete: str = "current-password") -> forms.CharField:
    return forms.CharField(label=label, strip=False, widget=forms.PasswordInput({"autocomplete": autocomplete}))


class SignInForm(forms.Form):
    username = forms.CharField(
        label="Username",
        max_length=150,
        widget=forms.TextInput({"autocomplete": "username", "autocapitalize": "none", "autofocus": True}),
    )
    password = _password("Password")

    def __init__(self, request: HttpRequest) -> None:
        super().__init__(request.POST if request.method == "POST" else None)
        self.request = request

    def clean(self) -> None:
        if not self.errors:
            self.user = get_adapter().authenticate(self.request, **self.cleaned_data)
            if self.user is None:
                raise forms.ValidationError("That username and password do not match an active account.")


class UsePasskeyForm(AuthenticateWebAuthnForm):
    def clean_credential(self) -> Any:
        try:
            return super().clean_credential()
        except _MISSHAPEN:
            raise factor_adapter().validation_error("incorrect_code") from None


class OwnForm(forms.Form):
    """It asks for the password, so that a screen left open is not enough. One who is enrolling has just given it."""

    password = _password("Your password")

    def __init__(self, request: HttpRequest, user: User, **options: Any) -> None:
        super().__init__(request.POST if request.method == "POST" else None, **options)
        self.request, self.user = request, user
        if not request.user.is_authenticated:
            del self.fields["password"]

    def clean_password(self) -> None:
        given = self.cleaned_data["password"]
        if get_adapter().authenticate(self.request, username=self.user.username, password=given) is None:
            raise forms.ValidationError("That is not your password.")


class PasswordForm(OwnForm):
    new = _password("New password", "new-password")
    again = _password("New password again", "new-password")

    def clean_new(self) -> str:
        validate_password(self.cleaned_data["new"], self.user)
        if self.cleaned_data["new"] == self.data.get("password"):
            raise forms.ValidationError("Choose one that differs from the old.")
        return str(self.cleaned_data["new"])

    def clean_again(self) -> None:
        if self.cleaned_data["again"] != self.data.get("new"):
            raise forms.ValidationError("The two differ.")


class AppForm(OwnForm):
    code = forms.CharField(
        label="Code",
        max_length=20,
        help_text="The six digits that the app now shows.",
        widget=forms.TextInput({"autocomplete": "one-time-code", "inputmode": "numeric"}),
    )
    field_order = ["code"]

    def __init__(self, request: HttpRequest, user: User, secret: str) -> None:
        super().__init__(request, user)
        self.secret = secret

    def clean_code(self) -> str:
        code: str = self.cleaned_data["code"]
        if not validate_totp_code(self.secret, code):
            raise factor_adapter().validation_error("incorrect_code")
        return code


class PasskeyForm(OwnForm):
    name = forms.CharField(label="Name", max_length=60, required=False, help_text="To tell it from your others.")
    credential = forms.JSONField(widget=forms.HiddenInput)
    field_order = ["name"]

    def clean(self) -> None:
        if not self.errors:
            try:
                proved = AddWebAuthnForm(self.data, user=self.user).is_valid()
            except _MISSHAPEN:
                proved = False
            if not proved:
                raise factor_adapter().validation_error("incorrect_code")
