from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from calculations.errors import Refusal
from fixbook.demo.accounts import vote_through
from fixbook.demo.cases import meetings as demo
from governance.administration import services as terms
from governance.cases import refer
from governance.inbox import Inboxes
from governance.meetings import agenda, services
from governance.meetings.models import Meeting
from governance.models import Body
from outbox.models import Mail
from tests.governance.meetings.sittings import body, call, proposal, sit, vote
from tests.governance.steps import take
from tests.market import FRIDAY, MONDAY, SET_UP

DAY = timedelta(days=1)


def test_a_meeting_from_its_call_to_approved_minutes(client, staff):
    motion, secretary = proposal(staff), staff["secretary"]
    refer(motion.case, "oc", "For <information>.", None, SET_UP)
    client.force_login(staff["oc-chair"])
    form = {"body": "oc", "day": MONDAY, "time": "09:30", "place": "Room 1", "take_decisions": "on", "token": "t"}
    for _ in range(2):
        client.post("/governance/meetings/new/", form)
    meeting = Meeting.objects.get()
    assert Mail.objects.filter(text__contains="2026-03-02 09:30:00 UTC, Room 1").count() == 4
    with pytest.raises(Refusal, match="agenda of a meeting"):
        vote(motion, staff["oc-chair"])
    take(client, secretary, meeting, "add-papers", attachments=SimpleUploadedFile("pack.pdf", b"pack"))
    take(client, staff["oc-member-2"], meeting, "declare-conflict", item=motion.case.reference, nature="Wrote it.")
    take(client, secretary, meeting, "open-session", present=["oc-chair", "oc-member"], guests="The auditor")
    assert "For &lt;information&gt;." in client.get(meeting.get_absolute_url()).text
    vote_through(motion.case, SET_UP)
    take(client, secretary, meeting, "add-action", title="Ask the venue", owner="operator", due_on=FRIDAY)
    take(client, secretary, meeting, "end-session")
    take(client, secretary, meeting, "write-minutes", minutes="It was discussed.")
    take(client, secretary, meeting, "put-minutes")
    paper = dict(meeting.motions.get().paper)
    assert paper["Decisions"].endswith("Approved. oc-chair: for. oc-member: for.")
    assert (paper["Absent"], paper["Also attending"]) == ("oc-member-2", "The auditor")
    assert paper["Conflicts declared"] == "oc-member-2, on TOR-2026-001: Wrote it."
    assert paper["Actions"] == "ACT-2026-001 Ask the venue: operator, due 2026-03-06."
    assert ("pack.pdf" in paper["Papers"], "For <information>." in paper["Reported"]) == (True, True)

    following = call(staff)
    assert [each.question for each in agenda.motions_at(following)] == [f"Approve the minutes: {meeting.title}"]
    assert (agenda.reports_at(following), agenda.earlier_actions(following).count()) == ([], 1)
    sit(staff, following)
    vote_through(meeting, SET_UP)
    assert meeting.state == "minuted"
    with pytest.raises(Refusal, match="not open now"):
        services.write_minutes(meeting, minutes="Rewritten.", by=secretary, at=SET_UP)


@pytest.mark.parametrize("name", ["oc-member", "igf-chair", "admin"])
def test_only_its_own_officers_call_and_run_a_meeting(client, staff, name):
    with pytest.raises(Refusal, match="chair or the secretary of the Oversight Committee"):
        call(staff, name)
    meeting = call(staff)
    assert take(client, staff[name], meeting, "cancel", reason="No.").status_code in (403, 404)
    assert (meeting.state, Inboxes(MONDAY).of(staff[name])) == ("called", [])


def test_a_session_needs_its_day_its_members_and_a_quorum(client, staff):
    with pytest.raises(Refusal, match="has passed"):
        call(staff, starts_at=SET_UP - DAY)
    meeting = call(staff, starts_at=SET_UP + DAY)
    with pytest.raises(Refusal, match="already has a meeting"):
        call(staff, starts_at=SET_UP + DAY)
    with pytest.raises(Refusal, match="move it first"):
        sit(staff, meeting)
    take(client, staff["secretary"], meeting, "move", day=MONDAY, time="07:00", place="Here", reason="Urgent.")
    with pytest.raises(Refusal, match="no quorum: 1 of the 2"):
        sit(staff, meeting, ["oc-chair", "oc-chair"])
    with pytest.raises(Refusal, match="Not a voting member"):
        sit(staff, meeting, ["oc-chair", "secretary"])
    assert meeting.state == "called"


def test_attendance_and_agenda_cannot_be_trimmed_to_suit_a_vote(staff):
    motion, officer = proposal(staff), {"by": staff["secretary"], "at": SET_UP}
    meeting = call(staff)
    sit(staff, meeting)
    with pytest.raises(Refusal, match="only those who attend"):
        vote(motion, staff["oc-member-2"])
    vote(motion, staff["oc-member"], "against")
    with pytest.raises(Refusal, match="no one can be taken off"):
        services.correct_attendance(meeting, present=[staff["oc-chair"], staff["oc-member-2"]], **officer)
    with pytest.raises(Refusal, match="stays on the agenda"):
        services.set_agenda(meeting, motions=[], business="", **officer)
    services.correct_attendance(meeting, present=[staff[f"oc-{n}"] for n in ("chair", "member", "member-2")], **officer)
    vote(motion, staff["oc-member-2"])
    services.end_session(meeting, **officer)
    assert "Not decided" in dict(meeting.proceedings)["Decisions"]
    vote(motion, staff["oc-chair"])
    assert (motion.meeting, motion.outcome) == (None, "carried")


def test_a_vote_begun_in_writing_or_of_another_body_is_not_taken(staff):
    begun, foreign = proposal(staff), proposal(staff, "igf")
    vote(begun, staff["oc-member"], "against")
    meeting = call(staff)
    for motion in (begun, foreign):
        with pytest.raises(Refusal, match="does not await this body"):
            services.set_agenda(meeting, motions=[motion], business="", by=staff["secretary"], at=SET_UP)
    with pytest.raises(Refusal, match="not on the agenda"):
        services.declare_conflict(meeting, item=foreign.case, nature="x", by=staff["oc-member"], at=SET_UP)


def test_cancelling_sends_its_items_back(client, staff):
    motion = proposal(staff)
    refer(motion.case, "oc", "News.", None, SET_UP)
    take(client, staff["oc-chair"], call(staff), "cancel", reason="Snow.")
    assert [each.what for each in Inboxes(MONDAY).of(staff["oc-member"])] == ["Vote in the Oversight Committee"]
    assert [each.text for each in agenda.reports_at(call(staff))] == ["News."]


def test_an_edit_voids_the_vote_on_the_minutes(staff):
    meeting, officer = call(staff), {"by": staff["secretary"], "at": SET_UP}
    sit(staff, meeting)
    services.end_session(meeting, **officer)
    services.write_minutes(meeting, minutes="First.", **officer)
    services.put_minutes(meeting, **officer)
    services.write_minutes(meeting, minutes="Second.", **officer)
    assert (meeting.state, meeting.motions.get().outcome) == ("held", "void")


def test_the_secretary_is_reminded_when_the_interval_runs_out(staff):
    def reminded(days, name="secretary"):
        items = Inboxes(MONDAY + days * DAY).of(staff[name])
        return [each.subject for each in items if each.what == "Call a meeting of the Oversight Committee"]

    assert (reminded(91), reminded(92), reminded(92, "oc-chair")) == ([], ["It has not met yet"], [])
    meeting = call(staff)
    assert reminded(92) == []
    present = [staff["oc-chair"], staff["oc-member"]]
    services.open_session(meeting, present=present, by=staff["secretary"], at=SET_UP + 10 * DAY)
    assert (reminded(101), reminded(102)) == ([], ["It last met on 2026-03-12"])


def test_terms_change_only_by_the_bodys_decision_and_its_delegators(client, staff):
    Body.objects.filter(key="oc").update(delegated_by=body("board"))
    with pytest.raises(Refusal, match="chair or the secretary"):
        terms.propose_terms(body=body(), text="Mine.", reason="x", by=staff["admin"], at=SET_UP)
    with pytest.raises(Refusal, match="already stand"):
        terms.propose_terms(body=body(), text=body().terms.get().text, reason="x", by=staff["secretary"], at=SET_UP)
    change = proposal(staff).case
    with pytest.raises(Refusal, match="already open"):
        proposal(staff)
    vote_through(change, SET_UP, bodies=1)
    assert body().terms.count() == 1
    vote_through(change, SET_UP)
    assert [(each.number, each.text == "New terms.") for each in body().terms.all()] == [(2, True), (1, False)]
    client.force_login(staff["secretary"])
    assert "New terms." in client.get("/governance/terms/new/?body=oc").text


def test_pages_make_a_fixed_number_of_queries(client, staff):
    demo.create(staff, SET_UP)
    meeting = Meeting.objects.get(state="called")
    client.force_login(staff["secretary"])

    def counts():
        for path in (meeting.get_absolute_url(), "/governance/meetings/", "/inbox/", "/governance/bodies/oc/"):
            with CaptureQueriesContext(connection) as queries:
                assert client.get(path).status_code == 200
            yield len(queries)

    before = list(counts())
    for days in (1, 2, 3):
        refer(call(staff, starts_at=SET_UP + days * DAY), "oc", "News.", None, SET_UP)
    assert list(counts()) == before
