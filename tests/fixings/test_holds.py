from datetime import timedelta

import pytest

from benchmarks.models import Notice
from calculations.errors import Refusal
from fixings import holds
from fixings.clock import stopped_at
from fixings.export import HEADINGS, export_rows
from fixings.models import OpenRun, Publication, Run
from fixings.replay import differences
from people.models import Role
from tests.market import ADJUSTED, CURVE, MONDAY, SECOND, SONIA, TUESDAY, WEDNESDAY


@pytest.fixture
def held(market):
    return market.hold()


@pytest.fixture
def operator(person):
    return person("operator", Role.OPERATOR)


@pytest.fixture
def end_hold(operator, person):
    second = person("second", Role.COMPLIANCE)

    def end(determination, action, at):
        holds.decide(
            holds.propose(determination, action, "Checked.", operator, at), True, "Agreed.", second, stopped_at(at)
        )

    return end


def test_a_hold_stops_its_tenor_and_what_follows_from_it_and_never_ends_by_itself(market, held):
    market.tick(SONIA, held.run.late_after + SECOND)
    market.tick(SONIA, held.run.late_after + timedelta(hours=5))
    for key in (SONIA, ADJUSTED):
        assert set(market.published(key, TUESDAY)) == {"1Y", "2Y", "4Y", "5Y"}
        (notice,) = Notice.objects.filter(benchmark__key=key)
        assert (notice.kind, "3Y" in notice.text, "4.777" in notice.text) == ("delay", True, False)
    assert not Publication.objects.filter(late=True).exists()


def test_two_people_release_it_late_with_a_notice(market, held, end_hold):
    end_hold(held, "release", held.run.late_after + SECOND)
    assert market.published(SONIA, TUESDAY, ["3Y"]) == {"3Y": ("4.777", "1")}
    assert market.published(ADJUSTED, TUESDAY, ["3Y"]) == {"3Y": ("4.998", "derived")}
    assert Notice.objects.filter(kind="late").count() == Publication.objects.filter(late=True).count() == 2
    assert not OpenRun.objects.exists()
    assert f"{SONIA} 3Y of 2026-03-03" in market.determination(ADJUSTED, TUESDAY, "3Y").remarks.get().text
    (row,) = export_rows(Publication.objects.filter(determination=held))
    escalation = dict(zip(HEADINGS, row, strict=True))["escalation"]
    assert escalation == "Held by the move and curve checks, and released on the sign-off of two people."


def test_withholding_it_withholds_what_follows_from_it(market, held, end_hold):
    end_hold(held, "withhold", held.run.publish_at)
    for key in (SONIA, ADJUSTED):
        assert market.published(key, TUESDAY, ["3Y"]) == {"3Y": ("", "none")}
    assert [differences(run) for run in Run.objects.all()] == [[]] * 4


def test_a_release_before_publication_time_waits_for_it(market, end_hold):
    market.live_day(SONIA, MONDAY)
    market.calculate(SONIA, TUESDAY, CURVE | {"3Y": "4.777"})
    held = market.determination(SONIA, TUESDAY, "3Y")
    end_hold(held, "release", held.run.publish_at - SECOND)
    assert market.published(SONIA, TUESDAY) == {}
    market.tick(SONIA, held.run.publish_at)
    assert (market.publication(SONIA, TUESDAY, "3Y").value, Notice.objects.count()) == ("4.777", 0)


@pytest.mark.parametrize(("action", "expected"), [("release", ("4.250", "3")), ("withhold", ("", "none"))])
def test_level_3_waits_for_a_held_neighbour(market, end_hold, action, expected):
    market.live_day(SONIA, MONDAY)
    market.live_day(SONIA, TUESDAY, {"2Y": "4.300", "4Y": "4.200"})
    assert "3Y" not in market.published(SONIA, TUESDAY)
    end_hold(market.determination(SONIA, TUESDAY, "2Y"), action, market.times(SONIA, TUESDAY).late_after)
    assert market.published(SONIA, TUESDAY, ["3Y"]) == {"3Y": expected}
    assert not OpenRun.objects.exists()


def test_the_next_day_publishes_while_a_hold_is_open(market, held):
    market.live_day(SONIA, WEDNESDAY)
    assert market.published(SONIA, WEDNESDAY, ["3Y"]) == {"3Y": ("4.100", "1")}
    assert list(holds.undecided_holds()) == [held]


def test_no_one_signs_off_their_own_proposal_but_they_may_withdraw_it(held, operator):
    at = held.run.publish_at
    proposal = holds.propose(held, "release", "Checked.", operator, at)
    with pytest.raises(Refusal, match="own proposal"):
        holds.decide(proposal, True, "Fine.", operator, stopped_at(at))
    with pytest.raises(Refusal, match="already made a proposal"):
        holds.propose(held, "withhold", "Or not.", operator, at)
    holds.decide(proposal, False, "Withdrawn.", operator, stopped_at(at))
    with pytest.raises(Refusal, match="already been decided"):
        holds.decide(proposal, False, "Again.", operator, stopped_at(at))
    assert (holds.open_proposal(held), list(holds.undecided_holds())) == (None, [held])


@pytest.mark.parametrize(
    ("roles", "traits"),
    [
        ([Role.AUDITOR, Role.ADMIN, Role.MEMBER, Role.SECRETARY], {}),
        ([], {"is_superuser": True}),
        ([Role.OPERATOR], {"family": "tick"}),
        ([Role.OPERATOR], {"ends_on": TUESDAY}),
        ([Role.OPERATOR], {"is_active": False}),
    ],
)
def test_only_current_holders_of_the_roles_take_part(held, operator, person, roles, traits):
    other, at = person("other", *roles, **traits), held.run.publish_at
    with pytest.raises(Refusal, match="role of operator"):
        holds.propose(held, "release", "Checked.", other, at)
    with pytest.raises(Refusal, match="role of operator, desk head or compliance"):
        holds.decide(holds.propose(held, "release", "Checked.", operator, at), True, "Agreed.", other, stopped_at(at))


def test_a_proposal_needs_a_reason_and_a_hold(market, held, operator):
    with pytest.raises(Refusal, match="Give a reason"):
        holds.propose(held, "release", " ", operator, held.run.publish_at)
    with pytest.raises(Refusal, match="already been published"):
        holds.propose(market.determination(SONIA, TUESDAY, "1Y"), "withhold", "No.", operator, held.run.publish_at)
    with pytest.raises(Refusal, match="no hold"):
        holds.propose(market.determination(ADJUSTED, TUESDAY, "3Y"), "release", "Go.", operator, held.run.publish_at)
