from django import forms
from django.utils import timezone

from calculations.tenors import parse_tenor
from governance.escalations.judging import JUDGES
from governance.escalations.models import Escalation
from governance.forms import FilesField, ReasonForm, StepForm, benchmark_field
from pages.forms import DateField, TextField


class JudgementForm(StepForm):
    intro = "Where the methodology allows it, this value is published in place of the calculated one, and says so."
    benchmark = forms.ChoiceField()
    fixing_date = DateField(label="Fixing date", initial=lambda: timezone.now().date())
    tenor = forms.CharField(label="Tenor", max_length=20, help_text="Such as 10Y.")
    value = forms.DecimalField(label="Value", max_digits=18, help_text="In the benchmark's unit and decimals.")
    confirmed = forms.BooleanField(label="It is a large move, and I have checked it", required=False)
    reason = TextField(label="Reason", help_text="Why the calculation does not serve.")
    evidence = TextField(label="Evidence", help_text="What the value rests on.")
    attachments = FilesField(label="Files (optional)", required=False)
    statement = TextField(2, 500, label="What the public is told", help_text="Shown with the value. Name no one.")
    route = forms.ChoiceField(label="Kind", choices=Escalation.Route.choices, widget=forms.RadioSelect)
    urgency = TextField(2, label="If it cannot wait, why", required=False)

    def prepare(self) -> None:
        self.fields["benchmark"] = benchmark_field(self.user, JUDGES)

    def clean_tenor(self) -> str:
        try:
            return parse_tenor(self.cleaned_data["tenor"])
        except ValueError:
            raise forms.ValidationError("Enter a tenor such as 18M or 10Y.") from None


class UrgentForm(ReasonForm):
    intro = "Say why it cannot wait. It applies at once, and is put for review afterwards."


class EscalateForm(ReasonForm):
    intro = "Say why it was not routine. It stays applied while it is reviewed, and the value shows that."


class WithdrawForm(ReasonForm):
    intro = "If the value has been published, it stays, and an error case is opened on it."
