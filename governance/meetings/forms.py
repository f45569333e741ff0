from datetime import UTC, datetime
from typing import Any

from django import forms
from django.db.models import Q
from django.utils import timezone

from governance.bodies import OFFICERS, bodies_of, seats_on
from governance.forms import ReasonForm, StepForm
from governance.meetings import agenda
from governance.models import Membership, Motion
from pages.forms import DateField, TextField
from people.models import User


class _WhenForm(StepForm):
    day = DateField(label="Day")
    time = forms.TimeField(label="Time (UTC)", widget=forms.TimeInput({"type": "time"}, "%H:%M"))
    place = forms.CharField(label="Place, or how to join", max_length=200)

    def arguments(self) -> dict[str, Any]:
        given = super().arguments()
        starts_at = datetime.combine(given.pop("day"), given.pop("time"), UTC)
        return given | {"starts_at": starts_at}


class CallForm(_WhenForm):
    intro = "Members are told by mail. Reports to the body and its open actions join the agenda by themselves."
    body = forms.ChoiceField()
    take_decisions = forms.BooleanField(
        label="Take the decisions that await the body, and its last minutes",
        help_text="No one can then vote on them before the meeting. You can take each off the agenda again.",
        required=False,
        initial=True,
    )
    business = TextField(label="Other business", required=False)
    field_order = ["body"]

    def prepare(self) -> None:
        self.fields["body"] = forms.ModelChoiceField(
            bodies_of(self.user, OFFICERS, timezone.now().date()),
            to_field_name="key",
            empty_label="Choose one",
            help_text="Those of which you are the secretary or the chair.",
        )


class MoveForm(_WhenForm):
    reason = TextField(label="Reason")

    def prepare(self) -> None:
        self.initial.update(day=self.case.starts_at.date(), time=self.case.starts_at.time(), place=self.case.place)


class AgendaForm(StepForm):
    motions = forms.MultipleChoiceField()
    business = TextField(label="Other business", required=False)

    def prepare(self) -> None:
        current = agenda.motions_at(self.case).filter(outcome="")
        offered = Q(pk__in=current.values("pk")) | Q(pk__in=agenda.can_be_taken(self.case.body).values("pk"))
        self.fields["motions"] = forms.ModelMultipleChoiceField(
            Motion.objects.filter(offered),
            label="Decisions to take",
            help_text="The rest are decided in writing, as is any on which a written vote has already been cast.",
            to_field_name="reference",
            widget=forms.CheckboxSelectMultiple,
            required=False,
        )
        self.initial.update(motions=list(current), business=self.case.business)


class AttendanceForm(StepForm):
    intro = "Only the members who attend vote on this meeting's decisions."
    present = forms.MultipleChoiceField()
    guests = TextField(label="Also attending, without a vote", required=False, rows=2)

    def prepare(self) -> None:
        seats = seats_on(timezone.now().date()).filter(body=self.case.body)
        voting = seats.exclude(capacity=Membership.Capacity.SECRETARY).values("grant__user")
        members = User.objects.filter(Q(pk__in=voting) | Q(pk__in=self.case.present)).order_by("username")
        self.fields["present"] = forms.ModelMultipleChoiceField(
            members,
            label="Members present",
            help_text=f"The quorum is {self.case.body.quorum}.",
            to_field_name="username",
            widget=forms.CheckboxSelectMultiple,
        )
        self.initial.update(present=list(members.filter(pk__in=self.case.present)), guests=self.case.guests)


class ConflictForm(StepForm):
    intro = "You then have no vote on that item, now or later. It is final, and enters the minutes."
    item = forms.ChoiceField()
    nature = TextField(label="Nature of the conflict")

    def prepare(self) -> None:
        items = agenda.items_at(self.case)
        self.fields["item"] = forms.ModelChoiceField(items, to_field_name="reference", empty_label="Choose one")


class EndForm(StepForm):
    intro = "This fixes the record of attendance, conflicts and votes. What is undecided goes on in writing."


class MinutesForm(StepForm):
    intro = (
        "Attendance, conflicts, decisions, reports and actions enter the minutes from the records. Whoever writes "
        "the minutes has no vote on them, and an edit voids a vote that has begun."
    )
    minutes = TextField(label="Discussion", rows=14, max_length=100_000)

    def prepare(self) -> None:
        self.start_from_case()


class PutForm(StepForm):
    intro = "The members approve them in writing, or at their next meeting if they are put on its agenda."


class CancelForm(ReasonForm):
    intro = "Members are told by mail. Its decisions go back to written resolution, and reports await the next meeting."
