from django import forms

from benchmarks.models import Benchmark
from governance.forms import FilesField, ReasonForm, StepForm, person_field
from governance.reports.models import Report
from pages.forms import DateField, TextField
from people.models import User

_EVERYONE = User.objects.order_by("username")


class ReportForm(StepForm):
    intro = (
        "Compliance reads this, but never anyone whom it is about. If it is about all of compliance, "
        "it goes to the chair of the Oversight Committee."
    )
    concern = forms.ChoiceField(label="What it is", choices=Report.Concern.choices, widget=forms.RadioSelect)
    subject = forms.CharField(label="Subject", max_length=200)
    text = TextField(8, label="What happened")
    benchmark = forms.ModelChoiceField(
        Benchmark.objects.all(), label="Benchmark", to_field_name="key", empty_label="No one benchmark", required=False
    )
    about = forms.ModelMultipleChoiceField(
        _EVERYONE,
        label="Whom it is about, if anyone here",
        to_field_name="username",
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )
    attachments = FilesField(label="Files (optional)", required=False)
    anonymous = forms.BooleanField(
        label="Send it anonymously",
        required=False,
        help_text="Your account is then not recorded with it. Check that your words and files do not give you away.",
    )


class TakeUpForm(StepForm):
    intro = "You become its reviewer. If it turns out to be about you, name yourself, and it passes to someone else."


class ConcludeForm(StepForm):
    reportable = forms.TypedChoiceField(
        label="Is it a matter for the authority?",
        choices=[("yes", "Yes, it must be reported"), ("no", "No")],
        coerce=lambda answer: answer == "yes",
        widget=forms.RadioSelect,
    )
    findings = TextField(8, label="Findings")
    attachments = FilesField(label="Evidence (optional)", required=False)


class NotificationForm(StepForm):
    intro = "Fixbook sends nothing to the authority. Make the report by the authority's own channel, then record it."
    authority = forms.CharField(label="Authority", max_length=200)
    reported_on = DateField(label="Reported on")
    authority_reference = forms.CharField(label="Their reference (optional)", max_length=200, required=False)
    summary = TextField(label="What was reported")
    attachments = FilesField(label="A copy (optional)", required=False)


class NamePersonForm(ReasonForm):
    intro = "They can never read or handle this report again. It cannot be undone."
    person = forms.ChoiceField()
    field_order = ["person"]

    def prepare(self) -> None:
        self.fields["person"] = person_field("Person", _EVERYONE.exclude(pk__in=self.case.about))
