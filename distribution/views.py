"""Tokens, vendors and delays. An administrator changes them, and compliance and auditors may look."""

from collections.abc import Callable
from typing import Any

import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.db.models import Count, FilteredRelation, OuterRef, Q, Subquery
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from benchmarks.models import Family
from distribution import tokens, vendors
from distribution.models import Dispatch, Token, Vendor
from fixings.desk.people import DESK
from governance.forms import ReasonForm, StepForm, people_with, person_field
from governance.views.overview import TOKEN_READERS
from marketdata.models import Source
from pages.access import StaffRequest, requires, takes_form
from pages.forms import refusals_on
from pages.lists import FIGURE, UNBROKEN, MomentColumn, RecordTable, record_list
from pages.tags import moment
from people.models import Role


def _family_choice() -> forms.ChoiceField:
    return forms.ChoiceField(
        label="For", required=False, choices=lambda: [("", "Every family"), *Family.objects.values_list("key", "name")]
    )


class TokenForm(StepForm):
    intro = "The token is shown once. Reading what the public sees needs none."
    name = forms.CharField(label="Name", max_length=100, help_text="Whose it is, and what for.")
    scopes = forms.MultipleChoiceField(label="It may", choices=Token.Scope.choices, widget=forms.CheckboxSelectMultiple)
    family_key = _family_choice()
    source = forms.ModelChoiceField(
        Source.objects.filter(active=True), label="Source", to_field_name="key", empty_label="None", required=False
    )
    person = forms.ChoiceField()
    days = forms.IntegerField(
        label="Expires after (days)", initial=365, min_value=1, max_value=tokens.LONGEST_LIFE_DAYS
    )

    def prepare(self) -> None:
        self.fields["person"] = person_field(
            "Person at the desk", people_with(DESK), empty_label="None", required=False
        )


class VendorForm(ReasonForm):
    intro = "It is sent each publication and notice from now on, signed. Its secret is shown once."
    name = forms.CharField(label="Name", max_length=120)
    channel = forms.ChoiceField(label="By", choices=Vendor.Channel.choices, widget=forms.RadioSelect)
    address = forms.CharField(
        label="Address", max_length=500, help_text="An https address, or the name of a folder within FIXBOOK_HOME/out."
    )
    family_key = _family_choice()
    live = forms.BooleanField(label="Licensed for values without the public's delay", required=False)
    active = forms.BooleanField(label="Send to it. While it is paused, its messages wait", required=False, initial=True)
    new_secret = forms.BooleanField(label="Replace its secret", required=False)
    field_order = ["name", "channel", "address", "family_key", "live", "active", "new_secret"]

    def prepare(self) -> None:
        if self.case:
            self.intro = "Messages that have failed are tried again at once."
            self.start_from_case()
            self.fields["family_key"].disabled = self.fields["live"].disabled = True
        else:
            del self.fields["new_secret"]


class DelayForm(ReasonForm):
    intro = "The public's pages, files and API then get each value, correction and intraday mid so much later."
    minutes = forms.IntegerField(
        label="Delay (minutes)", min_value=0, max_value=tokens.LONGEST_DELAY_MINUTES, help_text="0 for none."
    )
    field_order = ["minutes"]

    def prepare(self) -> None:
        self.initial["minutes"] = self.case.public_delay_minutes


@require_safe
@requires(*TOKEN_READERS)
def overview(request: StaffRequest) -> HttpResponse:
    now, sent = timezone.now(), Dispatch.objects.filter(vendor=OuterRef("pk"), sent_at__isnull=False)
    unsent = FilteredRelation("dispatches", condition=Q(dispatches__next_attempt_at__isnull=False))
    counted = Vendor.objects.alias(unsent=unsent).annotate(
        waiting=Count("unsent"),
        failing=Count("unsent", filter=Q(unsent__fault__gt="")),
        last_sent=Subquery(sent.order_by("-sent_at").values("sent_at")[:1]),
    )
    context = {
        "tokens": [(each, each.state_at(now)) for each in Token.objects.select_related("source", "person")],
        "vendors": counted,
        "families": Family.objects.all(),
        "is_admin": request.user.may([Role.ADMIN]),
    }
    return render(request, "distribution/overview.html", context)


def _change(
    request: StaffRequest, title: str, kind: type[StepForm], service: Callable[..., str | None], record: Any = None
) -> HttpResponse:
    """A service that gives a secret has it shown in the answer itself, so that it enters no cookie or session."""
    form, back = kind(request.POST if request.method == "POST" else None, case=record), reverse("distribution:overview")
    if form.is_valid():
        with refusals_on(form):
            if secret := service(*filter(None, [record]), **form.arguments(), by=request.user, at=timezone.now()):
                return render(
                    request, "distribution/secret.html", {"secret": secret, "name": form.cleaned_data["name"]}
                )
            messages.success(request, "It is done, and logged.")
            return redirect(back)
    return render(request, "governance/setup/form.html", {"title": title, "form": form, "back": back, "record": record})


@takes_form
@requires(Role.ADMIN)
def add_token(request: StaffRequest) -> HttpResponse:
    return _change(request, "Issue a token", TokenForm, tokens.issue_token)


@takes_form
@requires(Role.ADMIN)
def revoke_token(request: StaffRequest, number: int) -> HttpResponse:
    return _change(request, "Revoke the token", ReasonForm, tokens.revoke_token, get_object_or_404(Token, pk=number))


@takes_form
@requires(Role.ADMIN)
def set_vendor(request: StaffRequest, number: int | None = None) -> HttpResponse:
    def save(*existing: Vendor, **given: Any) -> str | None:
        vendor = vendors.set_vendor(*existing, **given)
        return vendors.secret_text(vendor) if given.get("new_secret", True) else None

    found = None if number is None else get_object_or_404(Vendor, pk=number)
    return _change(request, "Change the vendor" if found else "Add a vendor", VendorForm, save, found)


@takes_form
@requires(Role.ADMIN)
def set_delay(request: StaffRequest, key: str) -> HttpResponse:
    return _change(request, "Set the delay", DelayForm, tokens.set_delay, get_object_or_404(Family, key=key))


class DispatchTable(RecordTable):
    entry_id = tables.Column("Log entry", attrs=FIGURE)
    what = tables.Column("What", "entry__note__title")
    queued_at = MomentColumn("Queued", attrs=UNBROKEN)
    sent_at = MomentColumn("Delivered", attrs=UNBROKEN)
    next_attempt_at = MomentColumn("Next attempt", attrs=UNBROKEN)
    records = tables.Column("Attempts", attrs={"td": {"class": "text"}})

    def render_records(self, record: Dispatch) -> str:
        return "\n".join(f"{moment(each.at)}: {each.outcome}" for each in record.records.all())


@require_safe
@requires(*TOKEN_READERS)
def vendor_page(request: StaffRequest, number: int) -> HttpResponseBase:
    vendor = get_object_or_404(Vendor, pk=number)
    dispatches = vendor.dispatches.select_related("entry__note").prefetch_related("records").order_by("-pk")
    return record_list(
        request,
        f"Deliveries to {vendor}",
        dispatches,
        DispatchTable,
        None,
        "Nothing has been published since it was added.",
        lead=f"{vendor.get_channel_display()}: {vendor.destination}.{'' if vendor.active else ' It is paused.'}",
    )
