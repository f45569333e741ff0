from datetime import timedelta
from typing import Any

from django.utils import timezone

from governance.forms import ReasonForm
from governance.reviews import forms, services
from governance.reviews.figures import figures_of
from governance.reviews.models import Review
from governance.views.cases import Facts, Opening, Pages
from governance.views.overview import METHODOLOGY
from people.models import User


def _facts(case: Review) -> Facts:
    return [
        ("Why it is held", case.cause),
        ("Findings", case.findings),
        ("Outcome", services.outcome_of(case)),
        ("Control sheet", case.version),
    ]


def _figures(case: Review, _: User) -> dict[str, Any]:
    last = case.period_to or max(case.period_from, (case.closed_at or timezone.now()).date() - timedelta(days=1))
    return {"last": last, "figures": case.figures or figures_of(case.reviewed, case.period_from, last)}


pages = Pages(
    services.workflow,
    "Periodic reviews",
    "Each family's methodology is reviewed yearly, and its benchmark statement two-yearly or on a material change.",
    METHODOLOGY,
    forms={services.assess: forms.FindingsForm, services.put: forms.PutForm, services.withdraw: ReasonForm},
    facts=_facts,
    opening=Opening("Start a review", services.REVIEWERS, forms.StartForm, services.start),
    template="governance/reviews/figures.html",
    context=_figures,
)

urlpatterns = [pages.urls()]
