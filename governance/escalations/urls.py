from governance.escalations import forms, judging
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
    judging.workflow,
    "Expert judgement",
    "Values set by judgement, and their escalation before or after the event.",
    INCIDENTS,
    forms={
        judging.apply_now: forms.UrgentForm,
        judging.escalate: forms.EscalateForm,
        judging.withdraw: forms.WithdrawForm,
    },
    facts=_facts,
    opening=Opening("Record a judgement", judging.JUDGES, forms.JudgementForm, judging.judge),
)

urlpatterns = [pages.urls()]
