from datetime import date

import pytest
from django.core import mail
from django.core.files.uploadedfile import SimpleUploadedFile

from benchmarks.models import Benchmark
from calculations.errors import Refusal
from fixings import holds
from governance.complaints import services
from governance.complaints.models import Complaint
from governance.errors.services import report
from outbox.mail import send_due
from people.models import Role, RoleGrant
from tests.governance.errors.cases import noon
from tests.market import ADJUSTED, MONDAY, SET_UP, SONIA, TICKS, TUESDAY

FORM = {"name": "A user", "email": "user@example.org", "subject": "Wrong", "text": "What I typed"}


def test_the_public_form_gives_a_reference_and_lodges_once(market, client):
    for _ in range(2):
        sent = FORM | {"token": "a", "attachments": SimpleUploadedFile("a.txt", b"quotes")}
        page = client.post("/complaints/new/", sent, follow=True)
    complaint = Complaint.objects.get()
    assert complaint.reference in page.text
    assert (complaint.attachments.get().size, complaint.opened_by) == (6, None)


def test_the_public_form_has_limits_and_keeps_what_was_typed(market, client, settings):
    settings.MAXIMUM_ATTACHMENT_BYTES = 3
    large = client.post("/complaints/new/", FORM | {"attachments": SimpleUploadedFile("a.txt", b"1234")})
    long = client.post("/complaints/new/", FORM | {"text": "What I typed" * 2000})
    pages = [client.post("/complaints/new/", FORM | {"token": number}) for number in range(6)]
    assert [each.status_code for each in (large, long, *pages)] == [200, 200, 302, 302, 302, 302, 302, 429]
    assert all("What I typed" in each.text for each in (large, long, pages[-1]))
    assert Complaint.objects.count() == 5


def test_the_complainant_is_told_twice_and_never_the_findings(advance):
    advance("told")
    send_due(SET_UP)
    assert [(each.to, each.body) for each in mail.outbox] == [
        (["zebra@example.org"], "zebra received\n"),
        (["zebra@example.org"], "zebra outcome\n"),
    ]


def test_an_outcome_is_withheld_only_on_a_stated_ground(advance, staff):
    complaint, compliance = advance("investigated"), {"by": staff["compliance"], "at": SET_UP}
    with pytest.raises(Refusal, match="only on the ground"):
        services.withhold_outcome(complaint, ground="embarrassment", reason="So.", **compliance)
    services.withhold_outcome(complaint, ground="market-abuse", reason="It would tip someone off.", **compliance)
    send_due(SET_UP)
    assert (complaint.state, len(mail.outbox)) == ("withheld", 1)


def sign_off_a_hold(market, staff):
    proposal = holds.propose(market.hold(), "release", "Fine.", staff["operator"], noon(TUESDAY))
    holds.decide(proposal, True, "Agreed.", staff["compliance-2"], lambda: noon(TUESDAY))


@pytest.mark.parametrize(
    ("name", "cause"), [("compliance-2", "log entry"), ("operator-2", "holds a role"), ("auditor", "auditor")]
)
def test_the_investigator_is_checked_against_the_log(market, staff, advance, name, cause):
    sign_off_a_hold(market, staff)
    with pytest.raises(Refusal, match=cause):
        advance("investigating", name)


def test_a_part_in_the_underlying_counts_and_outlasts_the_role(market, staff, advance):
    sign_off_a_hold(market, staff)
    RoleGrant.objects.filter(user=staff["operator"]).update(role=Role.MEMBER, starts_on=date(2020, 1, 1))
    complaint, compliance = advance("acknowledged"), {"by": staff["compliance"], "at": SET_UP}
    services.correct_benchmark(complaint, benchmark=Benchmark.objects.get(key=TICKS), reason="So.", **compliance)
    assert advance("investigating", "operator").assignee == staff["operator"]
    services.correct_benchmark(complaint, benchmark=Benchmark.objects.get(key=ADJUSTED), reason="So.", **compliance)
    assert (complaint.state, complaint.assignee) == ("acknowledged", None)


def test_a_part_taken_since_the_appointment_stops_the_findings(market, staff, advance):
    advance("investigating", "compliance-2")
    sign_off_a_hold(market, staff)
    with pytest.raises(Refusal, match="had a part"):
        services.record_findings(
            advance("investigating"), upheld="no", findings="x", by=staff["compliance-2"], at=SET_UP
        )


def test_an_investigator_can_report_the_error_that_they_find(market, staff, advance):
    market.live_day(SONIA, MONDAY)
    complaint, by = advance("investigating", "compliance-2"), {"by": staff["compliance-2"], "at": noon(MONDAY)}
    report(benchmark=complaint.benchmark, fixing_date=MONDAY, title="Wrong", description="It is off.", **by)
    services.record_findings(complaint, upheld="yes", findings="It was wrong.", **by)
    assert complaint.state == "investigated"
