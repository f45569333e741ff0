from collections.abc import Callable
from dataclasses import replace
from functools import partial

from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.urls import path
from django.views.decorators.http import require_safe

from governance.changes import approving, drafting, forms, ratifying, views
from governance.changes.models import Change
from governance.changes.workflow import DRAFTERS, workflow
from governance.forms import ReasonForm
from governance.views.cases import Opening, Pages
from governance.views.overview import METHODOLOGY
from pages.access import StaffRequest, requires, takes_form
from people.models import ANY_ROLE, Role


def _of_case(view: Callable[[StaffRequest, Change], HttpResponseBase], *roles: Role) -> Callable[..., HttpResponseBase]:
    def page(request: StaffRequest, reference: str) -> HttpResponseBase:
        return view(request, pages.find(request, reference))

    return require_safe(requires(*(roles or ANY_ROLE))(page))


@takes_form
@requires(*DRAFTERS)
def _parameters(request: StaffRequest, reference: str, key: str) -> HttpResponse:
    """The step's usual page, with the form of one benchmark."""
    if key not in pages.find(request, reference).version.rules:
        raise Http404
    step, form = drafting.edit_parameters, type("ParametersForm", (forms.ParametersForm,), {"key": key})
    return replace(pages, forms={step: form}).step_page(request, reference, step.name)


pages: Pages[Change] = Pages(
    workflow,
    "Methodology changes",
    "Drafts of a family's parameters and text, with their impact and their approval.",
    METHODOLOGY,
    forms={
        drafting.edit_text: forms.TextForm,
        drafting.edit_annex: forms.AnnexForm,
        drafting.edit_details: forms.DetailsForm,
        drafting.update: forms.UpdateForm,
        drafting.assess: forms.AssessForm,
        approving.classify: forms.ClassifyForm,
        approving.direct: forms.DirectForm,
        approving.put: forms.PutForm,
        approving.withdraw: ReasonForm,
        ratifying.reverse: forms.ReverseForm,
        ratifying.put_again: ReasonForm,
    },
    facts=views.facts,
    opening=Opening("Propose a change", DRAFTERS, forms.ProposeForm, drafting.propose),
    template="governance/changes/case.html",
    context=views.diff_and_impact,
    slow={drafting.assess: drafting.assess_impact},
    more=[
        path("<reference:reference>/edit-parameters/", _of_case(views.choose_benchmark, *DRAFTERS), name="benchmarks"),
        path("<reference:reference>/edit-parameters/<key:key>/", _parameters, name="parameters"),
        path("<reference:reference>/edits/", _of_case(views.edits), name="edits"),
        path("<reference:reference>/impact.csv", _of_case(partial(views.impact_file, kind="csv")), name="impact"),
        path("<reference:reference>/impact.xlsx", _of_case(partial(views.impact_file, kind="xlsx")), name="workbook"),
    ],
)

urlpatterns = [pages.urls()]
