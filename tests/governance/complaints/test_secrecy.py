from datetime import timedelta

import pytest
from django.apps import apps

from audit.models import LogEntry
from governance.chores import do_chores
from governance.complaints import services
from governance.complaints.models import Complaint
from governance.inbox import mail_what_awaits
from outbox.models import Mail
from people.models import Role
from tests.governance.complaints.conftest import MARK
from tests.market import SECOND, SET_UP, SONIA

FIVE_YEARS_ON = SET_UP.replace(year=2031)


def tables_with(text):
    return {
        model._meta.label
        for model in apps.get_models()
        if any(text in str(row) for row in model._base_manager.values_list())
    }


def files_with(text, settings):
    return [path for path in settings.FIXBOOK_HOME.rglob("*") if path.is_file() and text.encode() in path.read_bytes()]


@pytest.mark.parametrize(
    "name", ["operator", "auditor", "oc-chair", "admin", "superuser", "compliance of another family"]
)
def test_nothing_shows_to_anyone_else(advance, staff, person, client, name):
    complaint = advance("investigated")
    others = [role for role in Role if role != Role.COMPLIANCE]
    staff["superuser"] = person("root", *others, is_superuser=True, is_staff=True)
    staff["compliance of another family"] = person("tick", Role.COMPLIANCE, family="tick")
    client.force_login(staff[name])
    own = [complaint.get_absolute_url(), complaint.attachments.get().get_absolute_url()]
    own.append(f"{own[0]}add-note/")
    assert [client.get(path).status_code for path in own] == [404] * 3
    entries = LogEntry.objects.filter(action__startswith="restricted").values_list("pk", flat=True)
    paths = ["/", "/inbox/", "/governance/", "/governance/dashboard/", "/governance/decisions/", "/admin/"]
    paths += ["/governance/complaints/", "/governance/complaints/?download=csv", "/admin/complaints/complaint/"]
    paths += [
        "/audit/?download=csv",
        f"/audit/?record={complaint.reference[:-1]}",
        *(f"/audit/{pk}/" for pk in entries),
    ]
    seen = " ".join(client.get(path).getvalue().decode() for path in paths)
    assert [text for text in (MARK, complaint.reference) if text in seen] == []


def test_the_log_and_staff_mail_say_nothing_of_it(advance, staff):
    complaint = advance("investigating")
    mail_what_awaits(SET_UP)
    assert tables_with(MARK) == {
        "complaints.Complaint",
        "governance.Attachment",
        "governance.RestrictedEvent",
        "outbox.Mail",
    }
    to_staff = Mail.objects.get(to="secretary@example.org")
    assert not any(text in (to_staff.subject + to_staff.text).lower() for text in (MARK, "complaint", "cmp"))
    entries = LogEntry.objects.filter(subject__endswith=f"complaint:{complaint.pk}")
    assert {(each.action, each.actor, each.benchmark_key, each.note.title) for each in entries} == {
        ("restricted.step", None, "", "Restricted")
    }
    assert not any(SONIA in each.body or complaint.reference in each.body for each in entries)


@pytest.mark.parametrize("name", ["compliance", "secretary"])
def test_compliance_and_the_investigator_read_it_and_each_read_is_logged(advance, staff, client, name):
    complaint = advance("investigating")
    client.force_login(staff[name])
    assert "zebra &lt;subject&gt;" in client.get(complaint.get_absolute_url()).text
    download = client.get(complaint.attachments.get().get_absolute_url())
    assert (download["Content-Disposition"].split(";")[0], download.getvalue()) == ("attachment", b"<b>zebra</b>")
    assert [each.actor for each in complaint.restricted_events.filter(is_read=True)] == [staff[name]] * 2
    assert LogEntry.objects.filter(action="restricted.read").count() == 2


def test_it_is_erased_after_five_years_with_its_history_mail_and_files(advance, settings):
    settings.EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    settings.EMAIL_FILE_PATH = settings.FIXBOOK_HOME / "mail"
    complaint = advance("told")
    do_chores(SET_UP)
    services.erase_expired(FIVE_YEARS_ON - SECOND)
    assert len(files_with(MARK, settings)) >= 2
    log = list(LogEntry.objects.order_by("pk").values_list("body", flat=True))

    do_chores(FIVE_YEARS_ON)
    assert (tables_with(MARK), files_with(MARK, settings)) == (set(), [])
    erased = Complaint.objects.get()
    assert (erased.state, erased.assignee, erased.salt == complaint.salt) == ("erased", None, False)
    assert list(LogEntry.objects.order_by("pk").values_list("body", flat=True))[: len(log)] == log


def test_one_that_is_open_is_kept(advance):
    advance("investigated")
    services.erase_expired(FIVE_YEARS_ON + timedelta(days=1))
    assert Complaint.objects.get().text == "zebra text"
