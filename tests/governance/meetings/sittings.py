from governance.administration import services as terms
from governance.decisions import cast_vote
from governance.meetings import services
from governance.models import Body
from tests.market import SET_UP


def body(key="oc"):
    return Body.objects.get(key=key)


def proposal(staff, key="oc"):
    """An open decision of the body."""
    change = terms.propose_terms(body=body(key), text="New terms.", reason="Old.", by=staff["secretary"], at=SET_UP)
    terms.put(change, by=staff["secretary"], at=SET_UP)
    return change.motions.get()


def call(staff, by="secretary", starts_at=SET_UP):
    given = {"body": body(), "starts_at": starts_at, "place": "Boardroom", "take_decisions": True}
    return services.call_meeting(**given, by=staff[by], at=SET_UP)


def sit(staff, meeting, names=("oc-chair", "oc-member")):
    services.open_session(meeting, present=[staff[name] for name in names], by=staff["secretary"], at=SET_UP)


def vote(motion, user, choice="for"):
    cast_vote(motion, choice, "Considered.", motion.digest, user, SET_UP)
    motion.refresh_from_db()
