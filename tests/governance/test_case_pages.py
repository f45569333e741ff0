"""What every workflow gets from the foundation, shown on the simplest one."""

import pytest
import time_machine
from django.core import mail
from django.core.files.uploadedfile import SimpleUploadedFile

from audit.models import LogEntry
from calculations.errors import Refusal
from governance.action_items import services
from governance.action_items.models import ActionItem
from governance.cases import open_once
from governance.chores import do_chores
from governance.inbox import Inboxes
from governance.models import Attachment
from outbox import mail as outbox
from outbox.models import Mail
from tests.governance.steps import take
from tests.market import FRIDAY, MONDAY, SECOND, SET_UP

DAY = 86_400 * SECOND


@pytest.fixture
def item(staff):
    with time_machine.travel(SET_UP):
        item = ActionItem(title="Call <the> venue\nBcc: x", assignee=staff["operator"], due_on=FRIDAY)
        yield services.workflow.open(item, staff["secretary"], SET_UP)


def test_a_step_is_taken_by_its_person_and_logged(client, staff, item):
    assert [each.what for each in Inboxes(MONDAY).of(staff["operator"])] == ["Report it done"]
    assert take(client, staff["operator-2"], item, "complete", outcome="Mine").status_code == 403
    assert take(client, staff["operator"], item, "complete", outcome="Called.").status_code == 302
    assert (item.state, item.closed_at is not None, Inboxes(MONDAY).of(staff["operator"])) == ("done", True, [])
    assert LogEntry.objects.get(action="actions.complete").note.reason == "Called."
    page = client.get(item.get_absolute_url()).text
    assert ("Call &lt;the&gt; venue" in page, "Action: done" in page) == (True, True)


def test_the_service_refuses_what_the_page_would(staff, item, person):
    for user in (staff["operator-2"], person("root", is_superuser=True)):
        with pytest.raises(Refusal, match="is for operator"):
            services.complete(item, outcome="Done.", attachments=[], by=user, at=SET_UP)
    services.drop(item, reason="Moot.", by=staff["secretary"], at=SET_UP)
    with pytest.raises(Refusal, match="state is 'dropped'"):
        services.complete(item, outcome="Done.", attachments=[], by=staff["operator"], at=SET_UP)


def test_a_stale_page_changes_nothing_and_keeps_what_was_typed(client, staff, item):
    seen = item.revision
    take(client, staff["secretary"], item, "reassign", owner="desk-head", due_on=FRIDAY, reason="Leave.")
    page = take(client, staff["secretary"], item, "drop", reason="My words", revision=seen).text
    assert ("has changed since" in page, "My words" in page, item.state) == (True, True, "open")


def test_a_form_sent_twice_opens_one_case(staff):
    def open_case():
        return services.workflow.open(ActionItem(title="Once"), staff["secretary"], SET_UP)

    assert open_once("token", open_case).pk == open_once("token", open_case).pk
    assert ActionItem.objects.count() == 1


def test_attachments_are_limited_and_only_downloaded_by_readers(client, staff, item, settings):
    settings.MAXIMUM_ATTACHMENT_BYTES = 20
    large, small = (SimpleUploadedFile("a.html", b"<b>" * count, "text/html") for count in (7, 6))
    assert "Too large" in take(client, staff["operator"], item, "complete", outcome="x", attachments=large).text
    take(client, staff["operator"], item, "complete", outcome="x", attachments=small)
    path = Attachment.objects.get().get_absolute_url()
    response = client.get(path)
    assert (response.getvalue(), response["Content-Type"]) == (b"<b>" * 6, "application/octet-stream")
    assert response["Content-Disposition"].startswith("attachment")
    client.force_login(staff["admin"])
    assert client.get(path).status_code == 404


def test_an_oversized_form_is_refused_unread(client, db, settings):
    settings.MAXIMUM_FORM_BYTES = 100
    for path in ("/accounts/login/", "/fixings/input/upload/"):
        assert client.post(path, {"username": "x" * 200}).status_code == 413


def test_what_awaits_is_mailed_once_and_again_when_overdue(item):
    sent = []
    for days in (0, 0, 4, 5, 6, 8):
        do_chores(SET_UP + days * DAY)
        sent.append([message.subject for message in mail.outbox if message.to == ["operator@example.org"]])
    assert [len(subjects) for subjects in sent] == [1, 1, 1, 2, 2, 3]
    assert sent[-1][:2] == ["Fixbook: something awaits you", "Fixbook: something is overdue"]


def test_failed_mail_is_tried_again_and_tagged_mail_is_forgotten(db, monkeypatch):
    outbox.queue_mail("someone@example.org", "Two\r\nlines", "Text", SET_UP, tag="case")
    with monkeypatch.context() as patched:
        patched.setattr(outbox, "send_mail", lambda *_, **__: 1 / 0)
        outbox.send_due(SET_UP)
    outbox.send_due(SET_UP + SECOND)
    assert (mail.outbox, Mail.objects.get().fault) == ([], "ZeroDivisionError")
    outbox.send_due(SET_UP + DAY)
    outbox.send_due(SET_UP + 2 * DAY)
    assert [message.subject for message in mail.outbox] == ["Two lines"]
    assert Mail.objects.values_list("to", "text").get() == ("", "")
