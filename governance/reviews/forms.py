from django import forms

from governance.action_items.services import OWNERS
from governance.forms import StepForm, family_field, people_with, person_field
from governance.reviews.models import Review
from governance.reviews.services import REVIEWERS, TIME_TO_FOLLOW_UP
from governance.reviews.timetable import TIME_TO_REVIEW
from pages.forms import TextField


class StartForm(StepForm):
    intro = f"A review opens by itself {TIME_TO_REVIEW.days} days before it is due. This starts one sooner."
    family = forms.ChoiceField()
    subject = forms.ChoiceField(label="Review of", choices=Review.Subject.choices)
    reason = TextField(2, label="Why it is held now")

    def prepare(self) -> None:
        self.fields["family"] = family_field(self.user, REVIEWERS)


class FindingsForm(StepForm):
    intro = "This ends the period at yesterday, and keeps its figures with your findings."
    findings = TextField(
        8,
        label="Findings",
        help_text="Does each benchmark still measure its market, and does the input suffice? Name no complainant.",
    )
    outcome = forms.ChoiceField(label="Outcome", choices=Review.Outcome.choices, widget=forms.RadioSelect)
    follow_up_owner = forms.ChoiceField()

    def prepare(self) -> None:
        self.fields["follow_up_owner"] = person_field(
            "To be followed up by",
            people_with(OWNERS),
            required=False,
            empty_label="No one: there is no change",
            help_text=f"They get an action, due {TIME_TO_FOLLOW_UP.days} days after the approval.",
        )
        self.start_from_case()


class PutForm(StepForm):
    intro = "The committees vote in turn on the figures, the findings and the outcome. You will have no vote."
