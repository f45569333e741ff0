import csv
from datetime import date, timedelta

import pytest
import time_machine

from benchmarks.models import Family
from fixings import holds
from governance.action_items import services as actions
from governance.action_items.models import ActionItem
from governance.models import Case
from governance.oversight.figures import _share
from governance.oversight.periods import Period
from tests.market import CURVE, MONDAY, SECOND, SET_UP, SONIA, TUESDAY

NOW = SET_UP + timedelta(days=10)
PAGE = "/governance/dashboard/?first=2026-03-02&last=2026-03-12"


@pytest.fixture
def figures(client, staff):
    def download(key, more=""):
        client.force_login(staff["oc-chair"])
        lines = client.get(f"{PAGE}&download={key}{more}").getvalue().decode("utf-8-sig").splitlines()
        return {label: row for label, *row in csv.reader(lines)}

    with time_machine.travel(NOW):
        yield download


def test_the_figures_count_what_was_published(market, staff, figures):
    held = market.hold()
    later = market.times(SONIA, TUESDAY).late_after + SECOND
    assert figures("holds")["2026-03-02"] == ["0", "0", "0", "1"]
    proposal = holds.propose(held, "release", "Sound.", staff["operator"], later)
    holds.decide(proposal, True, "Agreed.", staff["compliance"], lambda: later)

    assert figures("holds") == {
        "Week from": ["Released", "Withheld", "Ended otherwise", "Undecided"],
        "2026-03-02": ["1", "0", "0", "0"],
        "2026-03-09": ["0", "0", "0", "0"],
    }
    assert figures("timeliness")["2026-03-02"][1] == "2"  # 3Y, and the adjusted rate that waited for it
    levels = figures("levels")
    assert dict(zip(levels["Week from"], levels["2026-03-02"], strict=True))["Level 1"] == str(2 * len(CURVE))
    assert figures("sources")["venue-a"] == [str(2 * len(CURVE)), "0"]
    assert figures("timeliness", "&family=tick")["2026-03-02"] == ["0", "0"]


def test_complaints_are_only_counted_and_overdue_work_is_named(client, staff, figures):
    Case.objects.create(reference="X-1", kind="complaints", title="A secret", opened_at=SET_UP, due_on=MONDAY)
    for title, due_on in (("Ring the venue", MONDAY), ("Not yet due", NOW.date())):
        actions.workflow.open(ActionItem(title=title, due_on=due_on), staff["secretary"], SET_UP)
    assert figures("complaints")["2026-03-02"] == ["0", "1"]
    assert figures("overdue")["Action"] == ["0", "1", "0"]
    page = client.get(PAGE).text
    assert [words in page for words in ("Ring the venue", "Not yet due", "A secret", "X-1")] == [True, *[False] * 3]


def test_a_person_sees_only_their_families(client, market, person):
    market.live_day(SONIA, MONDAY)
    client.force_login(person("narrow", "compliance", family="tick"))
    assert "0 of 0 values" in client.get(PAGE).text
    assert "Select a valid choice" in client.get(f"{PAGE}&family={Family.objects.first().key}").text
    assert "must not end before" in client.get(f"{PAGE}&last=2026-01-01").text


@pytest.mark.parametrize(
    ("first", "last", "labels"),
    [
        (date(2026, 3, 4), date(2026, 3, 9), ["2026-03-04", "2026-03-09"]),
        (date(2025, 6, 30), date(2026, 2, 1), [*(f"2025-{month:02}" for month in range(6, 13)), "2026-01", "2026-02"]),
        (date(2022, 6, 30), date(2026, 1, 1), ["2022", "2023", "2024", "2025", "2026"]),
    ],
)
def test_a_period_is_cut_to_suit_its_length(first, last, labels):
    assert Period(first, last).labels == labels


def test_a_share_is_never_rounded_to_all_or_none():
    shares = [_share(part, 10_000, "late") for part in (0, 1, 9_999, 10_000)]
    assert shares == ["0.0% late", "Under 0.1% late", "Over 99.9% late", "100.0% late"]
