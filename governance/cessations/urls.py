from benchmarks.models import Benchmark
from benchmarks.rulebook import Rulebook
from governance.cessations import forms, guards, services
from governance.cessations.models import Cessation
from governance.forms import ReasonForm
from governance.views.cases import Facts, Opening, Pages
from governance.views.overview import METHODOLOGY


def _dependants(case: Cessation) -> str:
    if case.state in ("announced", "moving", "ceased"):
        names = guards.names(Benchmark.objects.filter(key__in=case.dependants))
        return f"{names}. They have the same last day." if names else "None."
    names = guards.names(guards.dependants_of(Rulebook(), case.ceasing, case.last_day))
    fate = "It is proposed that they cease with it." if case.with_dependants else "They have yet to be dealt with."
    return f"{names}. {fate}" if names else "None."


def _facts(case: Cessation) -> Facts:
    return [
        ("Why it is to cease", case.why),
        ("Last publication day", case.last_day),
        ("Asked to move to", f"{case.proposed_last_day}. {case.move_reason}" if case.state == "moving" else ""),
        ("Successor", case.successor),
        ("Alternative", case.alternative),
        ("Dependent benchmarks", _dependants(case)),
        ("Consultation", case.consulted_in),
        ("Why there is no consultation", case.no_consultation_reason),
    ]


pages = Pages(
    services.workflow,
    "Cessations and transitions",
    "Benchmarks that are to end: why, when, and what their users can turn to.",
    METHODOLOGY,
    forms={
        services.edit: forms.ProposalForm,
        services.consult: forms.ConsultForm,
        services.do_not_consult: forms.NoConsultationForm,
        services.put: forms.PutForm,
        services.withdraw: ReasonForm,
        services.move: forms.MoveForm,
        services.keep_day: ReasonForm,
    },
    facts=_facts,
    opening=Opening("Propose a cessation", services.PROPOSERS, forms.ProposeForm, services.propose),
)

urlpatterns = [pages.urls()]
