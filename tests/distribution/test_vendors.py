import csv
import json
import re
from contextlib import suppress
from datetime import timedelta
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread
from time import sleep

import pytest
from django.utils import timezone

from benchmarks.models import Family, Notice
from benchmarks.notices import issue_notice
from calculations.errors import Refusal
from distribution.models import Attempt, Dispatch, Vendor
from distribution.vendors import secret_text, set_vendor
from fixbook.tasks import distribute
from monitoring.alerts import watch
from monitoring.models import Alert
from tests.distribution.calling import example
from tests.market import ADJUSTED, CURVE, MONDAY, SECOND, SET_UP, SONIA, put_people_on_the_log
from tests.servers import spare_port

PAGES = "/governance/setup/distribution/vendors/"


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.got.append((self.path, self.headers, self.rfile.read(int(self.headers["Content-Length"]))))
        self.send_response(self.server.status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()


@pytest.fixture
def receiver():
    with HTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.got, server.status, server.address = [], 204, f"http://127.0.0.1:{server.server_port}/hook?a=b"
        Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


@pytest.fixture
def vendor(market, admin, receiver):
    def save(existing=None, **changes):
        terms = {"name": "A vendor", "channel": "webhook", "address": receiver.address, "live": True}
        return set_vendor(existing, **terms | {"reason": "Contract.", "by": admin, "at": timezone.now()} | changes)

    return save


def is_genuine(secret, headers, body):
    """The manual's own check."""
    exec(example("hmac"), names := {})
    return names["is_genuine"](secret, headers, body)


def announce(*titles, family=None):
    for title in titles:
        issue_notice(Notice.Kind.CHANGE, family and Family.objects.get(key=family), title, "=1+1", None, SET_UP)


def heard(receiver):
    data = [json.loads(body)["data"] for *_, body in receiver.got]
    return [each.get("title") or each["benchmark"] for each in data]


def test_a_webhook_is_signed_sent_once_and_recorded(market, admin, receiver, client, fixbook):
    client.force_login(admin)
    form = {"name": "A vendor", "channel": "webhook", "address": receiver.address, "active": "on", "reason": "Why."}
    (secret,) = re.findall(r"whsec_[^<]+", client.post(f"{PAGES}new/", form).text)
    market.live_day(SONIA, MONDAY)
    distribute()
    distribute()
    assert heard(receiver) == [SONIA, ADJUSTED]
    path, headers, body = receiver.got[0]
    message, entry = json.loads(body), market.publication(SONIA, MONDAY, "3Y").entry_id
    assert (path, headers["webhook-id"]) == ("/hook?a=b", f"entry-{entry}")
    assert [message[name] for name in ("format", "type", "entry")] == [1, "values.published", entry]
    assert {each["tenor"]: each["value"] for each in message["data"]["values"] if each["value"]} == CURVE
    assert [is_genuine(secret, headers, each) for each in (body, body.replace(b"4.100", b"4.101"))] == [True, False]
    record = Attempt.objects.get(dispatch__entry=entry)
    assert (record.delivered, record.digest) == (True, sha256(body).hexdigest())
    page = f"{PAGES}{Vendor.objects.get().pk}/"
    shown = client.get(page).text
    assert (shown.count("Answered 204"), "127.0.0.1" in shown, "/hook" in shown) == (2, True, False)

    assert client.post(f"{page}edit/", form).status_code == 302
    (new,) = re.findall(r"whsec_[^<]+", client.post(f"{page}edit/", form | {"new_secret": "on"}).text)
    announce("News")
    distribute()
    assert [is_genuine(each, *receiver.got[-1][1:]) for each in (secret, new)] == [False, True]
    put_people_on_the_log()
    assert "agree" in fixbook("verify").out


def failing_vendors():
    watch(timezone.now())
    return list(Alert.objects.filter(code="vendor-failing", cleared_at=None))


def test_a_failure_is_retried_ever_more_slowly_and_keeps_the_order(vendor, receiver, clock):
    vendor()
    announce("First", "Second")
    assert failing_vendors() == []
    for receiver.status, wait in zip((500, 302, 404, 429, 503), (15, 30, 60, 120, 240), strict=True):
        distribute()
        clock.shift((wait - 1) * SECOND)
        distribute()
        clock.shift(SECOND)
    assert (heard(receiver), len(failing_vendors())) == (["First"] * 5, 1)
    receiver.status = 200
    distribute()
    assert (heard(receiver)[5:], failing_vendors()) == (["First", "Second"], [])
    assert len({(path, headers["webhook-id"], body) for path, headers, body in receiver.got[:6]}) == 1
    assert [each.delivered for each in Attempt.objects.all()] == [False] * 5 + [True] * 2


def test_a_vendor_that_is_down_holds_up_no_other_and_catches_up(vendor, receiver):
    down = vendor(name="Down", address=f"http://127.0.0.1:{spare_port()}/")
    vendor()
    announce("News")
    distribute()
    assert (heard(receiver), down.dispatches.get().fault) == (["News"], "Connection refused")
    vendor(down, name="Down")
    distribute()
    assert heard(receiver) == ["News"] * 2


def test_a_vendor_gets_its_own_family_from_when_it_was_added_and_loses_nothing_in_a_pause(vendor, receiver):
    announce("Before")
    paused = vendor(family_key="tick", active=False)
    announce("Own", family="tick")
    announce("Another's", family="waterfall")
    announce("For all")
    distribute()
    assert heard(receiver) == []
    vendor(paused, family_key="tick")
    distribute()
    assert heard(receiver) == ["Own", "For all"]


@pytest.mark.parametrize("live", [True, False])
def test_an_unlicensed_vendor_waits_with_the_public(market, errors, vendor, receiver, delay, clock, live):
    delay(120)
    vendor(live=live)
    market.live_day(SONIA, MONDAY)
    errors.republished(errors.corrected({"3Y": "4.139"}))
    announce("Not delayed")
    counts, published = [], market.times(SONIA, MONDAY).publish_at
    for moment in (published + timedelta(hours=2), errors.at + timedelta(hours=2)):
        for each in (moment - SECOND, moment):
            clock.move_to(each)
            distribute()
            counts.append(len(receiver.got))
    assert counts == ([7] * 4 if live else [1, 3, 3, 7])


def test_files_are_signed_and_a_folder_that_fails_is_retried(market, vendor, settings, clock):
    secret, out = secret_text(vendor(channel="files", address="bank")), settings.FIXBOOK_HOME / "out"
    market.live_day(SONIA, MONDAY, CURVE | {"1Y": "-0.250"})
    announce("News")
    out.write_text("In the way.")
    distribute()
    assert [each.delivered for each in Attempt.objects.all()] == [False]
    out.unlink()
    clock.shift(15 * SECOND)
    distribute()
    values, _, notice = written = sorted(out.glob("bank/*.csv"))
    assert values.name == f"{market.publication(SONIA, MONDAY, '1Y').entry_id:010}-{SONIA}-{MONDAY}.csv"
    rows = [next(csv.DictReader(each.read_text().splitlines())) for each in (values, notice)]
    assert (rows[0]["value"], rows[0]["source"], rows[1]["text"]) == ("-0.250", "venue-a", "'=1+1")
    for file in written:
        headers = dict(line.split(": ") for line in file.with_suffix(".csv.sig").read_text().splitlines())
        assert is_genuine(secret, headers, file.read_bytes())
    assert not Dispatch.objects.filter(sent_at=None).exists()


def test_only_an_administrator_sets_an_address_and_only_a_sound_one(vendor, staff, receiver, client):
    known = vendor(name="Known", channel="files", address="bank")
    for change, cause in [
        ({"by": staff["compliance"]}, "Only someone with the role"),
        *(
            ({"address": address}, "starts with https")
            for address in ("http://vendor.invalid/", "https://a:b@vendor.invalid/", "https://", "https://a.invalid:x")
        ),
        ({"channel": "files", "address": "../keys"}, "name of a folder"),
        ({"channel": "files", "address": "bank"}, "Another vendor"),
        ({"existing": known, "live": False}, "keeps its family and its licence"),
    ]:
        with pytest.raises(Refusal, match=cause):
            vendor(**change)
    form = {"name": "Mine", "channel": "webhook", "address": receiver.address, "reason": "Why."}
    for name in ("operator", "compliance", "auditor"):
        client.force_login(staff[name])
        assert [client.post(PAGES + each, form).status_code for each in ("new/", f"{known.pk}/edit/")] == [403] * 2
    assert list(Vendor.objects.values_list("address", flat=True)) == ["bank"]


def test_an_answer_that_trickles_in_is_cut_off(vendor, monkeypatch):
    def trickle(handler):
        with suppress(OSError):
            for byte in b"HTTP/1.1 200 OK\r\nSlow: " + b"." * 200:
                handler.wfile.write(bytes([byte]))
                sleep(0.01)

    monkeypatch.setattr(_Handler, "do_POST", trickle)
    monkeypatch.setattr("distribution.sending._TIMEOUT_SECONDS", 0.3)
    vendor()
    announce("One")
    distribute()
    assert list(Attempt.objects.values_list("delivered", "outcome")) == [(False, "TimeoutError")]
