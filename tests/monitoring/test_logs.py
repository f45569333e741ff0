import json
import logging
import os
import smtplib
import subprocess
import sys
from pathlib import Path

import pytest
from celery import Celery
from django.db import DatabaseError, transaction
from redis import Redis

from audit import log
from calculations.errors import Refusal
from fixings import schedule
from fixings.models import Secret
from people.models import User
from tests.market import MONDAY, SET_UP, SONIA
from tests.servers import spare_port

PRIVATE = ("hunter2", "jsmith", "203.0.113.9", "2001:db8::9", "4.777", "ab" * 32, "Zk3" * 14)
QUOTED = " ".join(PRIVATE)


def test_a_request_is_logged_by_its_route_alone(db, client, written):
    sender = {"REMOTE_ADDR": "203.0.113.9", "HTTP_AUTHORIZATION": "Bearer hunter2"}
    client.get("/benchmarks/jsmith/?token=hunter2", **sender)
    client.generic("jsmith", "/jsmith@example.org", **sender)
    client.get("/", HTTP_HOST="jsmith.example.org", **sender)
    assert [(line["method"], line["route"], line["status"]) for line in written.lines("request")] == [
        ("GET", "/benchmarks/<key:key>/", 404),
        ("other", "", 404),
        ("GET", "", 400),
    ]
    assert (len(written.lines("message")), written.leaks(*PRIVATE, "JSMITH")) == (1, [])


def test_a_page_that_breaks_is_logged_with_where_and_not_what(db, client, written, monkeypatch):
    monkeypatch.setattr("fixbook.health._schedule", lambda: int(QUOTED))
    client.raise_request_exception = False
    assert client.get("/health?user=jsmith").status_code == 500
    ((error,),) = [line["errors"] for line in written.lines("message")]
    assert (error["error"], error["frames"][-2].partition(":")[0]) == ("ValueError", "fixbook.health")
    assert (written.lines("request")[0]["status"], written.leaks(*PRIVATE)) == (500, [])


def test_only_committed_entries_are_logged_and_with_no_value(market, written, django_capture_on_commit_callbacks):
    with django_capture_on_commit_callbacks(execute=True):
        market.live_day(SONIA, MONDAY)
        size = log.length()
        with pytest.raises(Refusal), log.changing():
            market.ingest(SONIA, market.file(SONIA, MONDAY, {"3Y": "4.777"}))
            raise Refusal
    lines = written.lines("entry")
    assert (lines[-1]["position"], written.leaks("4.100", *Secret.objects.values_list("secret", flat=True))) == (
        size - 1,
        [],
    )
    assert ("values.published", SONIA, str(MONDAY)) in {(x["action"], x["benchmark"], x["date"]) for x in lines}


def test_real_errors_keep_their_rows_passwords_and_addresses_to_themselves(market, written, monkeypatch):
    User.objects.create_user("jsmith")
    market.tick(SONIA, SET_UP)
    secret = Secret.objects.first()
    mishaps = (
        lambda: User.objects.create_user("jsmith"),
        lambda: Secret.objects.create(benchmark=secret.benchmark, fixing_date=MONDAY, secret="ab" * 32, drawn_at=None),
        lambda: Redis.from_url(f"redis://jsmith:hunter2@127.0.0.1:{spare_port()}").ping(),
        lambda: Path("/nowhere/jsmith").read_text(),
    )
    for mishap in mishaps:

        def fail(*_, mishap=mishap):
            with transaction.atomic():
                mishap()

        monkeypatch.setattr(schedule, "_do_what_is_due", fail)
        schedule.Bookmark.objects.update(fault="")
        schedule.advance(type("Alone", (), {"derived_from": lambda *_: []})(), secret.benchmark, lambda: SET_UP)
    errors = [line["errors"][0]["error"] for line in written.lines("message")]
    assert [each.partition(" (")[0] for each in errors[:2]] == ["IntegrityError"] * 2
    assert ("refused" in errors[2], errors[3]) == (True, "FileNotFoundError (no such file or directory)")
    assert (SONIA in written.text.getvalue(), written.leaks(*PRIVATE, secret.secret)) == (True, [])


def test_a_task_that_fails_is_named_without_its_arguments(written):
    app = Celery("apart", set_as_current=False, fixups=[])

    @app.task(name="a.task", shared=False)
    def task(text):
        raise DatabaseError(text) from smtplib.SMTPRecipientsRefused({"jsmith@example.org": (550, b"jsmith")})

    task.apply([QUOTED])
    (line,) = written.lines("message")
    assert (line["message"].startswith("Task a.task["), written.leaks(*PRIVATE)) == (True, [])


@pytest.mark.parametrize(
    "said",
    [
        ("Cannot connect to %s: %r", "redis://:hunter2@host/0", OSError(QUOTED)),
        ("%(who)s failed", {"who": QUOTED}),
        ("%d of %d", QUOTED),
        ("Client disconnected while serving /people/jsmith",),
        ("postgresql://jsmith:hunter2@host/db for jsmith@example.org from 203.0.113.9 or 2001:db8::9",),
        (f"Bearer hunter2, password=hunter2, 'jsmith', {'ab' * 32}, {'Zk3' * 14}, page?name=jsmith",),
        (f"It failed\nDETAIL: Failing row contains ({QUOTED})",),
        (ValueError(QUOTED),),
    ],
)
def test_what_a_library_says_is_cut_down(written, said):
    logger = logging.getLogger("a.library")
    record = logger.makeRecord(logger.name, logging.ERROR, "", 0, said[0], said[1:], None)
    for handler in logging.getLogger().handlers:
        if getattr(handler, "stream", None) in (written.json, written.text):
            handler.handle(record)
    assert (len(written.lines("message")), written.leaks(*PRIVATE)) == (1, [])


@pytest.mark.parametrize(
    ("command", "variables", "expected"),
    [
        ("worker", {"FIXBOOK_LOG_FORMAT": "json"}, lambda said: json.loads(said)["event"] == "request"),
        ("serve", {}, lambda said: said.endswith(" INFO fixbook.events: request\n")),
        ("fix", {"FIXBOOK_LOG_FORMAT": "json"}, lambda said: said == ""),
        ("serve", {"FIXBOOK_LOG_FORMAT": "xml"}, lambda said: "must be text or json" in said),
        ("serve", {"FIXBOOK_METRICS_TOKEN": "short"}, lambda said: "at least 16 characters" in said),
    ],
)
def test_only_services_log_events(command, variables, expected):
    program = (
        "import logging.config; from runpy import run_path; "
        "logging.config.dictConfig(run_path('fixbook/settings/logs.py')['LOGGING']); "
        "logging.getLogger('fixbook.events').info('request')"
    )
    options = {"env": os.environ | variables, "cwd": Path(__file__).parents[2], "capture_output": True, "text": True}
    assert expected(subprocess.run([sys.executable, "-c", program, command], **options).stderr)
