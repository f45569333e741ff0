import re
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from types import SimpleNamespace

import pytest
import time_machine
import yaml
from django.core import mail
from django.db import OperationalError, connection
from prometheus_client.parser import text_string_to_metric_families

from audit import checkpoints
from audit.models import Verification
from benchmarks.catalogue import find_family
from benchmarks.models import Benchmark
from distribution import sending, vendors
from fixbook.installation import load_families
from fixings import drop_folder, holds, schedule
from fixings.models import Bookmark, RefusedFile
from governance.inbox import mail_what_awaits
from monitoring import kinds, missing_input, troubles
from monitoring.alerts import watch
from monitoring.models import Alert
from outbox.mail import queue_mail, send_due
from tests.market import MONDAY, SECOND, SET_UP, SONIA, THURSDAY, TUESDAY, WEDNESDAY, Market
from tests.servers import spare_port

ROOT = Path(__file__).resolve().parents[2]
KEY, MINUTE, TOKEN = SONIA, 60 * SECOND, "a-token-of-some-length"


@pytest.fixture
def market(db):
    """One benchmark alone, so that no other is overdue. It closes at 11:00, runs at 11:05, and is due at 11:15."""
    family, _ = find_family(KEY)
    only = tuple(each for each in family.benchmarks if each.key == KEY)
    load_families([replace(family, benchmarks=only)], SET_UP)
    checkpoints.make_checkpoint(SET_UP)
    return Market()


@pytest.fixture
def people(market, person):
    made = {role: person(role, role) for role in ("operator", "desk-head", "compliance", "admin", "secretary")}
    person("of-another-family", "operator", family="tick")
    person("left", "operator", ends_on=MONDAY)
    person("disabled", "operator", is_active=False)
    return made


def open_at(at):
    schedule.beat(at)
    watch(at)
    return sorted(Alert.objects.filter(cleared_at=None).values_list("code", flat=True))


def told():
    found, mail.outbox = sorted(each.to[0].partition("@")[0] for each in mail.outbox), []
    return found


def send_daily(market, after_close):
    for day in (MONDAY, TUESDAY, WEDNESDAY):
        times = market.times(KEY, day)
        market.ingest(KEY, market.file(KEY, day), at=times.window_end + after_close)
        market.tick(KEY, times.publish_at)
    return market.times(KEY, THURSDAY).window_end


@pytest.mark.parametrize(
    ("usually", "at_risk", "missing"), [(10, None, 150), (170, None, 200), (225, None, 240), (-100, -70, 150)]
)
@pytest.mark.once
def test_a_source_is_judged_by_its_habit(market, usually, at_risk, missing):
    close = send_daily(market, usually * SECOND)
    assert open_at(close - 29 * MINUTE) == open_at(close + ((at_risk or missing) - 1) * SECOND) == []
    if at_risk:
        assert open_at(close + at_risk * SECOND) == ["input-at-risk"]
    assert open_at(close + missing * SECOND) == ["input-missing"]
    market.ingest(KEY, market.file(KEY, THURSDAY), at=close + 250 * SECOND)
    assert open_at(close + 251 * SECOND) == []


def test_input_is_not_called_missing_before_the_window_closes_however_soon_the_run(market):
    fixing = market.fixing(KEY, MONDAY)
    end = fixing.times.window_end
    arrivals = SimpleNamespace(run_at=lambda _: end + 20 * SECOND, habit=lambda *_: MINUTE)
    assert missing_input._last_call(fixing, arrivals) == end + 15 * SECOND


def test_a_feed_that_is_new_or_failed_last_time_is_warned_of_early_and_again_before_the_run(market, people):
    for day in (MONDAY, TUESDAY):
        times = market.times(KEY, day)
        assert open_at(times.window_end - 31 * MINUTE) == []
        assert (open_at(times.window_end - 30 * MINUTE), told()) == (["input-at-risk"], ["operator"])
        assert (open_at(times.calculate_at - MINUTE), told()) == (["input-missing"], ["desk-head", "operator"])
        market.tick(KEY, times.publish_at)
        assert open_at(times.publish_at) == []
    market.ingest(KEY, market.file(KEY, TUESDAY), at=times.publish_at + MINUTE)
    assert open_at(market.times(KEY, WEDNESDAY).window_end) == []


def test_a_hold_becomes_overdue_and_then_late_and_gives_no_value_away(market, people, client):
    held, times = market.hold(KEY), market.times(KEY, TUESDAY)
    assert open_at(times.publish_at) == open_at(times.late_after) == ["hold"]
    mail_what_awaits(times.late_after)
    send_due(times.late_after)
    said = [each.subject + each.body for each in mail.outbox]
    assert told() == ["compliance", "desk-head", "operator"]
    alert = Alert.objects.get()
    client.force_login(people["desk-head"])
    said += [client.get(path).text for path in ("/inbox/", "/alerts/", alert.get_absolute_url())]
    for text in said:
        assert "A value is held" in text
        assert not re.search(r"4\.777|\b3Y\b", text)  # as a word, since a form's random token can have those letters

    at = times.late_after + SECOND
    assert (open_at(at), len(told())) == (["hold", "publication-overdue"], 3)
    proposal = holds.propose(held, "release", "Checked.", people["operator"], at)
    holds.decide(proposal, True, "Agreed.", people["compliance"], lambda: at)
    assert (open_at(at), told()) == (["published-late"], ["compliance", "operator"])
    open_at(at + timedelta(days=1))
    assert not Alert.objects.filter(code="published-late", cleared_at=None).exists()
    assert client.get("/alerts/?code=hold").text.count("Cleared</span>") == 1


def test_a_silent_schedule_is_mailed_once_with_no_help_from_it(market, people):
    watch(SET_UP + MINUTE)
    assert told() == []
    for seconds in (61, 63, 59, 65):  # one caller is behind the others
        watch(SET_UP + seconds * SECOND)
    assert (Alert.objects.get().subject, told()) == ("It has never run.", ["admin", "of-another-family", "operator"])
    assert open_at(SET_UP + 2 * MINUTE) == []
    watch(SET_UP + 4 * MINUTE)
    assert (Alert.objects.get().cleared_at, told()) == (None, [])
    assert open_at(SET_UP + 5 * MINUTE) == []
    watch(SET_UP + 11 * MINUTE)
    assert (Alert.objects.count(), len(told())) == (2, 3)


@pytest.mark.once
def test_days_that_were_never_run_are_overdue_and_share_a_mail(market, people):
    at = market.times(KEY, WEDNESDAY).late_after + SECOND
    assert open_at(at) == ["publication-overdue"] * 3
    assert mail.outbox[0].subject.endswith("(and 2 more)")
    assert told() == ["compliance", "desk-head", "operator"]
    market.tick(KEY, at)
    assert open_at(at) == ["published-late"] * 3


def test_a_failing_benchmark_is_named_without_its_fault(market, people):
    Bookmark.objects.create(benchmark=Benchmark.objects.get(), fault="3Y is 4.777")
    assert (open_at(SET_UP), "4.777" in mail.outbox[0].body) == (["schedule-failing"], False)
    assert told() == ["admin", "operator"]
    market.tick(KEY, SET_UP)
    assert open_at(SET_UP) == []


def test_a_refused_file_is_mailed_once(market, people, monkeypatch):
    monkeypatch.setattr(drop_folder, "SETTLE_SECONDS", 0)
    (drop_folder.folder_of(KEY) / "bad.csv").write_text("not,a\nmarket,file\n")
    market.tick(KEY, SET_UP)
    assert open_at(SET_UP) == ["file-refused"]
    mail_what_awaits(SET_UP)
    send_due(SET_UP)
    assert told() == ["operator"]
    drop_folder.mark_seen(RefusedFile.objects.get(), people["operator"], SET_UP)
    assert open_at(SET_UP) == []


def test_failing_mail_opens_one_alert_which_arrives_when_the_server_is_back(market, people, settings):
    working, settings.EMAIL_BACKEND = settings.EMAIL_BACKEND, "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", spare_port()
    queue_mail("someone@example.org", "News", "Text", SET_UP)
    send_due(SET_UP)
    assert open_at(SET_UP) == open_at(SET_UP + SECOND) == ["mail-failing"]
    settings.EMAIL_BACKEND = working
    open_at(SET_UP + 3 * MINUTE)
    assert (open_at(SET_UP + 3 * MINUTE), told()) == ([], ["admin", "of-another-family", "operator", "someone"])


def test_a_vendor_that_fails_twice_is_an_alert(market, people, settings):
    vendors.set_vendor(
        None,
        name="A vendor",
        channel="files",
        address="one",
        live=True,
        reason="Contract.",
        by=people["admin"],
        at=SET_UP,
    )
    (blocked := settings.FIXBOOK_HOME / "out").write_text("")
    market.live_day(KEY, MONDAY)
    at = market.times(KEY, MONDAY).publish_at
    vendors.queue_news(at)
    for minutes, expected in enumerate(([], ["vendor-failing"], [])):
        if minutes == 2:
            blocked.unlink()
        sending.send_due(lambda minutes=minutes: at + minutes * MINUTE)
        assert open_at(at + minutes * MINUTE) == expected
    assert told() == ["admin", "compliance"]


def test_a_failed_verification_stands_until_one_passes(market, people):
    Verification.objects.create(night=MONDAY, started_at=SET_UP, finished_at=SET_UP, finding="3Y was 4.777")
    assert open_at(SET_UP) == ["verification-failed"]
    mail_what_awaits(SET_UP)
    send_due(SET_UP)
    assert ("4.777" in mail.outbox[0].body, told()) == (False, ["compliance"])
    Verification.objects.create(night=TUESDAY, started_at=SET_UP, finished_at=SET_UP)
    assert open_at(SET_UP) == []


@pytest.mark.once
def test_a_missed_checkpoint_stands_until_the_log_is_signed(market, people, settings):
    key, times = settings.FIXBOOK_HOME / "keys" / "log-signing-key", market.times(KEY, MONDAY)
    key.rename(lost := key.with_name("lost"))
    with time_machine.travel(SET_UP):
        market.tick(KEY, SET_UP)
    assert (open_at(SET_UP + 4 * MINUTE), open_at(SET_UP + 6 * MINUTE)) == ([], ["checkpoint-missed"])
    for at, mishap in ((SET_UP + 7 * MINUTE, None), (times.publish_at, market.live_day)):
        if mishap:
            key.rename(lost)
            mishap(KEY, MONDAY)
            assert open_at(at) == ["checkpoint-missed"]
        lost.rename(key)
        checkpoints.keep_up(at)
        assert open_at(at) == []


def test_a_kind_that_breaks_hides_no_other_and_clears_nothing(market, monkeypatch):
    Bookmark.objects.create(benchmark=Benchmark.objects.get(), fault="Broken")
    open_at(SET_UP)
    monkeypatch.setitem(troubles._FINDERS, kinds.SCHEDULE_FAILING, lambda *_: 1 / 0)
    watch(SET_UP + 2 * MINUTE)
    assert {each.code for each in Alert.objects.filter(cleared_at=None)} == {"schedule-failing", "schedule-silent"}


@pytest.mark.once
def test_pages_keep_to_roles_and_families(market, people, person, client):
    Bookmark.objects.create(benchmark=Benchmark.objects.get(), fault="Broken")
    watch(SET_UP + 2 * MINUTE)
    page = Alert.objects.get(code="schedule-failing").get_absolute_url()
    for user, status, sees in ((people["admin"], 200, True), (person("ticks", "operator", family="tick"), 403, False)):
        client.force_login(user)
        assert client.get(page).status_code == status
        for text in (client.get("/alerts/").text, client.get("/inbox/").text):
            assert ("It has never run" in text, f'href="{page}"' in text) == (True, sees)
    client.force_login(people["secretary"])
    assert client.get("/alerts/").status_code == 403


def scrape(client):
    text = client.get("/metrics", headers={"Authorization": f"Bearer {TOKEN}"}).text
    samples = (sample for family in text_string_to_metric_families(text) for sample in family.samples)
    return {(each.name, *(each.labels[name] for name in sorted(each.labels))): each.value for each in samples}


def test_metrics_need_the_token_and_no_watcher(market, client, settings):
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404
    settings.METRICS_TOKEN = TOKEN
    for wrong in ("", "Bearer", "Bearer é", f"Basic {TOKEN}", f"Bearer {TOKEN}x"):
        assert client.get("/metrics", headers={"Authorization": wrong}).status_code == 401
    market.hold(KEY)
    times = market.times(KEY, TUESDAY)
    with time_machine.travel(times.publish_at):
        found = scrape(client)
    assert {place[1:]: count for place, count in found.items() if place[0] == "fixbook_alerts" and count} == {
        ("hold", KEY, "waterfall"): 1,
        ("schedule-silent", "", ""): 1,
    }
    assert found["fixbook_publication_timestamp_seconds", KEY] == market.times(KEY, MONDAY).publish_at.timestamp()
    assert (found["fixbook_database_up",], Alert.objects.count()) == (1, 0)
    named = set(re.findall(r"fixbook_\w+", (ROOT / "deploy/alerts.yml").read_text()))
    assert named - {place[0] for place in found} == {"fixbook_broker_up"}


def test_metrics_answer_with_the_database_and_redis_down(db, client, settings):
    settings.METRICS_TOKEN, settings.REDIS_URL = TOKEN, f"redis://127.0.0.1:{spare_port()}"

    def refuse(*_):
        raise OperationalError

    with connection.execute_wrapper(refuse):
        assert scrape(client) == {("fixbook_database_up",): 0, ("fixbook_broker_up",): 0}


def test_each_alert_is_an_event_as_it_opens_and_clears(market, written, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        watch(SET_UP + 2 * MINUTE)
        open_at(SET_UP + 3 * MINUTE)
    assert [(line["alert"], line["state"]) for line in written.lines("alert")] == [
        ("schedule-silent", "opened"),
        ("schedule-silent", "cleared"),
    ]


def test_each_alert_has_its_rule_and_its_entry_in_the_runbook():
    groups = yaml.safe_load((ROOT / "deploy/alerts.yml").read_text())["groups"]
    rules = {rule["annotations"]["runbook"].partition("#")[2]: rule for group in groups for rule in group["rules"]}
    entries = dict(re.findall(r"^## `(.+?)`\n(.+?)(?=^## |\Z)", (ROOT / "docs/runbook.md").read_text(), re.M | re.S))
    assert set(troubles._FINDERS) == set(kinds.KINDS.values())
    assert [code for code in kinds.KINDS if f'fixbook_alerts{{alert="{code}"}}' not in rules[code]["expr"]] == []
    assert entries.keys() == rules.keys()
    assert all(f"**{part}**" in text for text in entries.values() for part in ("Means", "Check", "Do"))
