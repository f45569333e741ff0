from django import forms

from governance.action_items.services import OWNERS
from governance.forms import FilesField, ReasonForm, StepForm, people_with, person_field
from pages.forms import DateField, TextField


class RaiseActionForm(StepForm):
    """For any workflow's step that calls `raise_action`."""

    title = forms.CharField(label="What is to be done", max_length=200)
    detail = TextField(label="Detail", required=False)
    owner = forms.ChoiceField()
    due_on = DateField(label="Due")

    def prepare(self) -> None:
        self.fields["owner"] = person_field("Owner", people_with(OWNERS))


class CompleteForm(StepForm):
    outcome = TextField(label="What was done")
    attachments = FilesField(label="Evidence", required=False)


class ReassignForm(ReasonForm):
    owner = forms.ChoiceField()
    due_on = DateField(label="Due")
    field_order = ["owner", "due_on"]

    def prepare(self) -> None:
        self.fields["owner"] = person_field("Owner", people_with(OWNERS), initial=self.case.assignee)
        self.start_from_case()
