from datetime import UTC, date, datetime

import pytest
import time_machine

from audit import log
from backtests.models import Backtest
from benchmarks.rulebook import Rulebook
from calculations.errors import Refusal
from fixings import holds
from fixings.clock import stopped_at
from fixings.models import Publication, Run
from people.models import Role
from tests.backtests.conftest import WITHOUT_3Y, of_tenor, restless
from tests.backtests.test_background import PERIOD, worked
from tests.desk import SWAP
from tests.fixings.test_importing import FRIDAY, imported
from tests.governance.changes.drafts import Drafts
from tests.market import ADJUSTED, CURVE, MONDAY, SECOND, SONIA, THURSDAY, TICKS, TUESDAY, WEDNESDAY, quotes

WEEK = f"--from {MONDAY} --to {THURSDAY}"


def places(rows):
    return {(row["date"], row["tenor"]): (row["value"], row["level"]) for row in rows if row["note"] != "no input"}


def published(key):
    rows = (
        Publication.objects.current().filter(benchmark__key=key).values_list("fixing_date", "tenor", "value", "level")
    )
    return {(str(day), tenor): (value, level) for day, tenor, value, level in rows}


def test_it_equals_every_published_value_of_the_demo_on_any_number_of_workers(demo, backtest, small_parts):
    logged, keys = log.length(), set(Run.objects.values_list("benchmark__key", flat=True))
    for key in keys:
        first, *_, last = sorted(day for day, _ in published(key)) * 2 or ["2026-06-01"] * 2
        assert places(backtest(f"{key} --from {first} --to {last}")) == published(key)
    assert {"1", "2", "none", "derived", "desk", "judgement"} <= set(
        Publication.objects.values_list("level", flat=True)
    )
    line = f"{ADJUSTED} --from 2026-06-01 --to 2026-06-10 --seed 01"
    assert backtest(f"{line} --workers 1") == backtest(f"{line} --workers 2") == backtest(f"{line} --workers 5")
    assert log.length() == logged


def test_each_run_keeps_its_own_seed_and_level_3_is_carried(market, backtest):
    times = market.times(SONIA, MONDAY)
    market.ingest(SONIA, restless(times.window_start))
    market.tick(SONIA, times.publish_at)
    market.live_day(SONIA, TUESDAY, WITHOUT_3Y)
    rows = backtest(f"{SONIA} --from {MONDAY} --to {TUESDAY}")
    assert places(rows) == published(SONIA) and [level for _, level in of_tenor(rows)] == ["1", "3"]
    assert {row["label"] for row in rows} == {"back-test"} and "nothing here has been published" in backtest.said
    assert "--seed" not in backtest.said
    assert backtest(f"{SONIA} --from {MONDAY} --to {TUESDAY} --seed 01") == rows
    assert "--seed was not used" in backtest.said


def test_the_seed_that_it_prints_repeats_a_period_of_run_and_unrun_days(market, backtest):
    friday, times = date(2026, 2, 27), market.times(SONIA, MONDAY)
    market.ingest(SONIA, restless(market.times(SONIA, friday).window_start), restless(times.window_start))
    market.tick(SONIA, times.publish_at)
    for period, seeds in ((f"--from {friday} --to {MONDAY}", 2), (f"--from {friday} --to {friday}", 1)):
        rows = backtest(f"{SONIA} {period}")
        hint = backtest.said.partition("To repeat them: ")[2].splitlines()[0]
        assert len({row["seed"] for row in rows}) == seeds
        assert backtest(f"{SONIA} {period} {hint}") == rows and "--seed" not in backtest.said
    assert len({of_tenor(backtest(f"{SONIA} {period} --seed {n:02}"))[0] for n in range(3)}) > 1


def test_a_correction_is_followed(errors, market, backtest):
    market.live_day(SONIA, MONDAY)
    market.live_day(SONIA, TUESDAY, WITHOUT_3Y)
    errors.republished(errors.corrected({"3Y": "4.150"}))
    assert published(SONIA)[str(TUESDAY), "3Y"] == ("4.150", "3")
    for key in (SONIA, ADJUSTED):
        assert places(backtest(f"{key} --from {MONDAY} --to {TUESDAY}")) == published(key)


def test_history_that_was_imported_after_a_run_does_not_change_that_day(market, backtest):
    market.live_day(SONIA, MONDAY, WITHOUT_3Y)
    imported(FRIDAY)
    line = f"{SONIA} --from {MONDAY} --to {MONDAY}"
    assert of_tenor(backtest(line)) == [("", "none")]
    assert of_tenor(backtest(f"{line} --as-calculated")) == [("4.110", "3")]


def test_a_withheld_value_stays_withheld_under_any_rules(market, person, backtest, client):
    held = market.hold()
    at = held.run.late_after
    proposal = holds.propose(held, "withhold", "Wrong.", person("one", Role.OPERATOR), at)
    holds.decide(proposal, True, "Agreed.", person("two", Role.COMPLIANCE), stopped_at(at))
    line = f"--from {TUESDAY} --to {TUESDAY}"
    assert of_tenor(backtest(f"{SONIA} {line}"), columns=("value", "note")) == [("", "withheld on the record")]
    assert places(backtest(f"{ADJUSTED} {line}")).items() <= published(ADJUSTED).items()
    assert of_tenor(backtest(f"{SONIA} {line} --as-calculated")) == [("4.777", "1")]
    assert of_tenor(backtest(f"{SONIA} {line} --set decimals=2")) == [("", "none")]
    assert of_tenor(backtest(f"{ADJUSTED} {line} --set standard_market_size=1")) == [("", "none")]
    assert set(of_tenor(backtest(f"{SONIA} {line} --robustness --draws 2"))) == {("", "none")}
    client.force_login(person("member", Role.MEMBER))
    client.post(f"/backtests/new/?benchmark={SONIA}", PERIOD | {"as_calculated": "on"})
    assert [row[2] for row in worked(Backtest.objects.get()).result.rows if row[1] == "3Y"] == ["4.100", ""]


def test_a_run_does_not_see_a_day_that_only_the_back_test_calculated(market, backtest):
    market.deliver(SONIA, date(2026, 2, 27))
    market.live_day(SONIA, MONDAY, WITHOUT_3Y)
    line = f"{SONIA} --from 2026-02-27 --to {MONDAY}"
    assert of_tenor(backtest(line)) == [("4.100", "1"), ("", "none")]
    assert of_tenor(backtest(f"{line} --as-calculated")) == [("4.100", "1"), ("4.100", "3")]


def test_a_late_file_serves_a_moved_window_and_a_tenor_can_be_added(market, backtest):
    market.live_day(SONIA, MONDAY)
    start, line = market.times(SONIA, MONDAY).window_start, f"{SONIA} --from {MONDAY} --to {MONDAY}"
    later = quotes(start + 3600 * SECOND, {"3Y": "4.150", "40Y": "5"}).partition(b"\n")[2]
    market.ingest(SONIA, quotes(start, {"3Y": "9"}) + later)
    rows = backtest(f"{line} --set window_end=12:00:00 --against in-force")
    assert of_tenor(rows, columns=("value_before", "value_after")) == [("4.100", "4.150")]
    tenors = ";".join(market.fixing(SONIA, MONDAY).parameters.tenors)
    rows = backtest(f"{line} --set tenors={tenors};40Y --set standard_market_size.40Y=5 --set window_end=12:00:00")
    assert of_tenor(rows, "40Y") == [("5.000", "1")]
    rows = backtest(f"{line} --set unit=bp --against published")
    assert of_tenor(rows, columns=("difference_bp",)) == [("-405.9",)]


def test_nothing_unpublished_is_given_away(market, backtest):
    market.hold()
    market.calculate(SONIA, WEDNESDAY, CURVE | {"5Y": "4.333"})
    market.deliver(SONIA, THURSDAY, CURVE | {"5Y": "4.355"})
    rows = backtest(f"{SONIA} {WEEK} --set standard_market_size.4Y=900")
    assert {row["date"] for row in rows} == {str(MONDAY), str(TUESDAY)} and len(of_tenor(rows)) == 1
    for words in ("1 day left out, as not yet", "1 day left out, as calculated and not", "1 value left out, as held"):
        assert words in backtest.said
    # Monday's window, moved onto Tuesday's.
    moved = f"{SONIA} --from {MONDAY} --to {MONDAY} --set timezone=Etc/GMT+12 --set window_end=23:02:00"
    market.ingest(SONIA, quotes(market.times(SONIA, TUESDAY).window_end, {"3Y": "4.777"}))
    assert of_tenor(backtest(moved)) == [("", "none")]
    with pytest.raises(Refusal, match=r"no quotes to test on 2026-03-04.*calculated and not published"):
        backtest(f"{SONIA} --from {WEDNESDAY} --to {WEDNESDAY} --robustness")


def test_it_may_start_before_the_launch_and_goes_on_from_imported_values(market, backtest):
    imported("date,tenor,value\n2019-12-30,2Y,4.0\n2019-12-30,3Y,4.05\n2019-12-30,4Y,4.1\n")
    market.ingest(SONIA, quotes(datetime(2019, 12, 31, 10, 58, tzinfo=UTC), WITHOUT_3Y))
    rows = backtest(f"{SONIA} --from 2019-12-30 --to 2020-01-02")
    assert of_tenor(rows, columns=("date", "value", "level", "version", "note")) == [
        ("2019-12-30", "", "none", "1.0", "no input"),
        ("2019-12-31", "4.100", "3", "1.0", ""),
        ("2020-01-02", "", "none", "1.0", "no input"),
    ]
    assert "2 business days of 3 had no input" in backtest.said and "To repeat them: --seed" in backtest.said


def test_a_screen_opens_from_the_back_tests_own_close(desk, backtest):
    desk.type("10y bid 2.51 100m", "10:00")
    desk.close()
    assert places(backtest(f"{SWAP} --from {MONDAY} --to {TUESDAY}")) == published(SWAP)
    assert (
        of_tenor(backtest(f"{SWAP} --from {MONDAY} --to {TUESDAY} --set decimals=4"), "2Y") == [("2.0000", "desk")] * 2
    )


def test_two_versions_are_compared(market, backtest):
    market.live_day(TICKS, MONDAY)
    market.live_day(TICKS, TUESDAY, source="secondary")
    rows = backtest(f"{TICKS} --from {MONDAY} --to {TUESDAY} --version 2.0 --against 1.0")
    columns = ("value_before", "level_before", "value_after", "level_after", "difference_bp")
    assert of_tenor(rows, "5Y", columns) == [("4.300", "1", "4.300", "1", "0"), ("", "none", "4.300", "2", "")]
    with pytest.raises(Refusal, match=r"no version 9.0 with known rules. It has 1.0, 2.0, 3.0"):
        backtest(f"{TICKS} {WEEK} --version 9.0")


def test_a_draft_is_compared_with_what_was_published(thinning, staff, fixbook):
    drafts = Drafts(staff)
    change = drafts.edit(drafts.propose(), {"3Y": "600"})
    said = fixbook(f"backtest {SONIA} {WEEK} --version {change.reference} --against published --workers 1").out
    assert (
        "1 of 15 values on 3 days move, by at most 1 bp. To a later level: 1; to an earlier level: 0; "
        "lost to No Publication: 1, on 1 day (0 with no value left); newly published: 0."
    ) in said
    worst = said.partition("Worst days")[2].splitlines()[2:4]
    assert [line.split()[0] for line in worst] == [str(WEDNESDAY), str(TUESDAY)]


def test_a_sweep_gives_coverage_and_change_for_each_setting(thinning, backtest, small_parts):
    rows = backtest(f"{SONIA} --from {MONDAY} --to {WEDNESDAY} --sweep standard_market_size.3y=x2,600,2000")
    assert [list(row.values())[:-1] for row in rows] == [
        ["unchanged", "100.0", "0.0", "0.0", "0.0", "0.000", "0.000", "0", "0", "0"],
        ["x2", "100.0", "0.0", "0.0", "0.0", "0.000", "0.000", "0", "0", "0"],
        ["600", "33.3", "0.0", "33.3", "33.3", "-0.500", "0.500", "1", "1", "0"],
        ["2000", "0.0", "0.0", "0.0", "100.0", "", "", "0", "3", "0"],
    ]


def test_robustness_gives_the_range_of_draws_and_each_quoters_effect(market, backtest):
    times = market.times(SONIA, MONDAY)
    dealer = quotes(times.window_start, {"3Y": "4.250"}, "d2c-a", "dealer-1")
    market.ingest(SONIA, restless(times.window_start), dealer)
    market.tick(SONIA, times.publish_at)
    rows = backtest(f"{SONIA} --from {MONDAY} --to {MONDAY} --robustness --draws 20")
    cases = {case: rest for case, *rest in of_tenor(rows, columns=("case", "value", "level", "difference_bp"))}
    drawn = market.publication(SONIA, MONDAY, "3Y").value
    assert cases["as drawn"] == cases["without dealer dealer-1"] == cases["without venue d2c-a"] == [drawn, "1", "0"]
    assert "4.070" < cases["lowest of 20 draws"][0] < cases["highest of 20 draws"][0] < "4.130"
    assert cases["without venue venue-a"][:2] == ["4.250", "2"]
    assert {value for value, _ in of_tenor(rows, "2Y")} == {"4.000", ""}


def test_a_day_is_left_out_until_its_publication_time(market, backtest):
    rulebook, day = Rulebook(), date(2026, 2, 27)
    times = rulebook.fixing(rulebook.benchmark(SONIA), day).times
    with time_machine.travel(times.publish_at - 60 * SECOND):
        assert backtest(f"{SONIA} --from {day} --to {day}") == []
