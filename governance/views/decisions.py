from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from fixings import clock
from governance import decisions
from governance.electorate import electorate_of
from governance.models import Body, Motion, Vote
from governance.workflow import READERS
from pages.access import StaffRequest, requires, takes_form
from pages.forms import TextField, refusals_on
from pages.lists import UNBROKEN, MomentColumn, RecordTable, StateColumn, record_list
from people.models import User


class VoteForm(forms.Form):
    digest = forms.CharField(widget=forms.HiddenInput, max_length=64)
    choice = forms.ChoiceField(label="Your vote", choices=Vote.Choice.choices, widget=forms.RadioSelect)
    reason = TextField(label="Reason")


class ConflictForm(forms.Form):
    nature = TextField(label="Nature of the conflict", help_text="You then have no vote on this item. It is final.")


def visible_motions(user: User) -> QuerySet[Motion]:
    motions = Motion.objects.select_related("body", "case__family", "meeting", "proposer")
    if not user.may(READERS):
        return motions.none()
    families = user.in_families(READERS, "case__family__key")
    return motions.filter(families | Q(case__family=None)) if families else motions


class MotionFilter(django_filters.FilterSet):
    body = django_filters.ModelChoiceFilter(
        label="Body", empty_label="Any", to_field_name="key", queryset=Body.objects.all()
    )
    outcome = django_filters.ChoiceFilter(
        label="Outcome", empty_label="Any", method="by_outcome", choices=[("open", "Open"), *Motion.Outcome.choices]
    )

    def by_outcome(self, motions: QuerySet[Motion], _: str, outcome: str) -> QuerySet[Motion]:
        return motions.filter(outcome="" if outcome == "open" else outcome)


class MotionTable(RecordTable):
    reference = tables.Column("Reference", linkify=True, attrs=UNBROKEN)
    question = tables.Column("Question", linkify=True)
    body = tables.Column("Body")
    state = StateColumn("State")
    put_at = MomentColumn("Put", attrs=UNBROKEN)
    decided_at = MomentColumn("Decided", attrs=UNBROKEN)


@require_safe
@requires(*READERS)
def motion_list(request: StaffRequest) -> HttpResponseBase:
    motions = visible_motions(request.user).defer("paper").order_by("-pk")
    lead, empty = "Everything that has been put to a body.", "Nothing has been put to a body yet."
    return record_list(
        request, "Decisions", motions, MotionTable, MotionFilter, empty, "governance/list.html", lead=lead
    )


@takes_form
@requires(*READERS)
def motion_page(request: StaffRequest, reference: str) -> HttpResponse:
    motion, user, now = (
        get_object_or_404(visible_motions(request.user), reference=reference),
        request.user,
        clock.now(),
    )
    sent = request.POST.get("do")
    vote = VoteForm(request.POST if sent == "vote" else None, initial={"digest": motion.digest})
    conflict = ConflictForm(request.POST if sent == "conflict" else None)
    closing = forms.Form(request.POST if sent == "close" else None)
    if vote.is_valid():
        with refusals_on(vote):
            decisions.cast_vote(motion, **vote.cleaned_data, by=user, at=now)
            return _done(request, motion, "Your vote is recorded.")
    if conflict.is_valid():
        with refusals_on(conflict):
            decisions.declare_conflict(motion.case, conflict.cleaned_data["nature"], user, now)
            return _done(request, motion, "Your conflict is recorded.")
    if closing.is_valid():
        with refusals_on(closing):
            decisions.close_vote(motion, user, now)
            return _done(request, motion, "The vote is closed.")

    votes = list(motion.votes.select_related("voter"))
    conflicts = list(motion.case.conflicts.select_related("user"))
    context: dict[str, Any] = {"motion": motion, "vote": vote, "conflict": conflict, "closing": closing}
    counted = motion.counted["votes"] if motion.counted else []
    if not motion.outcome:
        electorate = electorate_of(motion, now.date())
        counted = [each.pk for each in electorate.votes]
        seated = any(seat.user == user for seat in electorate.seats)
        context |= {
            "electorate": electorate,
            "bar": electorate.bar_to(user),
            "may_declare": seated and all(each.user != user for each in conflicts),
            "may_close": decisions.may_close(motion, user, now.date()),
        }
    context |= {
        "votes": [(each, each.pk in counted) for each in votes],
        "conflicts": conflicts,
        "later": [body for key in motion.then for body in Body.objects.all() if body.key == key],
    }
    return render(request, "governance/motion.html", context)


def _done(request: StaffRequest, motion: Motion, words: str) -> HttpResponse:
    messages.success(request, words)
    return redirect(motion)
