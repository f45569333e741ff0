import pytest
import time_machine

from audit.models import LogEntry
from calculations.errors import Refusal
from fixings import holds
from governance.chores import do_chores
from governance.inbox import Inboxes
from governance.reports import services
from governance.reports.models import Report
from tests.governance.errors.cases import noon
from tests.market import MONDAY, SET_UP, TUESDAY

pytestmark = pytest.mark.usefixtures("clock")


@pytest.fixture
def clock():
    with time_machine.travel(SET_UP):
        yield


def make(staff, *about, **more):
    words = {"concern": "suspicious", "subject": "Odd bids", "text": "They come and go."}
    return services.make_report(**words, about=[staff[n] for n in about], **more, by=staff["desk-staff"], at=SET_UP)


def readers(staff, report):
    return {name for name, user in staff.items() if services.workflow.visible_to(user).filter(pk=report.pk).exists()}


def test_from_a_report_to_the_authority(staff):
    report, compliance = make(staff), {"by": staff["compliance"], "at": SET_UP}
    assert readers(staff, report) == {"compliance", "compliance-2"}
    services.take_up(report, **compliance)
    services.conclude(report, reportable=True, findings="It looks like spoofing.", **compliance)
    assert [each.what for each in Inboxes(MONDAY).of(staff["compliance"])] == ["Record the report to the authority"]
    notification = {"authority": "The regulator", "summary": "The orders."} | compliance
    with pytest.raises(Refusal, match="future"):
        services.record_notification(report, reported_on=TUESDAY, **notification)
    services.record_notification(report, reported_on=MONDAY, **notification)
    assert (report.state, report.authority, report.closed_at) == ("reported", "The regulator", SET_UP)


def test_an_anonymous_report_leaves_no_trace_of_its_sender(staff, client):
    sender = staff["compliance-2"]
    client.force_login(sender)
    form = {"concern": "internal", "subject": "Odd", "text": "Very.", "anonymous": "on", "token": "a"}
    for _ in range(2):
        client.post("/governance/reports/new/", form, follow=True)
    report = Report.objects.get()
    assert (report.opened_by, list(report.authors.all())) == (None, [])
    assert [each.actor for each in report.restricted_events.all()] == [None]
    assert sender.pseudonym not in LogEntry.objects.latest("pk").body


def test_no_one_reads_or_handles_a_report_about_them(staff, client):
    report = make(staff, "compliance")
    assert readers(staff, report) == {"compliance-2"}
    assert Inboxes(MONDAY).of(staff["compliance"]) == []
    client.force_login(staff["compliance"])
    assert client.get(report.get_absolute_url()).status_code == 404
    with pytest.raises(Refusal, match="about them"):
        services.take_up(report, by=staff["compliance"], at=SET_UP)

    reviewer = {"by": staff["compliance-2"], "at": SET_UP}
    services.take_up(report, **reviewer)
    services.name_person(report, person=staff["compliance-2"], reason="I was there.", **reviewer)
    assert (readers(staff, report), report.state) == ({"oc-chair"}, "received")


def test_one_that_no_one_could_read_is_refused(staff):
    with pytest.raises(Refusal, match="No one could read"):
        make(staff, "compliance", "compliance-2", "oc-chair")
    assert not Report.objects.exists()


@pytest.mark.parametrize(("action", "flags"), [("withhold", 1), ("release", 0)])
def test_a_withheld_value_raises_one_flag(market, staff, action, flags):
    at = noon(TUESDAY)
    proposal = holds.propose(market.hold(), action, "Why.", staff["operator"], at)
    holds.decide(proposal, True, "Agreed.", staff["operator-2"], lambda: at)
    for _ in range(2):
        do_chores(at)
    assert [readers(staff, each) for each in Report.objects.all()] == [{"compliance", "compliance-2"}] * flags
