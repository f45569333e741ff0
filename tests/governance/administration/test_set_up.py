from datetime import timedelta

import pytest

from audit.models import LogEntry
from benchmarks.models import Notice
from benchmarks.rulebook import Rulebook
from calculations.errors import Refusal
from governance.administration import accounts, proposals
from governance.decisions import cast_vote
from governance.models import Body, Purpose
from outbox.models import Mail
from people.models import Role, User
from tests.conftest import PASSWORD
from tests.governance.changes.drafts import NOW, Drafts
from tests.market import FRIDAY, MONDAY, SET_UP, SONIA, TUESDAY, WEDNESDAY

POLICY = {"republish_over_bp": "0.5", "republish_until": "16:00", "judgement_review_days": 3, "sustained_after_days": 2}
POLICY |= {f"{purpose}_0": "igf" for purpose in Purpose}


@pytest.fixture
def send(staff, client):
    """Gives the actions that were logged, or else the page's text. Compliance confirms what takes two."""
    client.force_login(staff["admin"])

    def post(path, **fields):
        start = LogEntry.objects.count()
        page = client.post(f"/governance/setup/{path}/", {"reason": "Asked for."} | fields)
        logged = LogEntry.objects.filter(pk__gte=start).order_by("pk")
        assert (page.status_code, [each.actor for each in logged[:1]]) in ((302, [staff["admin"]]), (200, []))
        for proposal in proposals.open_proposals():
            proposals.confirm(proposal, reason="Checked.", by=staff["compliance"], at=SET_UP)
        return [each.action for each in logged if not each.action.startswith("grant.")] or page.text

    return post


def test_a_person_from_joining_to_leaving(send, client):
    assert "too common" in send("add-person", username="new", password="password")
    assert send("add-person", username="new", email="new@example.org", password=PASSWORD) == ["account.created"]
    assert "already an account" in send("add-person", username="NEW", password=PASSWORD)
    role = {"role": "operator", "family_key": "tick", "starts_on": TUESDAY}
    assert send("people/new/grant", **role) == ["role.granted"]
    assert "already has that role" in send("people/new/grant", **role)
    user = User.objects.get(username="new")
    assert send(f"roles/{user.grants.get().pk}/end", ends_on=FRIDAY) == ["role.ended"]
    assert [user.holds([Role.OPERATOR], "tick", day) for day in (MONDAY, TUESDAY, FRIDAY)] == [False, True, False]

    assert send("people/new/password", password=f"{PASSWORD}!") == ["account.password-set"]
    assert send("people/new/edit", email="other@example.org") == ["account.edited"]
    assert list(Mail.objects.values_list("to", flat=True)) == ["admin@example.org", *["new@example.org"] * 2]
    assert send("people/new/deactivate") == ["account.deactivated"]
    assert not client.login(username="new", password=f"{PASSWORD}!")
    assert send("people/new/reactivate") == ["account.reactivated"]
    assert client.login(username="new", password=f"{PASSWORD}!")


def test_an_administrator_gives_themselves_nothing_and_rewrites_no_past(send, staff):
    today, own = {"starts_on": MONDAY}, staff["admin"].grants.get().pk
    assert "No one grants themselves" in send("people/admin/grant", role="compliance", **today)
    assert "No one appoints themselves" in send("bodies/igf/appoint", person="admin", capacity="member", **today)
    assert "Another administrator can" in send(f"roles/{own}/end", ends_on=MONDAY)
    assert "Another administrator can" in send("people/admin/deactivate")
    yesterday = MONDAY - timedelta(days=1)
    assert "in the past" in send("people/operator/grant", role="auditor", starts_on=yesterday)
    assert "in the past" in send(f"roles/{staff['operator'].grants.get().pk}/end", ends_on=yesterday)
    with pytest.raises(Refusal, match="role of administrator"):
        accounts.grant_role(staff["operator"], Role.ADMIN, "", MONDAY, staff["compliance"], SET_UP)


def test_a_body_and_its_seats(send):
    rules = {"name": "Delegated committee", "quorum": 2, "meeting_interval_days": 30}
    assert send("add-body", key="delegated", delegated_by="oc", terms="To help.", **rules) == [
        "body.created",
        "body.terms-adopted",
    ]
    chair = {"capacity": "chair", "starts_on": WEDNESDAY}
    assert send("bodies/delegated/appoint", person="oc-member", **chair) == ["body.member-appointed"]
    assert "already has a chair" in send("bodies/delegated/appoint", person="oc-chair", **chair)
    seat = Body.objects.get(key="delegated").memberships.get()
    assert send(f"roles/{seat.grant_id}/end", ends_on=MONDAY) == ["body.seat-ended"]
    assert send("bodies/delegated/appoint", person="oc-chair", capacity="chair", starts_on=MONDAY) == [
        "body.member-appointed"
    ]
    assert send("bodies/delegated/edit", **rules | {"quorum": 1}) == ["body.changed"]
    assert "already stand" in send("bodies/delegated/edit", **rules | {"quorum": 1})


@pytest.mark.parametrize(
    "how", ["quorum", "appointment", "end of a seat", "deactivation", "a role", "a later appointment"]
)
def test_a_change_of_who_votes_voids_a_vote_that_has_begun(send, staff, how):
    motion = Drafts(staff).deciding().motions.get()
    cast_vote(motion, "against", "No.", motion.digest, staff["oc-chair"], NOW)
    seat = {"person": "igf-chair", "capacity": "member"}
    path, fields = {
        "quorum": ("bodies/oc/edit", {"name": "OC", "quorum": 1, "meeting_interval_days": 92, "independent": "on"}),
        "appointment": ("bodies/oc/appoint", seat | {"starts_on": TUESDAY}),
        "end of a seat": (f"roles/{staff['oc-chair'].grants.get().pk}/end", {"ends_on": MONDAY}),
        "deactivation": ("people/oc-chair/deactivate", {}),
        "a role": ("people/oc-chair/grant", {"role": "desk-staff", "starts_on": MONDAY}),
        "a later appointment": ("bodies/oc/appoint", seat | {"starts_on": "2026-09-01"}),
    }[how]
    assert ("decision.voided" in send(path, **fields)) == (how != "a later appointment")


def test_a_withdrawn_source_sends_no_input(send, market):
    assert send("add-source", key="venue-e", name="Venue E", kind="order-book") == ["source.registered"]
    market.deliver(SONIA, MONDAY, venue="venue-e")
    assert send("sources/venue-e/edit", name="Venue E") == ["source.changed"]
    with pytest.raises(Refusal, match="has been withdrawn"):
        market.deliver(SONIA, TUESDAY, venue="venue-e")


def test_a_closed_day_has_no_fixing_and_gets_a_notice(send, market):
    calendar = market.fixing(SONIA, TUESDAY).calendar.name
    assert send("calendars/change", calendar=calendar, day=TUESDAY, closed="close")[0] == "calendar.changed"
    rulebook = Rulebook()
    assert (rulebook.fixing_if_any(rulebook.benchmark(SONIA), TUESDAY), Notice.objects.get().kind) == (None, "calendar")
    assert "already closed" in send("calendars/change", calendar=calendar, day=TUESDAY, closed="close")


def test_a_family_says_which_bodies_approve_and_in_which_order(send, staff):
    assert "name at least one body" in send("families/waterfall/edit", **POLICY | {"change_0": ""})
    assert "each only once" in send("families/waterfall/edit", **POLICY | {"change_2": "igf"})
    assert send("families/waterfall/edit", **POLICY | {"change_0": "board", "change_2": "oc"}) == ["family.policy-set"]
    assert [each.body.key for each in Drafts(staff).approved().motions.all()] == ["board", "oc"]
