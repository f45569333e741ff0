from collections.abc import Mapping
from datetime import datetime

from benchmarks.models import Family
from fixbook.demo.accounts import vote_through
from governance.consultations import services
from governance.consultations.responding import respond
from people.models import User


def create(users: Mapping[str, User], now: datetime) -> None:
    """Open to the public, with one response that will be published and one that will not."""
    case = services.draft(
        family=Family.objects.get(key="waterfall"),
        title="Should the euro rates add a 40Y tenor?",
        summary="Pension funds have asked for a 40Y euro rate. Two venues now quote it on most days.",
        elements="The tenors, and their standard market sizes.",
        questions="Would you use a 40Y rate? What size is usual at that tenor?",
        audience="Licensees, dealers and the venues.",
        recipients=["licensees@example.org", "venues@example.org"],
        by=users["operator"],
        at=now,
    )
    services.put(case, by=users["operator"], at=now)
    vote_through(case, now)
    services.publish(case, by=users["operator"], at=now)
    respond(
        case, respondent="A pension fund", comment="We would use it. 10 million is usual.", confidential=False, at=now
    )
    respond(case, respondent="A dealer", comment="We could not quote it on every day.", confidential=True, at=now)
