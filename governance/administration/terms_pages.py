from django import forms
from django.utils import timezone

from governance.administration import services
from governance.bodies import OFFICERS, bodies_of
from governance.forms import ReasonForm, StepForm
from governance.models import Terms
from governance.seated import SEATED
from governance.views.cases import Opening, Pages
from governance.views.overview import COMMITTEES
from pages.forms import TextField


class _EditForm(StepForm):
    intro = "Whoever words the terms has no vote on them. An edit voids a vote that has begun."
    text = TextField(label="The new terms, in full", rows=14)
    reason = TextField(label="Why they change")

    def prepare(self) -> None:
        self.start_from_case()


class _ProposeForm(_EditForm):
    body = forms.ChoiceField()
    field_order = ["body"]

    def prepare(self) -> None:
        bodies = bodies_of(self.user, OFFICERS, timezone.now().date())
        self.fields["body"] = forms.ModelChoiceField(
            bodies,
            to_field_name="key",
            empty_label="Choose one",
            help_text="Those of which you are the secretary or the chair.",
        )
        chosen = [body for body in bodies if body.key == self.initial.get("body")]
        if standing := Terms.objects.filter(body__in=chosen).first():
            self.initial["text"] = standing.text


pages = Pages(
    services.workflow,
    "Terms of reference",
    "Changes to what each body is for, which the body itself decides.",
    COMMITTEES,
    forms={services.edit: _EditForm, services.withdraw: ReasonForm},
    facts=lambda change: [
        ("Body", change.body),
        ("Why", change.reason),
        ("New terms", change.text),
        (f"They replace version {change.replaces.number}", change.replaces.text),
    ],
    opening=Opening("Propose new terms", SEATED, _ProposeForm, services.propose_terms),
)
