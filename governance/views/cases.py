"""The pages that serve every workflow: a list, a form to open a case, the case, and a form for each step."""

import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Generic

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import URLPattern, URLResolver, include, path
from django.utils import timezone
from django.views.decorators.http import require_safe

from audit import log
from audit.canonical import digest_of
from audit.views import timeline_for
from calculations.errors import Refusal
from fixings import clock
from governance.cases import note_read, open_once, require_unchanged
from governance.electorate import electorates
from governance.forms import StepForm
from governance.models import Case
from governance.views.case_lists import CaseFilter, CaseTable, RestrictedTable, StateFilter
from governance.workflow import WORKFLOWS, C, Step, Workflow
from pages.access import StaffRequest, require_in_family, requires, takes_form
from pages.forms import refusals_on
from pages.lists import record_list
from people.models import ANY_ROLE, Role, User

Facts = Sequence[tuple[str, object]]
SECTIONS: list["Pages[Any]"] = []


@dataclass(frozen=True)
class Opening:
    title: str
    roles: Sequence[Role]
    form: type[StepForm]
    service: Callable[..., Case]  # takes the form's arguments, `by` and `at`, and checks the role itself


@dataclass(frozen=True, eq=False)
class Pages(Generic[C]):
    workflow: Workflow[C]
    title: str
    lead: str
    group: str  # its heading on the governance page
    forms: Mapping[Step[C, ...], type[StepForm]]  # a step left out only asks for a click
    facts: Callable[[C], Facts]  # the case's own, in words; empty ones are left out
    opening: Opening | None = None
    other_openings: Mapping[str, Opening] = field(default_factory=dict)  # by their part of the address
    template: str = ""  # included below the facts, with what `context` gives
    context: Callable[[C, User], Mapping[str, Any]] = lambda _, __: {}
    # For a step with slow work: a service that does that outside the write lock, and then takes the step.
    # If it leaves that for later, it gives the words that say so.
    slow: Mapping[Step[C, ...], Callable[..., str | None]] = field(default_factory=dict)
    # Further pages under the same address and namespace. Each checks access itself.
    more: Sequence[URLPattern] = ()
    # For its list: columns of its own, and links to further pages, by title and URL name.
    table: type[CaseTable] = CaseTable
    links: Sequence[tuple[str, str]] = ()

    def urls(self) -> URLResolver:
        SECTIONS.append(self)
        guard = requires(*ANY_ROLE)
        patterns = [path("", require_safe(guard(self.case_list)), name="list"), *self.more]
        for name, opening in {**({"new": self.opening} if self.opening else {}), **self.other_openings}.items():
            view = takes_form(requires(*opening.roles)(self.open_case))
            patterns.append(path(f"{name}/", view, {"opening": opening}, name=name))
        patterns.append(path("<reference:reference>/", require_safe(guard(self.case_page)), name="case"))
        patterns.append(path("<reference:reference>/<slug:name>/", takes_form(guard(self.step_page)), name="step"))
        return path(f"governance/{self.workflow.slug}/", include((patterns, self.workflow.slug)))

    def is_open_to(self, user: User) -> bool:
        return user.may(self.workflow.readers) or self.workflow.visible_to(user).exists()

    def find(self, request: StaffRequest, reference: str, what: str = "Read") -> C:
        """A case that the person may not read does not exist for them. Reading a restricted one is logged."""
        case = get_object_or_404(self.workflow.visible_to(request.user), reference=reference)
        note_read(case, what, request.user, timezone.now())
        return case

    def case_list(self, request: StaffRequest) -> HttpResponseBase:
        if not self.is_open_to(request.user):
            require_in_family(request.user, self.workflow.readers, None)
        may_open = self.opening and request.user.may(self.opening.roles)
        empty = (
            f"There is none yet. Start with '{self.opening.title}'."
            if self.opening and may_open
            else "There is none yet."
        )
        # A restricted list shows only references and states: anything more would be a read that is not logged.
        table, filters = (RestrictedTable, StateFilter) if self.workflow.restricted else (self.table, CaseFilter)
        cases = self.workflow.visible_to(request.user).order_by("-pk")
        context: dict[str, Any] = {"pages": self, "lead": self.lead, "may_open": may_open}
        return record_list(request, self.title, cases, table, filters, empty, "governance/case_list.html", **context)

    def open_case(self, request: StaffRequest, opening: Opening) -> HttpResponse:
        form = _bound(opening.form, request, None)
        token = request.POST.get("token") or secrets.token_hex(16)
        if form.is_valid():
            with refusals_on(form):
                given = form.arguments() | {"by": request.user, "at": clock.now()}
                # Neither the stored token nor a logged read may give away who opened a case anonymously.
                case = open_once(digest_of([request.user.pk, token]), lambda: opening.service(**given))
                if case.opened_by_id and self.workflow.visible_to(request.user).filter(pk=case.pk).exists():
                    return redirect(case)
                messages.success(request, f"It is recorded as {case.reference}.")
                return redirect("governance")
        context = {"pages": self, "title": opening.title, "form": form, "token": token}
        return render(request, "governance/step.html", context | {"unlisted": not self.is_open_to(request.user)})

    def case_page(self, request: StaffRequest, reference: str) -> HttpResponse:
        case, user = self.find(request, reference), request.user
        now, workflow = timezone.now(), self.workflow
        motions = list(case.motions.select_related("body", "case__family"))
        steps = [step for step in workflow.steps if step.is_open(case)]
        children = case.children.filter(kind__in=[slug for slug, each in WORKFLOWS.items() if not each.restricted])
        context = {
            "pages": self,
            "case": case,
            "state": workflow.state_of(case),
            "stage": workflow.stages[case.state],
            "overdue": case.is_overdue(now.date()),
            "facts": [(name, value) for name, value in self.facts(case) if value not in (None, "")],
            "next_steps": [(step, step.who(case), step.bar(case, user)) for step in steps if step.is_awaited(case)],
            "offers": [(step, step.is_awaited(case)) for step in steps if step.is_for(case, user)],
            "motions": motions,
            "deciding": electorates([motion for motion in motions if not motion.outcome], now.date()),
            "children": [
                (child, WORKFLOWS[child.kind].state_of(child)) for child in children.select_related("assignee")
            ],
            "attachments": case.attachments.select_related("added_by"),
        }
        if workflow.restricted:
            context["events"] = case.restricted_events.select_related("actor")
        else:
            context["timeline"] = timeline_for(user, case, *motions)
        return render(request, "governance/case.html", {**context, **self.context(case, user)})

    def step_page(self, request: StaffRequest, reference: str, name: str) -> HttpResponse:
        step = next((each for each in self.workflow.steps if each.name == name), None)
        if step is None:
            raise Http404
        case, now = self.find(request, reference, f"Opened the form '{step.title}'"), clock.now()
        if request.method != "POST" and not step.is_open(case):
            messages.warning(request, f"'{step.title}' is not open now. This is where it stands.")
            return redirect(case)
        if not step.is_for(case, request.user) and (request.method != "POST" or step.is_open(case)):
            raise PermissionDenied(step.bar(case, request.user) or f"'{step.title}' is for {step.who(case)}.")
        form = _bound(self.forms.get(step, StepForm), request, case)
        if form.is_valid():
            try:
                said = self._take(step, case, form, request, now)
            except Refusal as refusal:
                form.add_error(None, str(refusal).splitlines())
            else:
                messages.success(request, said or f"{step.action.label}.")
                readable = self.workflow.visible_to(request.user).filter(pk=case.pk).exists()
                return redirect(case if readable else "inbox")
        # A form with a mistake in it keeps the revision that it was filled in on, so it can still be found stale.
        revision = request.POST.get("revision") if form.errors and not form.non_field_errors() else case.revision
        context = {"pages": self, "case": case, "title": step.title, "form": form, "revision": revision}
        return render(request, "governance/step.html", context | {"state": self.workflow.state_of(case)})

    def _take(self, step: Step[C, ...], case: C, form: StepForm, request: StaffRequest, at: datetime) -> str | None:
        seen = request.POST.get("revision", "")
        if step in self.slow:
            require_unchanged(case, seen)
            return self.slow[step](case, **form.arguments(), by=request.user, at=at)
        with log.changing():
            require_unchanged(case, seen)
            step(case, **form.arguments(), by=request.user, at=at)
        return None


def _bound(form: type[StepForm], request: StaffRequest, case: Case | None) -> StepForm:
    if request.method == "POST":
        return form(request.POST, request.FILES, case=case, user=request.user)
    return form(case=case, user=request.user, initial={} if case else request.GET.dict())
