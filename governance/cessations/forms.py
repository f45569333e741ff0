from django import forms

from benchmarks.models import Benchmark
from governance.cessations.services import PROPOSERS
from governance.forms import ReasonForm, StepForm, benchmark_field
from pages.forms import DateField, TextField


class ProposalForm(StepForm):
    intro = "An edit voids a vote that is under way, and the proposal has to be put again."
    why = TextField(4, label="Why it is to cease", help_text="Public, in the notice.")
    last_day = DateField(label="Last publication day", help_text="Leave time to consult, to vote and to give notice.")
    successor = forms.ModelChoiceField(
        Benchmark.objects.filter(last_day=None),
        label="Successor, for a transition",
        to_field_name="key",
        empty_label="None of the benchmarks here",
        required=False,
    )
    alternative = TextField(label="Alternative", help_text="What its users can turn to, or why there is none. Public.")
    with_dependants = forms.BooleanField(
        label="Benchmarks that are calculated from it cease on the same day",
        required=False,
        help_text="The case's page names them. Otherwise each needs another underlying first.",
    )

    def prepare(self) -> None:
        self.start_from_case()


class ProposeForm(ProposalForm):
    intro = "Nothing is public until it is consulted on or approved."
    benchmark = forms.ChoiceField()
    field_order = ["benchmark"]

    def prepare(self) -> None:
        self.fields["benchmark"] = benchmark_field(self.user, PROPOSERS)


class ConsultForm(StepForm):
    intro = "This drafts a consultation from the proposal. Add its recipients there, and put it for approval."


class NoConsultationForm(ReasonForm):
    intro = "Say why its users are not consulted. The committees read this, and can reject the proposal for it."


class PutForm(StepForm):
    intro = "The committees vote in turn, and you will have no vote. The last approval issues the public notice."


class MoveForm(ReasonForm):
    intro = "The same committees decide, before the announced day passes. The reason is public, in a further notice."
    last_day = DateField(label="New last publication day")
    field_order = ["last_day"]
