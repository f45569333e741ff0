from datetime import UTC, date, datetime, timedelta

import pytest

from benchmarks.models import Benchmark, Family
from calculations.errors import Refusal
from fixbook.demo.accounts import vote_through
from governance.changes import approving
from governance.complaints.services import lodge
from governance.reviews import services
from governance.reviews.models import Review
from governance.reviews.timetable import next_review
from tests.governance.changes.drafts import NOW, Drafts
from tests.market import MONDAY, SET_UP, SONIA


@pytest.fixture
def reviewer(staff):
    return {"by": staff["compliance"], "at": NOW}


def waterfall():
    return Family.objects.get(key="waterfall")


def start(reviewer):
    return services.start(family=waterfall(), subject="methodology", reason="Early.", **reviewer)


def opened_by(day):
    services.open_those_due(datetime(*day, tzinfo=UTC))
    return list(Review.objects.filter(family=waterfall()).order_by("pk").values_list("subject", "due_on"))


def test_reviews_open_by_themselves_yearly_and_two_yearly(staff, reviewer):
    assert opened_by((2026, 12, 31)) == []
    assert opened_by((2027, 1, 1)) == opened_by((2027, 6, 1)) == [("methodology", date(2027, 3, 2))]
    assert opened_by((2028, 1, 2))[1:] == [("statement", date(2028, 3, 2))]
    with pytest.raises(Refusal, match="cannot be withdrawn"):
        services.withdraw(Review.objects.first(), reason="No time.", **reviewer | {"at": NOW.replace(year=2027)})


@pytest.mark.parametrize(("material", "due"), [(True, [("statement", date(2026, 5, 3))]), (False, [])])
def test_a_material_change_brings_the_statements_review_forward(staff, material, due):
    drafts = Drafts(staff)
    change = drafts.assess(drafts.edit(drafts.propose(), {"3Y": "600"}))
    approving.put(drafts.classify(change, material, no_consultation_reason="Agreed."), **drafts.operator)
    vote_through(change, NOW)
    assert opened_by((2026, 3, 5)) == due


def test_no_change_is_a_row_of_the_control_sheet_and_the_paper_has_the_periods_figures(market, errors, reviewer):
    market.live_day(SONIA, MONDAY)
    errors.republished(errors.corrected({"3Y": "4.130"}))
    lodge(name="zebra", subject="zebra", text="zebra", benchmark=Benchmark.objects.get(key=SONIA), by=None, at=SET_UP)
    case = start(reviewer)
    services.assess(case, findings="It serves.", outcome="no-change", **reviewer)
    services.put(case, **reviewer)
    paper = str(case.motions.get().paper)
    assert all(text in paper for text in ("Level 1 5,", "Errors reported: 1", "Values corrected: 2", "Complaints: 1"))
    assert "zebra" not in paper
    vote_through(case, NOW)
    first, row = waterfall().versions.all()
    assert (row.number, row.rules, "no change" in row.summary) == ("1.1", first.rules, True)
    assert next_review(waterfall(), Review.Subject.METHODOLOGY).on == date(2027, 3, 4)


def test_any_other_outcome_gets_an_owner(staff, reviewer):
    case = start(reviewer)
    with pytest.raises(Refusal, match="Name someone"):
        services.assess(case, findings="Too thin.", outcome="change", **reviewer)
    services.assess(case, findings="Too thin.", outcome="change", follow_up_owner=staff["operator"], **reviewer)
    services.put(case, **reviewer)
    vote_through(case, NOW)
    action = case.children.get()
    assert (action.assignee, action.due_on - NOW.date()) == (staff["operator"], timedelta(days=30))
    assert waterfall().versions.count() == 1
