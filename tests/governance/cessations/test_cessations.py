import pytest

from benchmarks.models import Benchmark, Notice
from calculations.errors import Refusal
from fixbook.demo.accounts import vote_through
from fixings.models import Run
from governance.cessations import services
from governance.chores import do_chores
from governance.consultations import services as consultations
from governance.workflow import specific
from tests.governance.errors.cases import all_replay, noon
from tests.market import ADJUSTED, EURIBOR, FRIDAY, MONDAY, SET_UP, SONIA, THURSDAY, TUESDAY, WEDNESDAY

PROPOSAL = {"why": "Unused.", "last_day": TUESDAY, "alternative": "There is none.", "with_dependants": True}


@pytest.fixture
def operator(staff):
    return {"by": staff["operator"], "at": SET_UP}


def benchmark(key):
    return Benchmark.objects.get(key=key)


def put(operator, key=SONIA, **more):
    case = services.propose(benchmark=benchmark(key), **PROPOSAL | more, **operator)
    services.do_not_consult(case, reason="All have agreed.", **operator)
    services.put(case, **operator)
    return case


def test_the_schedule_stops_after_the_last_day_and_the_history_stays(market, operator, client):
    case = put(operator, successor=benchmark(EURIBOR))
    assert "spread-adjusted" in dict(case.motions.get().paper)["Dependent benchmarks, which cease with it"]
    vote_through(case, SET_UP, bodies=1)
    assert (benchmark(SONIA).last_day, Notice.objects.count()) == (None, 0)
    vote_through(case, SET_UP)
    assert [each.body.key for each in case.motions.all()] == ["oc", "igf"]
    assert {each.benchmark_key for each in Notice.objects.filter(text__contains="Its successor is EUR")} == {
        SONIA,
        ADJUSTED,
    }

    market.live_day(SONIA, TUESDAY)
    market.tick(SONIA, noon(FRIDAY))
    do_chores(noon(FRIDAY))
    assert Run.objects.latest("fixing_date").fixing_date == TUESDAY
    assert (specific(case).state, "4.300" in client.get(f"/benchmarks/{SONIA}/").text) == ("ceased", True)
    assert all_replay()


def test_what_is_refused(operator):
    for given, cause in (
        ({"last_day": MONDAY}, "after today"),
        ({"successor": benchmark(ADJUSTED)}, "cannot succeed"),
        ({"alternative": ""}, "the alternative"),
        ({"with_dependants": False}, "Calculated from it: GBP"),
        ({}, "already proposes"),
    ):
        with pytest.raises(Refusal, match=cause):
            put(operator, **given)


def test_it_is_not_put_until_consultation_is_settled(operator):
    case = services.propose(benchmark=benchmark(EURIBOR), **PROPOSAL, **operator)
    services.consult(case, **operator)
    consultations.withdraw(specific(case.children.get()), reason="Too soon.", **operator)
    with pytest.raises(Refusal, match="not open now"):
        services.put(case, **operator)
    assert (case.state, case.consulted_in) == ("draft", None)


def test_the_last_day_moves_only_by_a_further_approval_and_not_once_it_has_passed(operator, staff):
    case = put(operator)
    vote_through(case, SET_UP)
    services.move(case, last_day=WEDNESDAY, reason="Users need longer.", **operator)
    assert benchmark(ADJUSTED).last_day == TUESDAY
    vote_through(case, SET_UP)
    assert benchmark(ADJUSTED).last_day == WEDNESDAY
    with pytest.raises(Refusal, match="cannot be undone"):
        services.move(case, last_day=FRIDAY, reason="More.", by=staff["operator"], at=noon(THURSDAY))
