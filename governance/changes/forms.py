from datetime import timedelta
from typing import Any

from django import forms
from django.utils import timezone

from benchmarks import esg
from governance.changes.parameter_form import parameter_fields, rules_from
from governance.changes.workflow import DRAFTERS
from governance.forms import ReasonForm, StepForm, family_field
from pages.forms import DateField, TextField

_STARTS_AGAIN = "An edit makes the impact assessment stale, and voids any votes."
_SPARE_SECTIONS = 2


class DetailsForm(StepForm):
    title = forms.CharField(label="Title", max_length=200, help_text="It heads the public notice.")
    summary = TextField(label="Summary for the public", help_text="For the notice and the control sheet.")
    rationale = TextField(label="Why it is needed", help_text="For the committees.")
    effective_from = DateField(
        label="In force from", help_text="After its approval; a week after, for a change of size or margin."
    )
    emergency_reason = TextField(
        label="Only in an emergency: why it cannot wait",
        required=False,
        help_text="This is published. It then needs no consultation or notice period, and is ratified later.",
    )

    def prepare(self) -> None:
        self.start_from_case()
        self.initial.update(summary=self.case.version.summary, effective_from=self.case.version.effective_from)


class ProposeForm(DetailsForm):
    intro = "This starts a draft from the family's methodology. You edit its parameters and text next."
    family = forms.ChoiceField()
    field_order = ["family"]

    def prepare(self) -> None:
        self.fields["family"] = family_field(self.user, DRAFTERS)
        self.fields["effective_from"].initial = timezone.now().date() + timedelta(days=28)


class ParametersForm(StepForm):
    """Subclassed for one benchmark."""

    key = ""

    def prepare(self) -> None:
        methodology = self.case.version.methodology(self.key)
        self.fields.update(parameter_fields(methodology.engine, methodology.parameters))
        self.intro = f"{self.case.family.benchmarks.get(key=self.key)}. {_STARTS_AGAIN}"

    def arguments(self) -> dict[str, Any]:
        previous = self.case.version.rules[self.key]
        return {"key": self.key, "rules": rules_from(previous["engine"], self.cleaned_data, previous)}


class TextForm(StepForm):
    intro = f"To remove a section, empty its heading and its text. {_STARTS_AGAIN}"

    def prepare(self) -> None:
        for row, (heading, text) in enumerate([*self.case.version.sections, *[("", "")] * _SPARE_SECTIONS]):
            name = f"{'Section' if heading else 'New section'} {row + 1}"
            self.fields[f"heading_{row}"] = forms.CharField(
                label=f"{name}: heading", initial=heading, max_length=200, required=False
            )
            self.fields[f"text_{row}"] = TextField(
                6 if text else 2, label=f"{name}: text", initial=text, required=False
            )

    def arguments(self) -> dict[str, Any]:
        rows = range(len(self.fields) // 2)
        sections = [(self.cleaned_data[f"heading_{row}"], self.cleaned_data[f"text_{row}"]) for row in rows]
        return {"sections": [section for section in sections if any(section)]}


class AnnexForm(StepForm):
    intro = (
        "Give each factor on a line: its name, a colon, and how it selects, weights or excludes. In item 6, start the "
        f"line with the benchmark's key and a comma. {_STARTS_AGAIN}"
    )

    def prepare(self) -> None:
        for name, item in esg.ITEMS.items():
            options = {"label": item, "initial": self.case.version.esg.get(name), "required": False}
            self.fields[name] = (
                forms.BooleanField(**options) if name == "considers_esg" else TextField(2, 5000, **options)
            )

    def arguments(self) -> dict[str, Any]:
        return {"annex": self.cleaned_data}


class UpdateForm(StepForm):
    intro = (
        "The draft's edits are applied to the newer version. Where both changed the same thing, the approved value "
        "stays, and the timeline names it. The impact is then assessed again."
    )


class AssessForm(StepForm):
    intro = (
        "The stored days are recalculated with their original snapshot times, under the draft and under the version "
        "that it replaces. Nothing is published. "
        "A long period runs in the background, and the case shows its progress."
    )
    first_day = DateField(label="From")
    last_day = DateField(label="To")

    def prepare(self) -> None:
        today = timezone.now().date()
        self.initial.update(first_day=today - timedelta(days=61), last_day=today)


class ClassifyForm(StepForm):
    intro = "A change is material if it could significantly alter how well a benchmark represents its market."
    material = forms.TypedChoiceField(
        label="Materiality",
        choices=[("yes", "It is material"), ("no", "It is not material")],
        coerce=lambda choice: choice == "yes",
        widget=forms.RadioSelect,
    )
    reason = TextField(label="Reason")
    consult = forms.BooleanField(label="Consult the benchmarks' users", required=False)
    no_consultation_reason = TextField(label="If it is material and you do not consult: why not", required=False)


class DirectForm(ReasonForm):
    intro = "Record the Oversight Committee's direction. Any votes lapse, and the change waits for the consultation."


class PutForm(StepForm):
    intro = (
        "The family's approving bodies vote in turn, on the edits, their impact and the results of any consultation. "
        "The last approval issues the public notice and adds the version to the control sheet."
    )


class ReverseForm(StepForm):
    intro = "This drafts an emergency change that undoes this one. It is assessed and approved like any other."
    effective_from = DateField(label="In force from")

    def prepare(self) -> None:
        self.initial["effective_from"] = max(
            timezone.now().date() + timedelta(days=1), self.case.version.effective_from
        )
