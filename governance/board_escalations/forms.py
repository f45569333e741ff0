from django import forms
from django.utils import timezone

from governance.board_escalations.services import rejections
from governance.bodies import ANY_SEAT, bodies_of
from governance.forms import StepForm
from governance.models.bodies import BOARD, OC
from pages.forms import TextField


class EscalateForm(StepForm):
    intro = (
        "The Oversight Committee first votes on whether to escalate. A rejection that the Board calls in goes "
        "straight to it. You have no vote on what you raise."
    )
    body = forms.ChoiceField()
    title = forms.CharField(label="Title", max_length=200)
    matter = TextField(label="The matter", rows=6)
    sought = TextField(label="What the Board is asked to decide")
    contested = forms.ChoiceField()

    def prepare(self) -> None:
        self.fields["body"] = forms.ModelChoiceField(
            bodies_of(self.user, ANY_SEAT, timezone.now().date()).filter(key__in=[OC, BOARD]),
            label="Raised in",
            help_text="The Oversight Committee or the Board, if you sit on it.",
            to_field_name="key",
            empty_label=None,
        )
        self.fields["contested"] = forms.ModelChoiceField(
            rejections(),
            label="Rejected decision to override",
            to_field_name="reference",
            empty_label="None",
            required=False,
        )
