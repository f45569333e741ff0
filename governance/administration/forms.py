"""The forms of set-up. Each one's `case` is the record that it changes."""

from datetime import date
from typing import Any

from django import forms
from django.contrib.auth.hashers import make_password
from django.contrib.auth.password_validation import validate_password
from django.utils import timezone

from benchmarks.models import Family
from calculations.calendars import CALENDAR_NAMES
from governance.bodies import policy_of
from governance.forms import ReasonForm, StepForm, person_field
from governance.models import Body, Membership, Purpose
from marketdata.models import Source
from pages.forms import DateField, NumberField, TextField
from people.models import Role, User

_VOIDS = "It voids any decision of the body on which voting has begun and that is still open then."
_LONGEST_ROUTE = 3


def _today() -> date:
    return timezone.now().date()


def _key(help_text: str) -> forms.RegexField:
    words = {"invalid": "Use lower-case letters, digits and hyphens."}
    return forms.RegexField(
        r"^[a-z0-9][a-z0-9._-]*\Z", label="Key", max_length=60, help_text=help_text, error_messages=words
    )


class _Editing(StepForm):
    def prepare(self) -> None:
        self.start_from_case()


class AccountForm(_Editing):
    first_name = forms.CharField(label="First name", max_length=150, required=False)
    last_name = forms.CharField(label="Last name", max_length=150, required=False)
    email = forms.EmailField(label="Email address", required=False, help_text="What awaits them is mailed here.")


class _WithPassword(StepForm):
    password = forms.CharField(
        label="Password",
        max_length=200,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
        help_text="Give it to them in person. They change it by clicking their name.",
    )

    def clean_password(self) -> str:
        validate_password(self.cleaned_data["password"], self.case or User(username=self.data.get("username", "")))
        return make_password(self.cleaned_data["password"])


class NewAccountForm(_WithPassword, AccountForm):
    intro = "An account can do nothing until it has a role or a seat."
    username = forms.CharField(label="Username", max_length=150)
    field_order = ["username", "first_name", "last_name", "email"]

    def arguments(self) -> dict[str, Any]:
        return {"user": User(**self.cleaned_data)}


class PasswordForm(ReasonForm, _WithPassword):
    intro = "It signs them out everywhere, and they are told by mail."

    def arguments(self) -> dict[str, Any]:
        return {"hashed": self.cleaned_data["password"], "reason": self.cleaned_data["reason"]}


class DeactivateForm(ReasonForm):
    intro = (
        "They are signed out at once, and their records stay. A vote that has begun in one of their bodies is voided. "
        "Each token that they issued, or that acts as them, is revoked for good: replace any that a feed uses first."
    )


class ResetFactorsForm(ReasonForm):
    intro = (
        "It removes their passkeys, app, recovery codes and single sign-on, signs them out, and tells them by mail. "
        "Whoever next gives their password sets up a new factor, so be sure that it is they who ask."
    )


class _Period(StepForm):
    starts_on = DateField(label="From", initial=_today)
    ends_on = DateField(label="Ends (optional)", required=False, help_text="The first day without it.")


class RoleForm(_Period):
    intro = "Committee members and secretaries get their role with their seat, on the body's page."
    role = forms.ChoiceField(choices=[each for each in Role.choices if each[0] not in (Role.MEMBER, Role.SECRETARY)])
    family_key = forms.ChoiceField(
        label="Family",
        required=False,
        choices=lambda: [("", "Every family"), *Family.objects.values_list("key", "name")],
    )
    field_order = ["role", "family_key"]


class EndForm(ReasonForm):
    ends_on = DateField(label="Ends", initial=_today, help_text="The first day without it.")
    field_order = ["ends_on"]

    def prepare(self) -> None:
        self.intro = f"{self.case.membership}. {_VOIDS}" if hasattr(self.case, "membership") else f"{self.case}."


class SeatForm(_Period):
    intro = _VOIDS
    person = person_field("Person", User.objects.filter(is_active=True).order_by("username"))
    capacity = forms.ChoiceField(choices=Membership.Capacity.choices, initial=Membership.Capacity.MEMBER)
    field_order = ["person", "capacity"]


class _Rules(_Editing):
    name = forms.CharField(label="Name", max_length=120)
    quorum = forms.IntegerField(label="Quorum", min_value=1, max_value=99, initial=2)
    meeting_interval_days = forms.IntegerField(label="Meets every (days)", min_value=1, max_value=731, initial=92)
    independent = forms.BooleanField(label="Those who produce a benchmark have no vote on it", required=False)


class NewBodyForm(_Rules):
    key = _key("For its address, such as risk-committee.")
    delegated_by = forms.ModelChoiceField(
        Body.objects.all(),
        label="Its powers come from",
        to_field_name="key",
        empty_label="No other body",
        required=False,
    )
    terms = TextField(8, label="Terms of reference", help_text="After this, only the body itself can change them.")
    field_order = ["name", "key"]


class BodyForm(ReasonForm, _Rules):
    intro = "A change of quorum or independence voids any open decision of the body on which voting has begun."


class NewSourceForm(StepForm):
    name = forms.CharField(label="Name", max_length=120)
    key = _key("As input files name it, such as venue-e.")
    kind = forms.ChoiceField(label="Kind", choices=Source.Kind.choices, widget=forms.RadioSelect)


class SourceForm(ReasonForm, _Editing):
    intro = "A file with rows of a source that is not in use is refused. Files that are already stored still count."
    name = forms.CharField(label="Name", max_length=120)
    active = forms.BooleanField(label="In use", required=False)
    field_order = ["name", "active"]


class DayForm(StepForm):
    intro = "For every benchmark on the calendar. It needs two hours' notice before the first window of that day."
    calendar = forms.ChoiceField(choices=[(name, name) for name in CALENDAR_NAMES])
    day = DateField(label="Day")
    closed = forms.TypedChoiceField(
        label="Change",
        choices=[("close", "Close a business day"), ("open", "Open a holiday")],
        coerce=lambda answer: answer == "close",
        widget=forms.RadioSelect,
    )
    reason = TextField(label="Reason", help_text="It goes out in a public notice.")


class _RouteWidget(forms.MultiWidget):
    def decompress(self, value: Any) -> list[str]:
        return list(value or ())


class _RouteField(forms.MultiValueField):
    def __init__(self, bodies: list[Body], **options: Any) -> None:
        self._bodies = {body.key: body for body in bodies}
        choices = [("", "None"), *((body.key, body.name) for body in bodies)]
        places = [
            forms.ChoiceField(choices=choices, required=False, widget=forms.Select({"aria-label": f"Body {number}"}))
            for number in range(1, _LONGEST_ROUTE + 1)
        ]
        widget = _RouteWidget([place.widget for place in places])
        super().__init__(places, widget=widget, require_all_fields=False, required=False, **options)

    def compress(self, data_list: Any) -> list[Body]:
        return [self._bodies[key] for key in data_list if key]


class PolicyForm(StepForm):
    intro = "Each purpose names its approving bodies, in order. What has already been put keeps its route."
    regime = forms.CharField(label="Regulatory regime", max_length=120, required=False)
    republish_over_bp = NumberField(
        "bp", label="Republish an error of over (bp)", min_value=0, max_digits=8, decimal_places=4
    )
    republish_until = forms.TimeField(
        label="Republish until, local time on the fixing date", widget=forms.TimeInput({"type": "time"}, "%H:%M")
    )
    judgement_review_days = forms.IntegerField(label="Review urgent judgement within (days)", min_value=1, max_value=92)
    sustained_after_days = forms.IntegerField(label="A disruption is sustained after (days)", min_value=1, max_value=92)

    def prepare(self) -> None:
        policy, bodies = policy_of(self.case), list(Body.objects.all())
        self.initial.update({name: getattr(policy, name) for name in self.fields})
        for purpose in Purpose:
            self.fields[purpose.value] = _RouteField(bodies, label=purpose.label, initial=policy.route(purpose))
        self.fields["reason"] = TextField(label="Reason")

    def arguments(self) -> dict[str, Any]:
        given = super().arguments()
        return {"routes": {purpose.value: given.pop(purpose.value) for purpose in Purpose}, **given}
