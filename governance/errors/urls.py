from typing import Any

from django.urls import reverse
from django.utils import timezone

from governance.action_items.forms import RaiseActionForm
from governance.errors import amending, forms, services
from governance.errors.assessing import policy_on, summary_of
from governance.errors.models import ErrorCase
from governance.errors.workflow import workflow
from governance.forms import NoteForm, ReasonForm
from governance.views.cases import Facts, Opening, Pages
from governance.views.overview import INCIDENTS
from pages.bar_charts import bar_chart
from people.models import PARTICIPANTS, User


def _facts(case: ErrorCase) -> Facts:
    is_put = case.outcome and case.state != "assessed"
    return [
        ("Fixing date", case.fixing_date),
        ("What is wrong", case.description),
        ("Amendments to the input", amending.amendments_of(case)),
        ("The checks would have held", case.warnings),
        ("The policy says", policy_on(case, timezone.now())[1] if case.state == "assessed" else case.policy_said),
        ("Outcome", f"{case.get_outcome_display()}. {case.grounds}" if is_put else ""),
        ("Reason for the public", case.public_reason if is_put else ""),
        ("Departure approved by", case.departure),
        ("Why it is no error", case.grounds if case.state == "dismissed" else ""),
        ("Root cause", case.root_cause),
    ]


def _impact(case: ErrorCase, _: User) -> dict[str, Any]:
    place, tenors = (
        (case.affected.key, str(case.fixing_date)),
        amending.standing_run(case).methodology.parameters.tenors,
    )
    own = {each.tenor: float(each.bp) for each in case.shifts if (each.key, each.day) == place and each.bp}
    moves = {"Change (bp)": [own.get(tenor, 0) for tenor in tenors]} if own else {}
    return {
        "summary": summary_of(case.shifts),
        "shifts": [(each, reverse("day", args=[each.key, each.day])) for each in case.shifts],
        "chart": bar_chart("Change of each tenor, as in the table below", tenors, moves),
    }


pages = Pages(
    workflow,
    "Errors",
    "Published values that may be wrong, their impact, and whether they were republished.",
    INCIDENTS,
    forms={
        amending.correct_input: forms.InputForm,
        amending.exclude_rows: forms.ExclusionForm,
        amending.undo: ReasonForm,
        services.record_impact: forms.RecalculateForm,
        services.propose: forms.OutcomeForm,
        services.approve: forms.ApproveForm,
        services.send_back: ReasonForm,
        services.remedy: RaiseActionForm,
        services.close: forms.RootCauseForm,
        services.add_note: NoteForm,
        services.dismiss: ReasonForm,
    },
    facts=_facts,
    opening=Opening("Report an error", PARTICIPANTS, forms.ReportForm, services.report),
    template="governance/errors/impact.html",
    context=_impact,
    slow={services.record_impact: services.recalculate},
)

urlpatterns = [pages.urls()]
