from typing import Any

from django import forms
from django.utils import timezone

from governance.forms import ReasonForm, StepForm, benchmark_field, family_field, person_field
from pages.forms import DateField
from people.models import User
from retention.models import FEWEST_YEARS, LegalHold
from retention.services.disposals import MOST_YEARS, survey
from retention.services.holds import KEEPERS


class HoldForm(ReasonForm):
    intro = (
        "It takes effect at once, and two people lift it. Fill in only what it is on. The reason is read by compliance "
        "and auditors or, for a complaint or report, only by those who can read that."
    )
    scope = forms.ChoiceField(label="It is on", choices=LegalHold.Scope.choices, widget=forms.RadioSelect)
    family = forms.ChoiceField()
    benchmark = forms.ChoiceField()
    first = DateField(label="Its first day (optional)", required=False)
    last = DateField(label="Its last day (optional)", required=False)
    person = forms.ChoiceField()
    case = forms.CharField(label="The case's reference", max_length=24, required=False)
    field_order = ["scope", "family", "benchmark", "first", "last", "person", "case"]

    def prepare(self) -> None:
        optional: dict[str, Any] = {"required": False, "empty_label": "None"}
        self.fields["family"] = family_field(self.user, KEEPERS, **optional)
        self.fields["benchmark"] = benchmark_field(self.user, KEEPERS, **optional)
        self.fields["person"] = person_field("Person", User.objects.order_by("username"), **optional)


class LiftForm(ReasonForm):
    intro = "Old complaints, back-tests and mail that only this hold has kept are erased within a minute, for good."


class PreviewForm(StepForm):
    intro = "This lists what would go, and what would stay. Nothing is removed yet."
    years = forms.IntegerField(
        label="Years since the last use", min_value=FEWEST_YEARS, max_value=MOST_YEARS, initial=FEWEST_YEARS
    )
    kinds = forms.MultipleChoiceField(
        label="Of",
        choices=[("files", "Stored market data"), ("people", "The personal details of people who left")],
        widget=forms.CheckboxSelectMultiple,
    )

    def arguments(self) -> dict[str, Any]:
        """The page asks for these before it takes the write lock."""
        years, kinds = self.cleaned_data["years"], self.cleaned_data["kinds"]
        return {"found": survey(years, timezone.now(), files="files" in kinds, people="people" in kinds)}


class ApproveForm(ReasonForm):
    intro = "This cannot be undone. Values whose input goes can no longer be recalculated, corrected or put in a pack."
