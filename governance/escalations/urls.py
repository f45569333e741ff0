from governance.escalations import forms, services
from governance.escalations.models import Escalation
from governance.views.cases import Facts, Opening, Pages
from governance.views.overview import INCIDENTS


def _facts(case: Escalation) -> Facts:
    published = case.applied and case.applied.publications.select_related("determination__run__benchmark").first()
    return [
        ("Value", case.value),
        ("Published as", published.determination if published else ""),
        ("Kind", case.get_route_display().partition(":")[0]),
        ("Reason", case.reason),
        ("Evidence", case.evidence),
        ("For the public", case.statement),
        ("Why it was not approved in advance", case.urgency),
    ]


pages = Pages(
    services.workflow,
    "Expert judgement",
    "Values set by judgement, and their escalation before or after the event.",
    INCIDENTS,
    forms={
        services.apply_now: forms.UrgentForm,
        services.escalate: forms.EscalateForm,
        services.withdraw: forms.WithdrawForm,
    },
    facts=_facts,
    opening=Opening("Record a judgement", services.JUDGES, forms.JudgementForm, services.judge),
)

urlpatterns = [pages.urls()]
