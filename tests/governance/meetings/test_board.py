import pytest

from calculations.errors import Refusal
from fixbook.demo.accounts import vote_through
from governance.administration import services as terms
from governance.board_escalations import services
from governance.board_escalations.models import BoardEscalation
from governance.decisions import declare_conflict
from governance.meetings.services import end_session
from governance.models import Referral
from governance.workflow import specific
from tests.governance.meetings.sittings import body, call, proposal, sit, vote
from tests.market import SET_UP


@pytest.fixture
def rejected(staff, monkeypatch):
    """A change of terms stands in for any proposal."""
    monkeypatch.setattr(services, "_OWN_AFFAIRS", ())
    motion = proposal(staff)
    vote_through(motion.case, SET_UP, choice="against")
    motion.refresh_from_db()
    return motion


def escalate(staff, key="oc", contested=None, by="secretary"):
    words = {"title": "Venues", "matter": "Too few.", "sought": "Fund one more."}
    return services.escalate(body=body(key), contested=contested, **words, by=staff[by], at=SET_UP)


@pytest.mark.parametrize(
    ("choices", "state", "reports"),
    [(["against"], "not-escalated", 0), (["for", "against"], "declined", 1), (["for", "for"], "agreed", 1)],
)
def test_the_committee_votes_to_escalate_and_hears_the_outcome(client, staff, choices, state, reports):
    client.force_login(staff["oc-member"])
    client.post("/governance/board-escalations/new/", {"body": "oc", "title": "T", "matter": "M", "sought": "S"})
    case = BoardEscalation.objects.get()
    for choice in choices:
        vote_through(case, SET_UP, 1, choice)
    assert (case.state, Referral.objects.filter(body__key="oc").count()) == (state, reports)
    assert client.get(case.get_absolute_url()).status_code == 200


def test_an_override_takes_effect_and_enters_the_next_minutes(staff, rejected):
    meeting, case = call(staff), escalate(staff, "board", rejected)
    with pytest.raises(Refusal, match="already the subject"):
        escalate(staff, "oc", rejected)
    vote_through(case, SET_UP)
    assert (case.state, specific(rejected.case).state) == ("overridden", "adopted")
    sit(staff, meeting)
    end_session(meeting, by=staff["secretary"], at=SET_UP)
    reported = dict(meeting.proceedings)["Reported"]
    assert "overrode (D-2026-002) the Oversight Committee's rejection of D-2026-001" in reported
    assert "board-chair, for: Read and considered." in reported


def test_what_has_changed_since_its_rejection_is_not_overridden(staff, rejected):
    case = escalate(staff, "board", rejected)
    terms.edit(specific(rejected.case), text="Other.", reason="x", by=staff["secretary"], at=SET_UP)
    with pytest.raises(Refusal, match="has changed since"):
        vote_through(case, SET_UP)
    services.withdraw(case, reason="Moot.", by=staff["secretary"], at=SET_UP)
    with pytest.raises(Refusal, match="cannot be overridden"):
        escalate(staff, "board", rejected)


def test_a_conflict_on_the_proposal_bars_a_vote_on_its_override(staff, rejected):
    declare_conflict(rejected.case, "Shares.", staff["board-member"], SET_UP)
    with pytest.raises(Refusal, match="conflict of interest"):
        vote(escalate(staff, "board", rejected).motions.get(), staff["board-member"])


def test_who_may_raise_what(staff):
    own = proposal(staff)
    vote_through(own.case, SET_UP, choice="against")
    own.refresh_from_db()
    for given, words in (
        ({"by": "igf-chair"}, "a member or the secretary"),
        ({"key": "igf"}, "Only the Oversight Committee"),
        ({"key": "board"}, "only a rejected decision"),
        ({"key": "board", "contested": own}, "cannot be overridden"),
    ):
        with pytest.raises(Refusal, match=words):
            escalate(staff, **given)
    assert not BoardEscalation.objects.exists()
