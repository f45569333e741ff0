from datetime import date, timedelta

from django import forms
from django.utils import timezone
from django.utils.text import Truncator

from governance.action_items.forms import RaiseActionForm
from governance.forms import FilesField, ReasonForm, StepForm, family_field, person_field
from governance.registers.models import Audit, ThirdParty
from governance.registers.review_dates import KEEPERS
from governance.registers.services.audits import unanswered
from marketdata.models import Source
from pages.forms import DateField, TextField
from people.models import User

_LONGEST_POLICY = 200_000


def _in_a_year() -> date:
    return timezone.now().date() + timedelta(days=365)


def _next_review() -> DateField:
    return DateField(label="Next review", initial=_in_a_year)


class _FamilyForm(StepForm):
    def prepare(self) -> None:
        self.fields["family"] = family_field(self.user, KEEPERS, required=False, empty_label="Every family")


class _EditingForm(StepForm):
    def prepare(self) -> None:
        self.start_from_case()


class DeclareForm(StepForm):
    intro = "For an interest that lasts. It takes away no vote: declare it on each decision that it touches as well."
    person = forms.ChoiceField()
    title = forms.CharField(label="The interest", max_length=200)
    nature = TextField(label="How it could conflict")

    def prepare(self) -> None:
        keeps = self.user.may(KEEPERS)
        people = User.objects.filter(is_active=True) if keeps else User.objects.filter(pk=self.user.pk)
        options = {"required": not keeps, "empty_label": "The firm's own" if keeps else None}
        self.fields["person"] = person_field("Whose it is", people.order_by("username"), initial=self.user, **options)


class MitigateForm(_EditingForm):
    mitigation = TextField(label="Mitigation")
    next_review = _next_review()


class ConflictReviewForm(MitigateForm):
    findings = TextField(label="What the review found")
    field_order = ["findings"]


class ChangeForm(_EditingForm):
    intro = "Compliance then sets the mitigation afresh."
    nature = TextField(label="How it could conflict")


class PlanForm(_FamilyForm):
    title = forms.CharField(label="Title", max_length=200)
    audit_kind = forms.ChoiceField(label="Kind", choices=Audit.Kind.choices, widget=forms.RadioSelect)
    auditor = forms.CharField(label="Who audits", max_length=200)
    family = forms.ChoiceField()
    scope = TextField(label="Scope and period")
    report_due = DateField(label="Report due")


class AuditReportForm(StepForm):
    intro = "It goes on the Oversight Committee's next agenda. Add the findings afterwards, one by one."
    opinion = TextField(label="The auditor's opinion")
    attachments = FilesField(label="The report (optional)", required=False)


class FindingForm(StepForm):
    severity = forms.ChoiceField(label="Severity", choices=Audit.Severity.choices, widget=forms.RadioSelect)
    text = TextField(label="Finding")


def _finding_field(audit: Audit, numbers: list[int]) -> forms.TypedChoiceField:
    choices = [(number, f"{number}. {Truncator(audit.findings[number - 1]['text']).chars(80)}") for number in numbers]
    return forms.TypedChoiceField(label="Finding", choices=choices, coerce=int, initial=[*unanswered(audit), 1][0])


class RemedyForm(RaiseActionForm):
    finding = forms.ChoiceField()
    field_order = ["finding"]

    def prepare(self) -> None:
        super().prepare()
        self.fields["finding"] = _finding_field(self.case, list(range(1, len(self.case.findings) + 1)))


class AcceptForm(ReasonForm):
    intro = "The finding gets no remedy, and the Oversight Committee is told why."
    finding = forms.ChoiceField()
    field_order = ["finding"]

    def prepare(self) -> None:
        self.fields["finding"] = _finding_field(self.case, unanswered(self.case))


class CloseForm(StepForm):
    intro = "No finding can be added afterwards. The Oversight Committee is told."
    reason = TextField(label="Closing remarks")


class MoveForm(ReasonForm):
    report_due = DateField(label="Report due")
    field_order = ["report_due"]


class _PartyDetails(StepForm):
    title = forms.CharField(label="Name", max_length=200)
    service = TextField(label="What it does")
    contingency = TextField(label="What happens if it fails")


class PartyForm(_FamilyForm, _PartyDetails):
    function = forms.ChoiceField(label="Function", choices=ThirdParty.Function.choices, widget=forms.RadioSelect)
    source = forms.ModelChoiceField(
        Source.objects.all(), label="Registered source", to_field_name="key", empty_label="None", required=False
    )
    family = forms.ChoiceField()
    next_review = _next_review()
    field_order = ["title", "function", "source", "family"]


class PartyEditForm(_EditingForm, _PartyDetails):
    reason = TextField(label="Reason")


class ReviewForm(StepForm):
    findings = TextField(label="What the review found")
    next_review = _next_review()


class PartyReviewForm(ReviewForm):
    has_concerns = forms.TypedChoiceField(
        label="Result",
        choices=[("no", "Satisfactory"), ("yes", "Concerns, which go to the Oversight Committee")],
        coerce=lambda answer: answer == "yes",
        widget=forms.RadioSelect,
    )
    attachments = FilesField(label="Evidence (optional)", required=False)
    field_order = ["has_concerns"]


class PartyEndForm(ReasonForm):
    intro = "This changes only the register. To stop taking a source's input, ask an administrator."


class _PolicyText(StepForm):
    text = TextField(14, _LONGEST_POLICY, label="Text")
    approved_by = forms.CharField(label="Who approved it, and when", max_length=200)
    effective_from = DateField(label="In force from")


class PolicyForm(_FamilyForm, _PolicyText):
    title = forms.CharField(label="Title", max_length=200)
    family = forms.ChoiceField()
    next_review = _next_review()
    is_public = forms.BooleanField(label="It is meant for the public", required=False)
    field_order = ["title", "family"]


class VersionForm(_PolicyText):
    intro = "A version cannot be changed once it is added."
    summary = TextField(label="What changed")
    field_order = ["text", "summary"]

    def prepare(self) -> None:
        self.initial["text"] = self.case.versions.latest("number").text
