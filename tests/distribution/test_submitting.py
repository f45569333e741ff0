import gzip
from unittest.mock import Mock

import pytest

from audit import log
from fixings import deliveries
from fixings.models import Delivery, DeskEvent
from marketdata.models import Source
from marketdata.reading.streams import ScratchFailed
from marketdata.storage import StorageFailed
from people.models import User
from tests.desk import SWAP, at
from tests.market import ADJUSTED, CURVE, MONDAY, SONIA, TICKS, at_level


def trade(name, clock, price, **more):
    terms = {"tenor": "10Y", "price": price, "size": "200", "client": "client-a", "counterparty": "client-b"}
    return {"timestamp": at(clock).isoformat(), "event": "trade", "id": name} | terms | more


def test_input_sent_twice_is_stored_once_and_is_published(market, holder, clock):
    venue, file, times = holder("input", source="venue-a"), market.file(SONIA, MONDAY), market.times(SONIA, MONDAY)
    market.tick(SONIA, times.window_start.replace(minute=45))
    clock.move_to(times.window_end)
    first, entries = venue.send(SONIA, file), log.length()
    again = venue.send(SONIA, file, name="again.csv")
    assert (first.status_code, again.status_code, log.length()) == (201, 200, entries)
    assert first.json()["days"] == again.json()["days"] == {str(MONDAY): 10}
    assert Delivery.objects.get().token.startswith("A system")
    market.tick(SONIA, times.publish_at)
    assert market.published(SONIA, MONDAY) == at_level("1")
    assert venue.send(SONIA, market.file(SONIA, MONDAY, CURVE | {"3Y": "4.2"})).json()["late_for"] == [str(MONDAY)]


def test_a_source_submits_only_as_itself(market, holder):
    venue, own = holder("input", source="venue-a"), market.file(SONIA, MONDAY)
    other = market.file(SONIA, MONDAY, venue="venue-b")
    for content in (other, own + other.partition(b"\n")[2]):
        answer = venue.send(SONIA, content)
        assert (answer.status_code, "sends only as venue-a" in answer.text) == (403, True)
    assert not Delivery.objects.exists()


def test_the_same_unnamed_file_from_two_sources_is_each_one_s_own(market, holder):
    for source in ("primary", "secondary"):
        file = b"timestamp,mid\n2026-03-02 10:58:01,2.5\n"
        assert holder("input", source=source).send(TICKS, file, tenor="1Y", timezone="Europe/Paris").status_code == 201
    assert sorted(each.stored.sources for each in Delivery.objects.all()) == [["primary"], ["secondary"]]


def test_unfit_input_is_refused_and_nothing_is_stored(market, desk, holder):
    venue, file, before = holder("input", source="venue-a"), market.file(SONIA, MONDAY), Delivery.objects.count()
    answers = [
        venue.send(SONIA, b""),
        venue.send(SONIA, file.replace(b"4.095", b"four")),
        venue.send(ADJUSTED, file),
        venue.send(SWAP, file),
        *(
            venue.send(SONIA, file.replace(b"+00:00", b""), timezone=zone)
            for zone in ("Nowhere", "\0", "Europe", "localtime")
        ),
        *(venue.send(SONIA, file, name=name) for name in ("simulated-a.csv", "a/simulated-a.csv")),
        venue.send(SONIA, file, tenor="soon"),
    ]
    Source.objects.filter(key="venue-a").update(active=False)
    answers.append(venue.send(SONIA, file))
    assert ([each.status_code for each in answers], Delivery.objects.count()) == ([422] * 12, before)


@pytest.mark.parametrize("started", [False, True])
def test_desk_events_sent_again_count_once(desk, holder, clock, api, started):
    feed, one, two = holder("desk", person="desk-head"), trade("a", "10:00", "2.510"), trade("b", "10:01", "2.520")
    if started:
        desk.run_to("09:59")
    clock.move_to(at("10:00"))
    assert [feed.enter(SWAP, one).status_code for _ in range(2)] == [201, 200]
    clock.move_to(at("10:01"))
    assert feed.enter(SWAP, one, two).status_code == 201
    assert feed.enter(SWAP, two | {"price": "2.521"}).status_code == 422
    desk.run_to("10:02")
    clock.move_to(at("10:02"))
    assert [each.name for each in DeskEvent.objects.filter(day=desk.day(), kind="trade").order_by("number")] == [*"ab"]
    shown = [api.read(f"benchmarks/{SWAP}/screen", **query)["mids"] for query in ({"at": at("10:00:30")}, {})]
    assert [float(mid["mid"]) for mids in shown for mid in mids if mid["tenor"] == "10Y"] == [2.51, 2.52]
    assert float(desk.close()["10Y"]) == 2.52


def test_desk_events_are_taken_together_and_only_for_someone_nominated(desk, holder, person, clock):
    desk.run_to("09:59")
    clock.move_to(at("10:00"))
    feed, sound = holder("desk", person="desk-head"), trade("a", "10:00", "2.510")
    for fault in ({"client": "nobody"}, {"event": "judgement"}, {"by": "compliance"}, {"price": "9.510"}):
        assert feed.enter(SWAP, sound, sound | {"id": "b"} | fault).status_code == 422, fault
    newcomer = holder("desk", person=person("newcomer", "desk-staff").username)
    assert [each.enter(SWAP, sound).status_code for each in (newcomer, holder("input", source="primary"))] == [403] * 2
    assert not DeskEvent.objects.filter(day=desk.day(), kind="trade").exists()
    assert feed.enter(SWAP, sound | {"price": "9.510", "confirmed": True}).status_code == 201
    User.objects.filter(username="desk-head").update(is_active=False)
    assert feed.enter(SWAP, sound).status_code == 401


def test_long_hints_are_stored(market, holder):
    file, hints = b"timestamp,mid\n2026-03-02 10:58:01,2.5\n", {"tenor": "1Y".ljust(200), "timezone": "UTC".ljust(200)}
    assert holder("input", source="primary").send(TICKS, file, **hints).status_code == 201


def test_an_event_in_no_window_or_twice_in_a_request_refuses_it(desk, holder, clock):
    clock.move_to(at("10:00"))
    feed, sound = holder("desk", person="desk-head"), trade("a", "10:00", "2.510")
    on_sunday = sound | {"id": "b", "timestamp": "2026-03-01T10:00:00Z"}
    assert "row 3: its time is in no day's window" in feed.enter(SWAP, sound, on_sunday).json()["detail"]
    assert "already been used" in feed.enter(SWAP, sound, sound).json()["detail"]
    assert not Delivery.objects.filter(channel="api").exists()


def test_a_refusal_from_before_the_api_has_a_detail_too(desk, holder, settings):
    feed = holder("desk", person="desk-head")
    answers = [feed.get("absent"), feed.get(f"benchmarks/{SWAP}/events")]
    for limit in ("DATA_UPLOAD_MAX_MEMORY_SIZE", "MAXIMUM_FORM_BYTES"):
        setattr(settings, limit, 10)
        answers.append(feed.enter(SWAP, trade("a", "10:00", "2.510")))
    assert [(each.status_code, [*each.json()]) for each in answers] == [(n, ["detail"]) for n in (404, 405, 413, 413)]
    assert answers[1]["Allow"] == "POST"


def test_a_vendor_s_packed_file_comes_with_options(market, holder):
    file = b"#RIC,Date-Time,Type,Bid Price,Ask Price\nA=,02/03/2026 09:58:01Z,Quote,2.5,2.6\nB=,,Trade,,\n"
    venue, options = holder("input", source="primary"), {"instrument": ["A==2Y"], "date_order": "day-first"}
    answer = venue.send(TICKS, gzip.compress(file), **options).json()
    assert (answer["read"], answer["disregarded"], answer["days"]) == (
        2,
        {"that are not quotes ('trade')": 1},
        {str(MONDAY): 1},
    )
    assert venue.send(TICKS, file, date_order="either").status_code == 422


@pytest.mark.parametrize(("step", "failure"), [("store_files", StorageFailed), ("read_market_file", ScratchFailed)])
def test_a_failure_of_the_servers_own_asks_for_the_file_again_and_names_nothing(
    market, holder, monkeypatch, step, failure
):
    feed, file = holder("input", source="venue-a"), market.file(SONIA, MONDAY)
    monkeypatch.setattr(deliveries, step, Mock(side_effect=failure("The bucket private-name failed.")))
    answer = feed.send(SONIA, file)
    assert (answer.status_code, "Send it again" in answer.text, "private-name" in answer.text) == (503, True, False)
    assert not Delivery.objects.exists()
