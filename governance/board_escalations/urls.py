from governance.board_escalations import services
from governance.board_escalations.forms import EscalateForm
from governance.forms import ReasonForm
from governance.seated import SEATED
from governance.views.cases import Opening, Pages
from governance.views.overview import COMMITTEES

pages = Pages(
    services.workflow,
    "Escalations to the Board",
    "What the Oversight Committee takes to the Board, and the Board's overrides.",
    COMMITTEES,
    forms={services.withdraw: ReasonForm},
    facts=lambda case: [
        ("Raised in", case.body),
        ("The matter", case.matter),
        ("The Board is asked", case.sought),
        ("Decision to override", case.contested),
    ],
    opening=Opening("Raise a matter for the Board", SEATED, EscalateForm, services.escalate),
)

urlpatterns = [pages.urls()]
