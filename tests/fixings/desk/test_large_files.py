import pytest

from audit import log
from benchmarks.rulebook import Rulebook
from calculations.engines.desk.ledger import Ledger
from calculations.errors import Refusal
from fixings.deliveries import receive
from fixings.desk import files
from fixings.models import Delivery
from tests.desk import SWAP, at, events

pytestmark = pytest.mark.once


def trades(hour, count):
    return events(*(f"{hour}:{n:02},trade,t{hour}-{n},10Y,,2.500,200,client-a,client-b" for n in range(count)))


def test_one_delivery_takes_only_so_many_events_in_all_its_files(desk, monkeypatch):
    monkeypatch.setattr(files, "MOST_EVENTS", 3)
    rulebook, before = Rulebook(), Delivery.objects.count()
    parts = [("a.csv", trades(10, 3)), ("b.csv", trades(11, 1))]
    with pytest.raises(Refusal, match=r"4 desk events, and at most 3 .* Split them"):
        receive(rulebook, rulebook.benchmark(SWAP), parts, Delivery.Channel.COMMAND, None, at("12:00"))
    assert Delivery.objects.count() == before
    assert all(desk.load(content, at("12:00")).is_new for _, content in parts)


@pytest.mark.parametrize(("started", "sent"), [("", "12:00"), ("", "19:00"), ("11:59", "12:00"), ("11:59", "19:00")])
def test_no_check_of_a_file_is_silent_under_the_lock(desk, monkeypatch, started, sent):
    """The day's screen is yet to start, was never shown, is running, or has closed."""
    desk.load(trades(10, 5), at("11:00"))
    if started:
        desk.run_to(started)
    silences, fault = [0], Ledger.fault

    def audibly(items):
        for item in items:
            silences.append(0)
            yield item

    def counted_fault(ledger, event):
        silences[-1] += 1
        return fault(ledger, event)

    monkeypatch.setattr(log, "audibly", audibly)
    monkeypatch.setattr(Ledger, "fault", counted_fault)
    desk.load(trades(11, 5), at(sent))
    assert 0 < max(silences) < 5
