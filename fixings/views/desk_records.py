"""A desk's records: a day's whole tape, its journal, and files of events."""

from datetime import date
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from calculations.engines.desk.instruments import parse_instrument
from calculations.engines.desk.wording import changes_in_words
from calculations.explanations import clock_text
from calculations.instants import MILLISECOND, SECOND
from fixings import clock
from fixings.deliveries import receive
from fixings.desk.journal import HEADINGS, journal_name, journal_rows
from fixings.desk.people import DESK, DESK_READERS
from fixings.models import Delivery, DeskEvent, TapeLine
from fixings.views.desk import find_desk
from fixings.views.screen import stored_day
from pages.access import StaffRequest, requires, takes_form
from pages.downloads import csv_download
from pages.forms import DateField, refusals_on
from pages.lists import FIGURE, UNBROKEN, DateFilter, RecordTable, record_list


class TapeFilter(django_filters.FilterSet):
    date = DateFilter(label="Day", method=lambda lines, *_: lines)
    tenor = django_filters.CharFilter(label="Tenor", method="of_tenor", max_length=20)
    client = django_filters.CharFilter(label="Client's code", method="of_client", max_length=64)
    showing = django_filters.ChoiceFilter(
        label="Lines",
        empty_label="All",
        method="of_kind",
        choices=[("moves", "That moved a mid"), ("still", "That moved nothing"), ("judgement", "Judgement")],
    )

    def of_tenor(self, lines: QuerySet[TapeLine], _: str, text: str) -> QuerySet[TapeLine]:
        try:
            tenor = f'"{parse_instrument(text)}"'
        except ValueError:
            return lines.none()
        return lines.filter(Q(tenors__icontains=tenor) | Q(changes__icontains=tenor) | Q(event__cells__icontains=tenor))

    def of_client(self, lines: QuerySet[TapeLine], _: str, code: str) -> QuerySet[TapeLine]:
        """With the withdrawals of its interests, which have their ids."""
        theirs = Q(event__cells__client=code.lower()) | Q(event__cells__counterparty=code.lower())
        return lines.filter(event__name__in=lines.filter(theirs).values("event__name"))

    def of_kind(self, lines: QuerySet[TapeLine], _: str, kind: str) -> QuerySet[TapeLine]:
        return lines.filter(Q(event__kind=kind) if kind == "judgement" else Q(screen__isnull=kind == "still"))


class TapeTable(RecordTable):
    at = tables.Column("Time", attrs=UNBROKEN)
    event__number = tables.Column("Event", attrs=FIGURE)
    event = tables.Column("What")
    parties = tables.Column("Client", "event")
    changes = tables.Column("Changes")
    why = tables.Column("Rule")
    event__name = tables.Column("Id")
    origin = tables.Column("From", "event")

    def render_at(self, value: int) -> str:
        return clock_text(value // MILLISECOND, self.request.desk_zone)

    def render_event(self, value: DeskEvent) -> str:
        is_late = value.at - value.given_at > 5 * SECOND
        given = f" (given at {clock_text(value.given_at // MILLISECOND, self.request.desk_zone, 'seconds')})"
        return value.words + given * is_late

    def render_parties(self, value: DeskEvent) -> str:
        return ", ".join(filter(None, (value.event.client, value.event.counterparty)))

    def render_changes(self, value: Any) -> str:
        return changes_in_words(value)

    def render_origin(self, value: DeskEvent) -> str:
        return value.delivery.name if value.delivery else str(value.entered_by or "Fixbook")


class _DayForm(forms.Form):
    date = DateField(required=False)


@require_safe
@requires(*DESK_READERS)
def tape(request: StaffRequest, key: str) -> HttpResponseBase:
    (rulebook, benchmark), form = find_desk(request, key), _DayForm(request.GET)
    chosen = (form.is_valid() and form.cleaned_data["date"]) or rulebook.local_date(benchmark, clock.now())
    day, zone = stored_day(benchmark, chosen), rulebook.nearest_methodology(benchmark, chosen).parameters.zone
    vars(request)["desk_zone"] = zone
    lines = day.tape.all() if day else TapeLine.objects.none()
    return record_list(
        request,
        f"Tape of {benchmark}, {chosen}",
        lines.select_related("event__delivery", "event__entered_by").defer("screen").order_by("-number"),
        TapeTable,
        TapeFilter,
        "The screen has no line on this day.",
        "desk/tape.html",
        lead=f"Every event and what it did, latest first. Times are in {zone}.",
        benchmark=benchmark,
        day=day,
        simulated=day and day.events.filter(simulated=True).exists(),
    )


@require_safe
@requires(*DESK_READERS)
def journal(request: StaffRequest, key: str, day: date) -> HttpResponseBase:
    if (found := stored_day(find_desk(request, key)[1], day)) is None:
        raise Http404
    return csv_download(journal_name(found), HEADINGS, journal_rows(found))


class FileForm(forms.Form):
    file = forms.FileField(label="File", allow_empty_file=True, help_text="Desk events, each with its client.")


@takes_form
@requires(*DESK)
def load_file(request: StaffRequest, key: str) -> HttpResponse:
    rulebook, benchmark = find_desk(request, key, DESK)
    form = FileForm(*((request.POST, request.FILES) if request.method == "POST" else ()))
    if form.is_valid():
        file = form.cleaned_data["file"]
        with refusals_on(form):
            files = [(file.name, file.read())]
            (receipt,) = receive(rulebook, benchmark, files, Delivery.Channel.UPLOAD, request.user, clock.now())
            messages.add_message(
                request, messages.WARNING if receipt.needs_attention else messages.SUCCESS, str(receipt)
            )
            return redirect("desk:screen", key)
    return render(request, "desk/file.html", {"form": form, "benchmark": benchmark})
