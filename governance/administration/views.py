"""Set-up. Anyone with a role may see how things are set up, and an administrator changes them."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from audit.views import timeline_for
from benchmarks.models import CalendarChange, Family
from governance.administration import accounts, credentials, first_set_up, forms, proposals, setting_up
from governance.administration.models import GrantProposal
from governance.forms import ReasonForm, StepForm
from governance.models import Body, FamilyPolicy, Purpose
from marketdata.models import Source
from pages.access import StaffRequest, View, requires, takes_form
from pages.forms import refusals_on
from people.models import ANY_ROLE, Role, RoleGrant, User


def _shown(view: View) -> View:
    return require_safe(requires(*ANY_ROLE)(view))


def _changing(view: View) -> View:
    return takes_form(requires(Role.ADMIN)(view))


def _page(request: StaffRequest, name: str, **context: Any) -> HttpResponse:
    context |= {"is_admin": request.user.may([Role.ADMIN]), "today": timezone.now().date()}
    return render(request, f"governance/setup/{name}.html", context)


def _form_page(
    request: StaffRequest, title: str, kind: type[StepForm], service: Callable[..., Any], back: str, record: Any = None
) -> HttpResponse:
    form = kind(request.POST if request.method == "POST" else None, case=record, user=request.user)
    if form.is_valid():
        with refusals_on(form):
            made = service(*filter(None, [record]), **form.arguments(), by=request.user, at=timezone.now())
            if isinstance(made, GrantProposal):
                messages.success(request, "It is proposed, and takes effect once a second person confirms it.")
                return redirect(made)
            messages.success(request, "It is done, and logged.")
            return redirect(_path_of(made) if isinstance(made, User) else back)
    return _page(request, "form", title=title, form=form, back=back, record=record)


def _path_of(person: User) -> str:
    return reverse("setup:person", args=[person.username])


@_shown
def people(request: StaffRequest) -> HttpResponse:
    found = User.objects.prefetch_related("grants__membership__body").order_by("-is_active", "username")
    today, families = timezone.now().date(), dict(Family.objects.values_list("key", "name"))
    rows = [
        (each, [_role(grant, families) for grant in each.grants.all() if grant.is_in_force(today)]) for each in found
    ]
    return _page(request, "people", rows=rows, proposals=proposals.open_proposals(), takes_two=first_set_up.is_over())


def _role(grant: RoleGrant, families: dict[str, str]) -> str:
    if seat := getattr(grant, "membership", None):
        return f"{seat.get_capacity_display()} of the {seat.body}"
    return grant.get_role_display() + (f" for {families[grant.family_key]}" if grant.family_key else "")


@_shown
def person(request: StaffRequest, username: str) -> HttpResponse:
    found, families = get_object_or_404(User, username=username), dict(Family.objects.values_list("key", "name"))
    grants = list(found.grants.select_related("membership__body").order_by("pk"))
    return _page(
        request,
        "person",
        person=found,
        enrolled=credentials.factors_of(found).exists(),
        proposals=proposals.open_proposals().filter(user=found),
        grants=[(grant, _role(grant, families)) for grant in grants],
        timeline=timeline_for(request.user, found, *(getattr(grant, "membership", grant) for grant in grants)),
    )


@_changing
def add_person(request: StaffRequest) -> HttpResponse:
    return _form_page(request, "Add a person", forms.NewAccountForm, accounts.create_account, reverse("setup:people"))


def _on_person(title: str, form: type[StepForm], service: Callable[..., Any]) -> View:
    def view(request: StaffRequest, username: str) -> HttpResponse:
        found = get_object_or_404(User, username=username)
        return _form_page(request, title, form, service, _path_of(found), found)

    return _changing(view)


edit_person = _on_person("Edit the account", forms.AccountForm, accounts.edit_account)
set_password = _on_person("Set a password", forms.PasswordForm, credentials.set_password)
reset_factors = _on_person("Reset the second factor", forms.ResetFactorsForm, credentials.reset_factors)
deactivate = _on_person("Deactivate the account", forms.DeactivateForm, partial(accounts.set_active, active=False))
reactivate = _on_person("Reactivate the account", ReasonForm, partial(accounts.set_active, active=True))
grant_role = _on_person("Grant a role", forms.RoleForm, accounts.grant_role)


@takes_form
@requires(*ANY_ROLE)
def proposal(request: StaffRequest, number: int) -> HttpResponse:
    found, now = get_object_or_404(GrantProposal, pk=number), timezone.now()
    form = ReasonForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            decide = proposals.confirm if "confirm" in request.POST else proposals.decline
            decide(found, **form.arguments(), by=request.user, at=now)
            messages.success(request, "It is done, and logged.")
            return redirect(found)
        found.refresh_from_db()
    confirmers = [] if found.outcome else list(User.objects.filter(pk__in=proposals.confirmers_of(found, now.date())))
    return _page(
        request,
        "proposal",
        proposal=found,
        form=form,
        confirmers=confirmers,
        may_confirm=request.user in confirmers,
        may_decline=not found.outcome and request.user in (*confirmers, found.proposed_by),
        enrolled=credentials.factors_of(found.user).exists(),
        timeline=timeline_for(request.user, found),
    )


@_changing
def end_grant(request: StaffRequest, number: int) -> HttpResponse:
    grant = get_object_or_404(RoleGrant, pk=number)
    return _form_page(request, "End it", forms.EndForm, accounts.end_grant, _path_of(grant.user), grant)


@_changing
def add_body(request: StaffRequest) -> HttpResponse:
    return _form_page(request, "Add a body", forms.NewBodyForm, setting_up.create_body, reverse("bodies"))


@_changing
def edit_body(request: StaffRequest, key: str) -> HttpResponse:
    body = get_object_or_404(Body, key=key)
    return _form_page(
        request, "Change its rules", forms.BodyForm, setting_up.change_body, body.get_absolute_url(), body
    )


@_changing
def appoint(request: StaffRequest, key: str) -> HttpResponse:
    body = get_object_or_404(Body, key=key)
    return _form_page(request, "Appoint", forms.SeatForm, setting_up.appoint, body.get_absolute_url(), body)


@_shown
def sources(request: StaffRequest) -> HttpResponse:
    return _page(request, "sources", sources=Source.objects.all())


@_changing
def add_source(request: StaffRequest) -> HttpResponse:
    return _form_page(
        request, "Register a source", forms.NewSourceForm, setting_up.add_source, reverse("setup:sources")
    )


@_changing
def edit_source(request: StaffRequest, key: str) -> HttpResponse:
    source, back = get_object_or_404(Source, key=key), reverse("setup:sources")
    return _form_page(request, "Change the source", forms.SourceForm, setting_up.change_source, back, source)


@_shown
def calendars(request: StaffRequest) -> HttpResponse:
    return _page(request, "calendars", changes=CalendarChange.objects.order_by("-day", "-pk"))


@_changing
def change_day(request: StaffRequest) -> HttpResponse:
    return _form_page(request, "Close or open a day", forms.DayForm, setting_up.change_day, reverse("setup:calendars"))


@_shown
def policies(request: StaffRequest) -> HttpResponse:
    names, stored = dict(Body.objects.values_list("key", "name")), {p.family_id: p for p in FamilyPolicy.objects.all()}
    rows = [
        (
            family,
            policy,
            [(purpose.label, [names.get(key, key) for key in policy.route(purpose)]) for purpose in Purpose],
        )
        for family in Family.objects.all()
        for policy in [stored.get(family.pk) or FamilyPolicy(family=family)]
    ]
    return _page(request, "policies", rows=rows)


@_changing
def edit_policy(request: StaffRequest, key: str) -> HttpResponse:
    family, back = get_object_or_404(Family, key=key), reverse("setup:policies")
    return _form_page(request, "Set the policy", forms.PolicyForm, setting_up.set_policy, back, family)
