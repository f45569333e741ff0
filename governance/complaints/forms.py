from django import forms

from benchmarks.models import Benchmark
from governance.complaints.models import Complaint
from governance.complaints.services import STAFF
from governance.forms import FilesField, ReasonForm, StepForm, people_with, person_field
from pages.forms import TextField


def _benchmark_field() -> forms.ModelChoiceField:
    return forms.ModelChoiceField(
        Benchmark.objects.all(), label="Benchmark", to_field_name="key", empty_label="No one benchmark", required=False
    )


class PublicForm(StepForm):
    name = forms.CharField(label="Your name", max_length=200)
    organisation = forms.CharField(label="Organisation (optional)", max_length=200, required=False)
    email = forms.EmailField(label="Email address", max_length=254, help_text="The answers to your complaint go here.")
    benchmark = _benchmark_field()
    subject = forms.CharField(label="Subject", max_length=200)
    text = TextField(8, label="Complaint", help_text="If it is about a value, give its date and tenor.")
    attachments = FilesField(label="Files (optional)", required=False)


class StaffForm(PublicForm):
    intro = "For a complaint that came some other way. Once it is entered, only compliance can read it."
    name = forms.CharField(label="Complainant", max_length=200)
    email = forms.EmailField(label="Their email address (optional)", max_length=254, required=False)
    contact = TextField(2, 1000, label="Their postal address or telephone (optional)", required=False)
    received_by = forms.CharField(label="How and when it came", max_length=200)
    field_order = ["name", "organisation", "email", "contact", "received_by"]


class _TellingForm(StepForm):
    message = TextField(6, label="Message to the complainant")
    told_by = forms.CharField(label="How and when they were told", max_length=200, required=False)

    def prepare(self) -> None:
        told_by = self.fields["told_by"]
        if self.case.email:
            told_by.help_text = f"Leave this empty, and the message is mailed to {self.case.email}."
        else:
            told_by.required, told_by.help_text = True, "They gave no email address, so nothing is mailed."


class AcknowledgeForm(_TellingForm):
    def prepare(self) -> None:
        super().prepare()
        self.initial["message"] = (
            f"We have received your complaint, and its reference is {self.case.reference}. Someone who has no part "
            "in calculating or publishing the benchmark will look into it."
        )


class OutcomeForm(_TellingForm):
    intro = "This closes the complaint. The complainant gets your message, and not the investigator's findings."


class AppointForm(StepForm):
    intro = (
        "The log is checked for any part that they had in calculating or publishing the benchmark. "
        "Appointing again after the findings sends the complaint back for investigation."
    )
    investigator = forms.ChoiceField()
    brief = TextField(label="Note to the investigator (optional)", required=False)

    def prepare(self) -> None:
        self.fields["investigator"] = person_field("Investigator", people_with(STAFF))


class FindingsForm(StepForm):
    upheld = forms.ChoiceField(
        label="Conclusion", choices=Complaint._meta.get_field("upheld").choices or (), widget=forms.RadioSelect
    )
    findings = TextField(8, label="Findings")
    attachments = FilesField(label="Evidence (optional)", required=False)


class WithholdForm(ReasonForm):
    intro = "This closes the complaint, and nothing is sent to the complainant."
    ground = forms.ChoiceField(label="Ground", choices=Complaint.Ground.choices, widget=forms.RadioSelect)
    field_order = ["ground"]


class BenchmarkForm(ReasonForm):
    intro = "An investigator who had a part in the new benchmark is taken off the complaint."
    benchmark = _benchmark_field()
    field_order = ["benchmark"]

    def prepare(self) -> None:
        self.start_from_case()
