from collections.abc import Mapping
from datetime import datetime, timedelta

from governance.administration.services import propose_terms, put
from governance.board_escalations.services import escalate
from governance.meetings import services
from governance.models import Body
from people.models import User


def create(users: Mapping[str, User], now: datetime) -> None:
    """One meeting whose minutes await approval, and the next, with those minutes on its agenda."""
    secretary, committee = users["secretary"], Body.objects.get(key="oc")
    # The other cases' decisions stay in writing, so that a visitor can vote on them at once.
    held = services.call_meeting(
        body=committee, starts_at=now, place="Boardroom", take_decisions=False, by=secretary, at=now
    )
    services.open_session(held, present=[users["oc-chair"], users["oc-member"]], by=secretary, at=now)
    services.add_action(
        held,
        title="Report on how much of the input comes from one venue",
        owner=users["compliance"],
        due_on=now.date() + timedelta(days=21),
        by=secretary,
        at=now,
    )
    services.end_session(held, by=secretary, at=now)
    discussion = (
        "The committee went through the quarter's figures, and asked how far the long tenors rest on one venue."
    )
    services.write_minutes(held, minutes=discussion, by=secretary, at=now)
    services.put_minutes(held, by=secretary, at=now)

    terms = f"{committee.terms.latest('number').text} Reviews the concentration of sources each quarter."
    change = propose_terms(body=committee, text=terms, reason="Few venues quote the long tenors.", by=secretary, at=now)
    put(change, by=secretary, at=now)
    escalate(
        body=committee,
        title="Funding for a further venue",
        matter="The long tenors would fall to Level 2 if one venue stopped quoting.",
        sought="To fund a contract with a further order book.",
        by=secretary,
        at=now,
    )

    later = (now + timedelta(hours=1)).replace(minute=0, second=0, microsecond=0)
    coming = services.call_meeting(
        body=committee, starts_at=later, place="Boardroom", take_decisions=False, by=secretary, at=now
    )
    motions = [held.motions.get(), change.motions.get()]
    services.set_agenda(coming, motions=motions, business="Dates of next year's meetings.", by=secretary, at=now)
