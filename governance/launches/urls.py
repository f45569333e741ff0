from benchmarks.describing import parameters_of
from governance.forms import ReasonForm
from governance.launches import forms, services
from governance.launches.models import Launch
from governance.views.cases import Facts, Opening, Pages
from governance.views.overview import METHODOLOGY


def _facts(case: Launch) -> Facts:
    return [
        ("New family", f"{case.new_family_name} ({case.new_family_key})" if case.new_family_key else ""),
        ("Key", case.key),
        ("Currency", case.currency),
        ("Economic reality", case.economic_reality),
        ("The case for it", case.rationale),
        ("Methodology", case.method),
        ("First publication day", case.first_day),
        ("Control sheet", case.version),
    ]


pages = Pages(
    services.workflow,
    "New benchmarks",
    "Proposed benchmarks, from their definition to their first publication day.",
    METHODOLOGY,
    forms={
        services.edit: forms.DefinitionForm,
        services.set_parameters: forms.ParametersForm,
        services.put: forms.PutForm,
        services.withdraw: ReasonForm,
    },
    facts=_facts,
    opening=Opening("Propose a benchmark", services.PROPOSERS, forms.ProposeForm, services.propose),
    template="governance/launches/parameters.html",
    context=lambda case, _: {"parameters": parameters_of(case.methodology) if case.methodology else []},
)

urlpatterns = [pages.urls()]
