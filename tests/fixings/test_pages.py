import csv
from datetime import date

import pytest
import time_machine

from audit.models import LogEntry
from benchmarks.rulebook import Rulebook
from fixings import schedule
from fixings.board import board
from fixings.models import HoldProposal, Secret
from people.models import Role
from tests.market import ADJUSTED, CURVE, EURIBOR, MONDAY, SECOND, SET_UP, SONIA, TICKS, TUESDAY

PUBLIC = ["/", "/benchmarks/", "/notices/", "/notices/?download=csv"] + [
    f"/benchmarks/{key}/{rest}" for key in (SONIA, ADJUSTED) for rest in ("", "?tenor=3Y", "history.csv", f"{TUESDAY}/")
]


def everything(client, paths):
    return " ".join(client.get(path).getvalue().decode() for path in paths)


def test_nothing_unpublished_reaches_the_public(market, client):
    market.live_day(SONIA, MONDAY)
    market.calculate(SONIA, TUESDAY, CURVE | {"1Y": "4.011", "3Y": "4.777"})
    secret, run = Secret.objects.get(fixing_date=TUESDAY).secret, market.determination(SONIA, TUESDAY, "1Y").run
    seen = everything(client, PUBLIC)
    assert [text for text in ("4.300", "4.011", "4.777", secret, run.seed) if text in seen] == ["4.300"]

    market.tick(SONIA, run.late_after + SECOND)
    seen = everything(client, PUBLIC)
    assert [text for text in ("4.011", "4.777", "4.998", secret) if text in seen] == ["4.011", secret]
    assert "Delayed" in client.get(f"/benchmarks/{SONIA}/").text


def test_staff_see_no_secret_before_publication(market, client, person):
    market.calculate(SONIA, MONDAY)
    value = market.determination(SONIA, MONDAY, "3Y")
    client.force_login(person("all", *Role))
    entries = [f"/audit/{position}/" for position in LogEntry.objects.values_list("position", flat=True)]
    seen = everything(client, [value.get_absolute_url(), value.run.get_absolute_url(), *entries])
    assert value.run.secret.commitment in seen
    assert value.run.secret.secret not in seen
    assert value.run.seed not in seen


def test_a_committee_member_sees_only_published_values(market, client, person):
    held = market.hold()
    client.force_login(person("member", Role.MEMBER))
    entry = LogEntry.objects.get(action="value.held")
    seen = everything(client, [held.run.get_absolute_url(), "/audit/", "/audit/?download=csv", f"/audit/{entry.pk}/"])
    assert ("4.300" in seen, "4.777" in seen, "67.7" in seen) == (True, False, False)
    assert client.get(held.get_absolute_url()).status_code == 403
    neighbour = client.get(market.determination(SONIA, TUESDAY, "2Y").get_absolute_url())
    assert (neighbour.status_code, "4.777" in neighbour.text) == (200, False)


def test_a_role_covers_its_family_alone(market, client, person):
    held = market.hold()
    client.force_login(person("operator", Role.OPERATOR, family="tick"))
    assert client.get(held.run.get_absolute_url()).status_code == 403
    for path in ("/fixings/", "/fixings/runs/", "/fixings/input/", "/audit/"):
        assert "SONIA" not in client.get(path).text.partition("<tbody>")[2]


def test_a_value_is_explained_with_each_level_that_failed(market, client, person):
    market.deliver(EURIBOR, MONDAY, size=10)
    market.live_day(EURIBOR, MONDAY, venue="d2c-a", dealer="<b>bank")
    client.force_login(person("auditor", Role.AUDITOR))
    page = client.get(market.determination(EURIBOR, MONDAY, "3Y").get_absolute_url()).text
    assert page.count("Dropped: too thin, 10 million bid and 10 million offered") == 24
    assert page.count('<circle class="kept"') == 24
    assert "Level 2, from d2c-a" in page
    assert "<b>" not in page


def test_a_refused_step_keeps_what_was_typed(market, client, person):
    path = market.hold().get_absolute_url()
    client.force_login(person("operator", Role.OPERATOR))
    assert client.post(path, {"action": "release", "reason": "First click"}).status_code == 302
    page = client.post(path, {"action": "release", "reason": "Second click"}).text
    assert ("already made a proposal" in page, "Second click" in page) == (True, True)
    proposal = HoldProposal.objects.get()
    assert "own proposal" in client.post(path, {"proposal": proposal.pk, "verdict": "approve", "reason": "Mine"}).text


def test_the_download_has_what_the_filters_leave(market, client):
    market.live_day(TICKS, MONDAY, {"1Y": "-0.1234"})
    market.live_day(TICKS, TUESDAY, {"1Y": "-0.125"})
    text = client.get(f"/benchmarks/{TICKS}/history.csv?tenor=1Y&last={MONDAY}").getvalue().decode()
    assert list(csv.reader(text.splitlines()))[1:] == [
        ["2026-03-02", "1Y", "-0.123", "1", "primary", "1.0", "1", "", "", "", "2026-03-02T10:15:00.000000Z"]
    ]
    assert client.get(f"/benchmarks/{TICKS}/history.csv?first=01/02/2026").status_code == 400
    assert ">-0.2<" in client.get(f"/benchmarks/{TICKS}/").text


def test_simulated_input_brings_a_banner(market, client):
    market.live_day(TICKS, MONDAY, {"1Y": "2"})
    market.ingest(SONIA, market.file(SONIA, MONDAY), name="simulated-day.csv")
    market.tick(SONIA, market.times(SONIA, MONDAY).publish_at)
    assert ["Simulated data" in client.get(f"/benchmarks/{key}/").text for key in (TICKS, ADJUSTED)] == [False, True]


def test_the_board_follows_a_day(market):
    def states(at, day=None):
        rulebook = Rulebook()
        return " ".join(map(str, board(rulebook, [rulebook.benchmark(SONIA)], day, at)[0].states))

    times = market.times(SONIA, MONDAY)
    assert (states(SET_UP), states(times.window_end)) == ("Due", "Waiting for input")
    assert states(times.late_after + SECOND) == "Waiting for input Late"
    market.deliver(SONIA, MONDAY)
    assert states(times.window_end) == "Input received"
    market.tick(SONIA, times.calculate_at)
    assert states(times.calculate_at) == "Ready to publish"
    run = market.hold().run
    assert (states(run.publish_at, MONDAY), states(run.publish_at)) == ("Published", "Held")
    assert states(run.late_after + SECOND) == "Held Late"
    assert (states(SET_UP, date(2026, 3, 1)), states(SET_UP, date(2026, 2, 27))) == ("No fixing", "Not scheduled")


@pytest.mark.parametrize(("silent_for", "status", "word"), [(5, 200, "ok"), (61, 503, "down")])
def test_health_notices_a_silent_schedule(db, client, silent_for, status, word):
    schedule.beat(SET_UP)
    with time_machine.travel(SET_UP + silent_for * SECOND, tick=False):
        response = client.get("/health")
    assert response.status_code == status
    assert response.json() == {"status": word, "database": "ok", "broker": "not used", "schedule": word}


@pytest.mark.parametrize("query", ["page=0", "page=99", "page=x", "first=never", "benchmark=%00", "date=0001-01-01"])
def test_odd_queries_get_a_page(market, client, person, query):
    market.live_day(SONIA, MONDAY)
    client.force_login(person("auditor", Role.AUDITOR))
    for path in ("/audit/", "/notices/", "/fixings/", "/fixings/runs/", "/fixings/input/", f"/benchmarks/{SONIA}/"):
        assert client.get(f"{path}?{query}").status_code == 200


def test_a_failed_level_does_not_show_a_member_the_held_value_that_it_read(market, client, person):
    market.live_day(SONIA, MONDAY, {"2Y": "4.000", "4Y": "4.200"})
    market.live_day(SONIA, TUESDAY, {"2Y": "4.777", "4Y": "4.200"})
    path = market.determination(SONIA, TUESDAY, "3Y").get_absolute_url()
    for role, shown in ((Role.SECRETARY, False), (Role.AUDITOR, True)):
        client.force_login(person(role.value, role))
        response = client.get(path)
        assert (response.status_code, "4.777" in response.text) == (200, shown)
