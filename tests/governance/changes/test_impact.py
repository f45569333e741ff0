from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from backtests.models import Backtest
from calculations.errors import Refusal
from fixbook.demo.cases import changes as demo
from governance.changes import drafting
from governance.changes.assessing import measure_if_quick, question_of
from governance.changes.models import Change
from tests.backtests.test_background import worked
from tests.governance.changes.drafts import NOW
from tests.governance.steps import take
from tests.market import ADJUSTED, MONDAY, SECOND, SONIA, TUESDAY, WEDNESDAY, quotes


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
    assert f"{SONIA},2026-03-03,3Y,4.110,1,4.100,3,-1,back-test\n" in figures
    assert client.get(f"{change.get_absolute_url()}impact.xlsx").content.startswith(b"PK")
    drafts.edit(change, {"3Y": "400"})
    assert "assessment is stale" in client.get(change.get_absolute_url()).text
    assert client.get(f"{change.get_absolute_url()}impact.csv").status_code == 404


def test_a_long_period_is_assessed_in_the_background_unless_the_draft_changes(thinning, drafts, client, small_parts):
    change = drafts.edit(drafts.propose(), {"3Y": "600"})
    quick = drafts.assess(change).assessment.rows
    for size in ("600", "700"):
        drafts.edit(drafts.edit(change, {"3Y": "1"}), {"3Y": "600"})
        take(client, drafts.staff["operator"], change, "assess", first_day="2016-03-04", last_day=WEDNESDAY)
        page = client.get(change.get_absolute_url()).text
        assert change.state == "draft" and "The back-test has started" in page and "Waiting to start" in page
        if size == "700":
            drafts.edit(change, {"3Y": size})
        worked(Backtest.objects.latest("pk"), timezone.now())
        change.refresh_from_db()
        assert (change.state, change.assessment.rows) == ("assessed" if size == "600" else "draft", quick)
    assert "edited while its impact was being assessed" in client.get(change.get_absolute_url()).text


def test_a_held_value_is_left_out(market, drafts):
    market.hold()
    change = drafts.assess(drafts.edit(drafts.propose(), decimals=4))
    assert {row[1] for row in change.assessment.rows if row[2] == "3Y"} == {"2026-03-02"}
    assert "1 value left out, as held" in change.assessment.findings


def test_a_moved_window_reads_the_files_that_cover_it(market, drafts):
    market.live_day(SONIA, MONDAY)
    market.ingest(SONIA, quotes(market.times(SONIA, MONDAY).window_start - 3600 * SECOND, {"3Y": "4.150"}))
    change = drafts.assess(drafts.edit(drafts.propose(), window_end="10:00:00"))
    assert [SONIA, "2026-03-02", "3Y", "4.100", "1", "4.150", "1", "5"] in change.assessment.rows


def test_an_assessment_of_an_earlier_draft_or_an_unsound_period_is_refused(drafts):
    change = drafts.edit(drafts.propose(), {"3Y": "600"})
    assessment = measure_if_quick(change, question_of(change, MONDAY, TUESDAY, NOW), NOW)
    assert "its impact is not known" in assessment.findings
    with pytest.raises(Refusal, match="edited while"):
        drafting.assess(drafts.edit(change, {"3Y": "700"}), assessment=assessment, **drafts.operator)
    for first in (NOW.date() + timedelta(days=1), MONDAY - timedelta(days=10_000)):
        with pytest.raises(Refusal, match=r"Choose a period|at most 25 years"):
            drafts.assess(change, first)


def test_the_page_recalculates_outside_the_write_lock(drafts, client, monkeypatch):
    change, depths = drafts.edit(drafts.propose(), {"3Y": "600"}), []
    monkeypatch.setattr(
        drafting,
        "measure_if_quick",
        lambda *given: depths.append(len(connection.atomic_blocks)) or measure_if_quick(*given),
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
    queries()
    assert queries() == few


def test_the_demos_case_awaits_the_second_body(drafts):
    demo.create(drafts.staff, NOW)
    assert Change.objects.get().motions.get(outcome="").body.key == "igf"
