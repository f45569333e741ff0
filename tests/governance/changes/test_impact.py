from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from audit import log
from benchmarks.rulebook import Rulebook
from calculations.errors import Refusal
from calculations.rounding import value_text
from fixbook.demo.cases import changes as demo
from fixings.impact import recalculate
from governance.changes import drafting
from governance.changes.assessing import measure
from governance.changes.models import Change
from tests.governance.changes.drafts import NOW
from tests.governance.steps import take
from tests.market import ADJUSTED, CURVE, MONDAY, SECOND, SONIA, TUESDAY, WEDNESDAY, quotes


@pytest.fixture
def thinning(market):
    """3Y is quoted in 1,000 on Monday, and then only in 500, while it rises a basis point a day."""
    market.live_day(SONIA, MONDAY, size=1000)
    for day, mid in ((TUESDAY, "4.110"), (WEDNESDAY, "4.120")):
        market.live_day(SONIA, day, CURVE | {"3Y": mid})


def test_the_same_rules_and_seed_give_the_published_values(market):
    start = market.times(SONIA, MONDAY).window_start
    # The price moves within each block, so the value depends on the snapshot times.
    books = [quotes(start + n * SECOND, {"3Y": f"4.{n * 37 % 100:02}"}).partition(b"\n") for n in range(120)]
    market.ingest(SONIA, b"\n".join([books[0][0], b"".join(book[2] for book in books)]))
    market.tick(SONIA, market.times(SONIA, MONDAY).publish_at)
    rulebook, logged = Rulebook(), log.length()
    rules = {key: rulebook.nearest_methodology(rulebook.benchmark(key), MONDAY) for key in (ADJUSTED, SONIA)}
    values = recalculate(rulebook, rules, MONDAY, MONDAY)
    for key in rules:
        assert value_text(values[key][MONDAY]["3Y"].value) == market.publication(key, MONDAY, "3Y").value != ""
    assert log.length() == logged


def test_the_drafts_own_values_carry_to_the_next_day_and_to_derived_benchmarks(thinning, drafts, client):
    change = drafts.assess(drafts.edit(drafts.propose(), {"3Y": "600"}))
    rows = {
        key: [row[3:] for row in change.assessment.rows if (row[0], row[2]) == (key, "3Y")] for key in (SONIA, ADJUSTED)
    }
    assert rows[SONIA][:2] == [["4.100", "1", "4.100", "1", "0"], ["4.110", "1", "4.100", "3", "-1"]]
    # Wednesday starts from Tuesday's value under the draft, which is Level 3, and not from the published one.
    assert rows[SONIA][2][:2] == ["4.120", "1"] and rows[SONIA][2][2] != "4.110"
    assert (rows[ADJUSTED][0][4], rows[ADJUSTED][1][4]) == ("0", "-1")
    client.force_login(drafts.staff["oc-member"])
    page = client.get(change.get_absolute_url()).text
    assert "2026-03-03, To a later level: 1" in page and "<ins>600</ins>" in page and "A &lt;new&gt; size" in page
    figures = b"".join(client.get(f"{change.get_absolute_url()}impact.csv").streaming_content).decode()
    assert f"{SONIA},2026-03-03,3Y,4.110,1,4.100,3,-1\n" in figures
    drafts.edit(change, {"3Y": "400"})
    assert "assessment is stale" in client.get(change.get_absolute_url()).text
    assert client.get(f"{change.get_absolute_url()}impact.csv").status_code == 404


def test_a_day_with_a_held_value_is_left_out(market, drafts):
    market.hold()
    change = drafts.assess(drafts.edit(drafts.propose(), decimals=4))
    assert {row[1] for row in change.assessment.rows} == {"2026-03-02"}


def test_a_moved_window_reads_the_files_that_cover_it(market, drafts):
    market.live_day(SONIA, MONDAY)
    market.ingest(SONIA, quotes(market.times(SONIA, MONDAY).window_start - 3600 * SECOND, {"3Y": "4.150"}))
    change = drafts.assess(drafts.edit(drafts.propose(), window_end="10:00:00"))
    assert [SONIA, "2026-03-02", "3Y", "4.100", "1", "4.150", "1", "5"] in change.assessment.rows


def test_an_assessment_of_an_earlier_draft_or_an_unsound_period_is_refused(drafts):
    change = drafts.edit(drafts.propose(), {"3Y": "600"})
    assessment = measure(change, MONDAY, TUESDAY, NOW)
    assert "its impact is not known" in assessment.findings
    with pytest.raises(Refusal, match="edited while"):
        drafting.assess(drafts.edit(change, {"3Y": "700"}), assessment=assessment, **drafts.operator)
    for first in (NOW.date() + timedelta(days=1), MONDAY - timedelta(days=400)):
        with pytest.raises(Refusal, match="Choose a period"):
            drafts.assess(change, first)


def test_the_page_recalculates_outside_the_write_lock(drafts, client, monkeypatch):
    change, depths = drafts.edit(drafts.propose(), {"3Y": "600"}), []
    monkeypatch.setattr(
        drafting, "measure", lambda *given: depths.append(len(connection.atomic_blocks)) or measure(*given)
    )
    take(client, drafts.staff["operator"], change, "assess", first_day=MONDAY, last_day=TUESDAY)
    assert (change.state, depths) == ("assessed", [len(connection.atomic_blocks)])


def test_pages_make_a_fixed_number_of_queries(thinning, drafts, client):
    change = drafts.assess(drafts.edit(drafts.propose(), {"3Y": "600"}), WEDNESDAY)
    client.force_login(drafts.staff["auditor"])

    def queries():
        with CaptureQueriesContext(connection) as made:
            for path in ("/governance/changes/", change.get_absolute_url(), f"{change.get_absolute_url()}edits/"):
                assert client.get(path).status_code == 200
        return len(made)

    queries()
    few = queries()
    drafts.assess(drafts.edit(drafts.edit(change, {"2Y": "700"}), key="usd-sofr-1100", decimals=4))
    drafts.propose()
    assert queries() == few


def test_the_demos_case_awaits_the_second_body(drafts):
    demo.create(drafts.staff, NOW)
    assert Change.objects.get().motions.get(outcome="").body.key == "igf"
