from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session

from backtests import services as backtests
from backtests.files import Given
from backtests.models import Backtest
from backtests.questions import Question
from benchmarks.models import Benchmark, Family
from calculations.errors import Refusal
from evidence.verifying import verify
from governance.complaints.models import Complaint
from governance.complaints.services import erase_expired
from outbox.models import Mail
from people.models import Role
from retention.clearing import clear_working_material
from retention.covering import RESTRICTED
from retention.models import LegalHold
from retention.services import disposals, holds
from tests.governance.complaints.conftest import advance, complaint  # noqa: F401
from tests.governance.complaints.test_secrecy import tables_with
from tests.market import ADJUSTED, MONDAY, SET_UP, SONIA, TICKS, TUESDAY
from tests.retention.keeping import LATER

once = pytest.mark.once


def benchmark(key):
    return {"benchmark": Benchmark.objects.get(key=key)}


@once
def test_each_kind_of_hold_keeps_what_it_covers(keeping, advance, staff):  # noqa: F811
    case = advance("told")
    for scope, named, is_monday_kept in (
        ("everything", {}, True),
        ("family", {"family": Family.objects.get(key="waterfall")}, True),
        ("benchmark", benchmark(ADJUSTED) | {"first": MONDAY, "last": MONDAY}, True),  # which is calculated from it
        ("person", {"person": staff["secretary"]}, False),  # the investigator
        ("case", {"case": case.reference}, True),
    ):
        hold = keeping.hold(scope, **named)
        erase_expired(LATER)
        assert (scope, Complaint.objects.get().state, bool(keeping.why(MONDAY))) == (scope, "told", is_monday_kept)
        keeping.lift(hold)
    keeping.hold("benchmark", **benchmark(TICKS))
    keeping.hold("person", person=staff["operator"])
    erase_expired(LATER)
    assert (Complaint.objects.get().state, keeping.why(MONDAY)) == ("erased", "")


def test_the_register_does_not_give_away_a_restricted_case(keeping, advance, staff, client):  # noqa: F811
    case = advance("told")
    client.force_login(staff["compliance"])
    client.post("/governance/legal-holds/new/", {"scope": "case", "case": case.reference, "reason": "A zebra lawsuit."})
    hold = LegalHold.objects.get()
    disposal = disposals.preview(found=disposals.survey(5, LATER), **keeping.first)
    assert disposal.kept == [["2 further records", RESTRICTED]]  # Monday's, when it closed
    client.force_login(staff["auditor"])
    for path in (hold.get_absolute_url(), "/governance/legal-holds/", "/governance/retention/", "/audit/"):
        page = client.get(path).text
        assert (hold.reference in page, case.reference in page, "zebra" in page) == (True, False, False)
    client.force_login(staff["compliance"])
    assert case.reference in client.get(hold.get_absolute_url()).text
    assert "A zebra lawsuit." in client.get(case.get_absolute_url()).text
    keeping.lift(hold)
    erase_expired(LATER)
    assert tables_with("zebra") == set()
    verify()


@once
def test_who_places_and_lifts_one(keeping, staff, person):
    narrow = {"by": person("narrow", Role.COMPLIANCE, family="tick"), "at": LATER}
    for cause, given in (
        ("Say which family", {"scope": "family"}),
        ("names no benchmark", {"scope": "everything"} | benchmark(SONIA)),
        ("ends before", {"scope": "benchmark", "first": TUESDAY, "last": MONDAY} | benchmark(SONIA)),
        ("no case ERR-1", {"scope": "case", "case": "ERR-1"}),
        ("compliance", {"scope": "everything", "by": staff["auditor"]}),
        ("compliance", {"scope": "everything"} | narrow),
    ):
        with pytest.raises(Refusal, match=cause):
            holds.place(reason="So.", **keeping.first | given)
    hold = keeping.hold("person", person=staff["compliance-2"])
    holds.propose_lifting(hold, reason="Settled.", **keeping.first)
    for cause, who in (("second person", keeping.first), ("themselves", keeping.second), ("compliance", narrow)):
        with pytest.raises(Refusal, match=cause):
            holds.lift(hold, reason="So.", **who)
    assert hold.closed_at is None


def test_working_material_goes_after_a_year_unless_it_is_held(keeping, staff):
    backtest = backtests.request(Question((SONIA,), MONDAY, TUESDAY, "00"), Given(), None, SET_UP)
    backtests.end(backtest, Backtest.Stage.FINISHED, SET_UP)
    Mail.objects.all().delete()
    for sent_at in (SET_UP, None):
        Mail.objects.create(to="a@example.org", queued_at=SET_UP, sent_at=sent_at)
    Session.objects.create(session_key="old", expire_date=LATER - timedelta(days=1))

    def left_at(at):
        clear_working_material(at)
        return Backtest.objects.count(), Mail.objects.count(), Session.objects.count()

    assert left_at(SET_UP + timedelta(days=364)) == (1, 2, 1)
    hold = keeping.hold("benchmark", **benchmark(SONIA), last=MONDAY)
    assert left_at(LATER) == (1, 2, 0)
    with pytest.raises(Refusal, match="legal hold"):
        backtests.delete(Backtest.objects.get(), staff["operator"])
    keeping.lift(hold)
    assert left_at(LATER) == (0, 1, 0)
