from governance.action_items import forms, services
from governance.forms import ReasonForm
from governance.views.cases import Pages
from governance.views.overview import COMMITTEES

pages = Pages(
    services.workflow,
    "Actions",
    "What meetings, errors and audits have asked of someone, and by when.",
    COMMITTEES,
    forms={services.complete: forms.CompleteForm, services.reassign: forms.ReassignForm, services.drop: ReasonForm},
    facts=lambda item: [("Detail", item.detail), ("Outcome", item.outcome)],
)

urlpatterns = [pages.urls()]
