"""The guards of the one decision mechanism, shown on the plan for a disruption, which the OC decides."""

from datetime import timedelta

import pytest
import time_machine
from django.db import DatabaseError, transaction

from benchmarks.models import Benchmark
from calculations.errors import Refusal
from governance import decisions
from governance.administration.accounts import grant_role
from governance.disruptions import services
from governance.disruptions.models import Disruption
from governance.models import Body, FamilyPolicy, Motion, Vote
from people.models import RoleGrant
from tests.market import MONDAY, SET_UP, SONIA


def put(by):
    benchmarks = [Benchmark.objects.get(key=SONIA)]
    case = services.declare(benchmarks=benchmarks, title="Outage", description="Down.", by=by, at=SET_UP)
    services.put_plan(case, plan="Wait.", by=by, at=SET_UP)
    return case.motions.get()


@pytest.fixture
def motion(staff):
    return put(staff["operator"])


def vote(motion, by, choice="for", at=SET_UP):
    decisions.cast_vote(motion, choice, "My reason.", motion.digest, by, at)


def standing(motion):
    motion = Motion.objects.get(pk=motion.pk)
    return motion.outcome, motion.case.state


def test_a_majority_with_a_quorum_carries_and_the_rest_come_too_late(staff, motion):
    vote(motion, staff["oc-chair"])
    assert standing(motion) == ("", "deciding")
    vote(motion, staff["oc-member"])
    assert standing(motion) == ("carried", "agreed")
    with pytest.raises(Refusal, match="already decided"):
        vote(motion, staff["oc-member-2"], "against")


def test_an_abstention_is_no_vote_in_favour(staff, motion):
    for name, choice in (("oc-chair", "for"), ("oc-member", "abstain"), ("oc-member-2", "against")):
        vote(motion, staff[name], choice)
    assert standing(motion) == ("rejected", "sustained")


def test_no_one_votes_on_their_own_proposal(staff):
    grant_role(staff["oc-chair"], "compliance", "", MONDAY, None, SET_UP)
    with pytest.raises(Refusal, match=r"own proposal\. Those who have: oc-member, oc-member-2"):
        vote(put(staff["oc-chair"]), staff["oc-chair"])


def test_a_producer_has_no_vote_on_the_oversight_committee(staff, motion):
    grant_role(staff["oc-member"], "operator", "tick", MONDAY, None, SET_UP)
    grant_role(staff["oc-chair"], "operator", "waterfall", MONDAY, None, SET_UP)
    vote(motion, staff["oc-member"])
    with pytest.raises(Refusal, match="those who produce a benchmark"):
        vote(motion, staff["oc-chair"])


def test_a_conflict_takes_away_the_vote_and_one_already_cast(staff, motion):
    vote(motion, staff["oc-chair"])
    decisions.declare_conflict(motion.case, "I hold swaps.", staff["oc-chair"], SET_UP)
    vote(motion, staff["oc-member"])
    assert standing(motion) == ("", "deciding")
    decisions.declare_conflict(motion.case, "So do I.", staff["oc-member-2"], SET_UP)
    with pytest.raises(Refusal, match="conflict of interest was declared"):
        vote(motion, staff["oc-member-2"])


def test_nothing_is_decided_without_a_quorum(staff, motion):
    vote(motion, staff["oc-chair"])
    with pytest.raises(Refusal, match="no quorum: 1 of the 2"):
        decisions.close_vote(motion, staff["oc-chair"], SET_UP + timedelta(30))
    Body.objects.filter(key="oc").update(quorum=4)
    with pytest.raises(Refusal, match="has no quorum: it needs 4"):
        vote(motion, staff["oc-member"])
    assert standing(motion) == ("", "deciding")


def test_a_written_vote_is_closed_only_by_its_officers_and_after_its_last_day(staff, motion):
    vote(motion, staff["oc-chair"])
    vote(motion, staff["oc-member"], "against")
    after = SET_UP + timedelta(3)
    with pytest.raises(Refusal, match="Members have until 2026-03-04"):
        decisions.close_vote(motion, staff["oc-chair"], SET_UP)
    with pytest.raises(Refusal, match="Only the chair or the secretary"):
        decisions.close_vote(motion, staff["oc-member"], after)
    decisions.close_vote(motion, staff["secretary"], after)
    assert standing(motion) == ("rejected", "sustained")


def test_an_edit_after_a_vote_voids_the_decision_with_earlier_bodies_approvals(staff):
    family = Benchmark.objects.get(key=SONIA).family
    FamilyPolicy.objects.create(family=family, routes={"disruption": ["oc", "igf"]})
    first = put(staff["operator"])
    for name in ("oc-chair", "oc-member"):
        vote(first, staff[name])
    second = Motion.objects.get(follows=first)
    vote(second, staff["igf-chair"])
    case = Disruption.objects.get()
    case.plan = "Something else."
    with transaction.atomic():
        services.workflow.record(case, services.put_plan.action, staff["operator"], SET_UP)
    with pytest.raises(Refusal, match="void"):
        vote(second, staff["igf-member"])
    services.put_plan(case, plan="Something else.", by=staff["operator"], at=SET_UP)
    assert decisions.open_motions().get().body.key == "oc"


def test_a_vote_binds_to_the_paper_that_was_read(staff, motion):
    with pytest.raises(Refusal, match="has changed since"):
        decisions.cast_vote(motion, "for", "Read another.", "0" * 64, staff["oc-chair"], SET_UP)
    Disruption.objects.update(plan="Changed behind the product's back.")
    with pytest.raises(Refusal, match="has changed since"):
        vote(motion, staff["oc-chair"])


def test_an_ended_membership_has_no_vote_and_its_earlier_vote_lapses(staff, motion):
    vote(motion, staff["oc-chair"])
    RoleGrant.objects.filter(user__in=[staff["oc-chair"]]).update(ends_on=MONDAY + timedelta(1))
    later = SET_UP + timedelta(1)
    with pytest.raises(Refusal, match="Only current members"):
        vote(motion, staff["oc-chair"], at=later)
    vote(motion, staff["oc-member"], at=later)
    assert standing(motion) == ("", "deciding")


def test_a_superuser_a_secretary_and_another_body_s_member_have_no_vote(staff, motion, person):
    for user in (person("root", "admin", is_superuser=True, is_staff=True), staff["secretary"], staff["igf-chair"]):
        with pytest.raises(Refusal, match="Only current members of the Oversight Committee"):
            vote(motion, user)
    assert not Vote.objects.exists()


@time_machine.travel(SET_UP)
def test_a_double_click_casts_one_vote_and_a_refusal_keeps_the_reason(client, staff, motion):
    client.force_login(staff["oc-chair"])
    sent = {"do": "vote", "choice": "for", "reason": "My own words", "digest": motion.digest}
    assert client.post(motion.get_absolute_url(), sent).status_code == 302
    again = client.post(motion.get_absolute_url(), sent | {"reason": "Typed again"}).text
    assert ("already voted" in again, "Typed again" in again, Vote.objects.count()) == (True, True, 1)


def test_the_database_keeps_votes_and_decisions_final(staff, motion):
    for name in ("oc-chair", "oc-member"):
        vote(motion, staff[name])
    for change in (lambda: Vote.objects.update(choice="against"), lambda: Motion.objects.update(outcome="rejected")):
        with pytest.raises(DatabaseError), transaction.atomic():
            change()
