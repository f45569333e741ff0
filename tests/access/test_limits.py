from datetime import UTC, datetime, timedelta
from ipaddress import ip_network

import pytest
import time_machine

from distribution.tokens import issue_token
from fixbook.access.models import Tally
from people.models import Role
from tests.access.people import code_for, enrolled, give_code, give_password

NOON = datetime(2026, 3, 2, 12, 0, 15, tzinfo=UTC)


@pytest.fixture(autouse=True)
def clock(db):
    with time_machine.travel(NOON, tick=False) as clock:
        yield clock


def test_five_wrong_passwords_close_an_account_for_five_minutes_from_anywhere(person, clock):
    person("ann")
    for number in range(5):
        assert "do not match" in give_password("ann", "guess", REMOTE_ADDR=f"192.0.2.{number}").page.text
    assert "too many" in give_password("ann", HTTP_HOST="localhost").page.text
    assert "192.0.2" not in str(list(Tally.objects.values()))
    clock.shift(301)
    assert give_password("ann").page.status_code == 302


def test_codes_cannot_be_guessed_by_signing_in_afresh(person):
    person("ann", Role.OPERATOR)
    key = enrolled("ann").key
    for _ in range(5):
        give_code(give_password("ann"), "guess")
    assert "too many" in give_code(give_password("ann"), code_for(key)).text


def test_one_address_has_twenty_failures_a_minute_whatever_it_says_of_itself(settings):
    settings.TRUSTED_PROXIES = [ip_network("10.0.0.0/24")]

    def refused(name, peer, forwarded):
        return "too many" in give_password(name, REMOTE_ADDR=peer, HTTP_X_FORWARDED_FOR=forwarded).page.text

    assert not any(refused(f"u{n}", "10.0.0.1", f"192.0.2.{n}, 2001:db8::{n}, 10.0.0.2") for n in range(20))
    assert refused("other", "10.0.0.1", "[2001:db8::ff]:4000")
    assert refused("other", "2001:db8::1", "192.0.2.99")
    assert not refused("other", "10.0.0.1", "192.0.2.99")


def test_the_api_limits_only_anonymous_callers_from_elsewhere(client, settings, clock):
    settings.API_CALLS_A_MINUTE = 2
    token = issue_token(name="A system", scopes=["live"], days=1, by=None, at=NOON)

    def calls(address, **headers):
        return [client.get("/api/v1/benchmarks", REMOTE_ADDR=address, headers=headers).status_code for _ in range(3)]

    assert calls("192.0.2.1") == [200, 200, 429]
    assert client.get("/api/v1/notices", REMOTE_ADDR="192.0.2.1")["Retry-After"] == "45"
    assert calls("192.0.2.2", Authorization="Bearer guess") == [401, 401, 429]
    assert calls("192.0.2.1", Authorization=f"Bearer {token}") == calls("127.0.0.1") == [200] * 3
    clock.shift(timedelta(minutes=1))
    assert calls("192.0.2.1") == [200, 200, 429]
    settings.API_CALLS_A_MINUTE = 0
    assert calls("192.0.2.1") == [200] * 3
