from django.urls import path

from governance.forms import ReasonForm
from governance.views.cases import Opening, Pages
from governance.views.overview import REGISTERS
from retention import forms, views
from retention.services import disposals, holds

_SCHEDULE = [("What is kept, and for how long", "retention")]

hold_pages = Pages(
    holds.workflow,
    "Legal holds",
    "What must not be erased or disposed of, however old it is.",
    REGISTERS,
    forms={holds.propose_lifting: ReasonForm, holds.lift: forms.LiftForm, holds.keep: ReasonForm},
    facts=views.hold_facts,
    opening=Opening("Place a legal hold", holds.KEEPERS, forms.HoldForm, holds.place),
    template="retention/hold.html",
    context=views.hold_context,
    links=_SCHEDULE,
)
disposal_pages = Pages(
    disposals.workflow,
    "Retention and disposals",
    "How long records are kept, and the disposal of those past their time.",
    REGISTERS,
    forms={disposals.propose: ReasonForm, disposals.approve: forms.ApproveForm, disposals.withdraw: ReasonForm},
    facts=views.disposal_facts,
    opening=Opening("Preview a disposal", holds.KEEPERS, forms.PreviewForm, disposals.preview),
    template="retention/disposal.html",
    context=views.disposal_context,
    more=[path("<reference:reference>/records.csv", views.disposal_csv, name="csv")],
    links=_SCHEDULE,
)

urlpatterns = [
    path("governance/retention/", views.schedule, name="retention"),
    hold_pages.urls(),
    disposal_pages.urls(),
]
