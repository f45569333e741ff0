import json
from datetime import date, time

import pytest

from benchmarks.models import Notice
from benchmarks.rulebook import Rulebook
from calculations.errors import Refusal
from fixbook.demo.accounts import vote_through
from fixings import holds
from fixings.export import export_rows
from fixings.models import Delivery, Publication, Run
from fixings.replay import differences
from governance.errors import amending
from tests.governance.errors.cases import all_replay, moves, noon
from tests.market import ADJUSTED, CURVE, MONDAY, SECOND, SONIA, TICKS, TUESDAY, WEDNESDAY, quotes
from tests.tampering import triggers_off

WITHOUT_3Y = {tenor: mid for tenor, mid in CURVE.items() if tenor != "3Y"}


def departs(errors, case):
    vote_through(errors.propose(case), errors.at)
    return errors.approve(case)


def end_hold(staff, held, action, at):
    proposal = holds.propose(held, action, "Why.", staff["operator"], at)
    holds.decide(proposal, True, "Agreed.", staff["compliance"], lambda: at)


def test_a_correction_is_a_new_revision_with_the_original_snapshot_times(market, errors, client):
    market.live_day(SONIA, MONDAY)
    case = errors.corrected({"3Y": "4.130"})
    assert moves(case) == {
        (SONIA, "02", "3Y"): ("4.100", "4.130", "+3.0"),
        (ADJUSTED, "02", "3Y"): ("4.335", "4.365", "+3.0"),
    }
    assert Run.objects.filter(revision=2).count() == 0

    errors.republished(case)
    first, second = (market.determination(SONIA, MONDAY, "3Y", revision) for revision in (1, 2))
    assert first.run.seed == second.run.seed
    assert first.run.inputs != second.run.inputs
    untouched = [json.loads(market.determination(SONIA, MONDAY, "5Y", each).working) for each in (1, 2)]
    assert untouched[0] == untouched[1]
    assert (first.publication.value, first.publication.correction) == ("4.100", second.publication)
    assert {
        row[1]: (row[2], row[6]) for row in export_rows(Publication.objects.filter(benchmark__key=SONIA))
    }.items() >= {
        ("3Y", ("4.130", "2")),
        ("5Y", ("4.300", "1")),
    }
    assert [notice.text.splitlines()[0] for notice in Notice.objects.filter(kind="correction")] == [
        "3Y was 4.335 (Derived), and is 4.365 (Derived).",
        "3Y was 4.100 (Level 1), and is 4.130 (Level 1).",
    ]
    assert "4.130</span><sup>c</sup>" in client.get(f"/benchmarks/{SONIA}/").text
    assert "4.100" in client.get(f"/benchmarks/{SONIA}/{MONDAY}/").text.partition("Earlier revisions")[2]
    assert all_replay()


def test_a_revision_does_not_call_its_own_input_late(market, errors, client):
    market.live_day(SONIA, MONDAY)
    errors.republished(errors.corrected({"3Y": "4.130"}))
    client.force_login(errors.staff["operator"])
    pages = [client.get(f"/fixings/runs/{SONIA}/{MONDAY}/{revision}/").text for revision in (1, 2)]
    assert ["resent.csv arrived" in page for page in pages] == [True, False]


def test_it_reaches_the_next_days_level_3_and_what_is_adjusted_from_that(market, errors):
    market.live_day(SONIA, MONDAY)
    market.live_day(SONIA, TUESDAY, WITHOUT_3Y)
    market.live_day(SONIA, WEDNESDAY)
    errors.at = noon(WEDNESDAY)
    case = errors.corrected({"2Y": "4.040"})
    # Monday's 2Y was 4 bp higher, so it fell by 4 bp on Tuesday, and Level 3 takes half of that.
    assert {place: move for place, move in moves(case).items() if place[0] == SONIA} == {
        (SONIA, "02", "2Y"): ("4.000", "4.040", "+4.0"),
        (SONIA, "03", "3Y"): ("4.100", "4.080", "-2.0"),
    }
    assert [place[1:] for place in moves(case) if place[0] == ADJUSTED] == [("02", "2Y"), ("03", "3Y")]
    departs(errors, case)
    assert market.published(SONIA, TUESDAY, ["3Y"]) == {"3Y": ("4.080", "3")}
    assert market.publication(ADJUSTED, TUESDAY, "3Y").revision == 2
    assert not Run.objects.filter(fixing_date=WEDNESDAY, revision=2).exists()
    assert all_replay()


@pytest.mark.once
def test_it_reaches_each_monthly_average_that_has_the_day(market, errors):
    rulebook = Rulebook()
    days = [each.date for each in rulebook.fixings(rulebook.benchmark(TICKS), date(2026, 3, 26), date(2026, 5, 15))][
        :27
    ]
    for day in days:
        market.live_day(TICKS, day, {"5Y": "2.000"})
        market.tick(TICKS, noon(day))
    errors.at = noon(days[-1])
    case = departs(errors, errors.corrected({"5Y": "2.050"}, TICKS, days[5], {}))
    averages = {each.day: float(each.bp) for each in case.shifts if each.key == f"{TICKS}-monthly"}
    assert averages == {str(days[20]): 1.0, str(days[25]): 1.0}
    assert float(market.publication(f"{TICKS}-monthly", days[25], "5Y").value) == 2.01
    assert all_replay()


def two_venues(market):
    """Together they fill the size at the true mid. Venue B's 5Y is too high."""
    start = market.times(SONIA, MONDAY).window_start
    market.ingest(SONIA, quotes(start, {"5Y": "4.304"}, "venue-b"), name="b.csv")
    market.live_day(SONIA, MONDAY)


def test_excluded_rows_stay_stored_and_are_counted(market, errors, client, fixbook):
    two_venues(market)
    case = errors.report()
    amending.exclude_rows(case, source="venue-b", tenor="5Y", first=time(10, 57), reason="Stale.", **errors.operator)
    assert "Excludes 2 rows with tenor 5Y, venue venue-b, from 10:57:00.000 (Europe/London)" in amending.amendments_of(
        case
    )
    assert moves(errors.recalculated(case))[SONIA, "02", "5Y"] == ("4.302", "4.300", "-0.2")
    departs(errors, case)
    run = amending.standing_run(case)
    assert (run.row_fates["EXCLUDED"], len(run.inputs), market.publication(SONIA, MONDAY, "5Y").sources) == (
        2,
        2,
        ["venue-a"],
    )
    assert all_replay()
    assert f"{MONDAY},5Y,4.300,1," in fixbook(f"backtest {SONIA} --from {MONDAY} --to {MONDAY} --format csv").out
    client.force_login(errors.staff["auditor"])
    assert "Less the rows with tenor 5Y" in client.get(run.get_absolute_url()).text

    with triggers_off(Run):
        Run.objects.filter(pk=run.pk).update(inputs=[pin | {"excluded": []} for pin in run.inputs])
    assert "5Y recalculates to 4.302, and was determined as 4.300." in differences(Run.objects.get(pk=run.pk))


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({}, "Say which rows"),
        ({"source": "venue-c"}, "No row"),
        ({"end": time(10, 58)}, "No row"),
        ({"dealer": "x"}, "No row"),
    ],
)
def test_an_exclusion_must_match_a_row(market, errors, given, cause):
    two_venues(market)
    with pytest.raises(Refusal, match=cause):
        amending.exclude_rows(errors.report(), **given, reason="Stale.", **errors.operator)


def test_an_exclusion_spares_the_corrected_file(market, errors):
    market.live_day(SONIA, MONDAY)
    case = errors.report()
    amending.exclude_rows(case, tenor="3Y", reason="Wrong.", **errors.operator)
    assert moves(errors.recalculated(case))[SONIA, "02", "3Y"] == ("4.100", "", "")
    late = market.ingest(SONIA, market.file(SONIA, MONDAY, {"3Y": "4.120"}), at=errors.at)[0].delivery
    amending.correct_input(case, add=[late], reason="Resent.", **errors.operator)
    assert (case.state, case.impact) == ("reported", None)
    assert moves(errors.recalculated(case))[SONIA, "02", "3Y"] == ("4.100", "4.120", "+2.0")


@pytest.mark.parametrize("fault", ["bad row", "other day", "same file"])
def test_a_bad_corrected_file_is_refused_whole(market, errors, fault):
    market.live_day(SONIA, MONDAY)
    content, cause = {
        "bad row": (market.file(SONIA, MONDAY).replace(b"4.095", b"4.O95"), "new.csv, row 6"),
        "other day": (market.file(SONIA, TUESDAY), "new.csv has no row in the window"),
        "same file": (market.file(SONIA, MONDAY), "already part of its input"),
    }[fault]
    case = errors.report()
    with pytest.raises(Refusal, match=cause):
        amending.correct_input(case, corrected=[("new.csv", content)], reason="Resent.", **errors.operator)
    assert (Delivery.objects.count(), case.amendments) == (1, [])


def test_a_second_correction_starts_from_the_first(market, errors):
    market.live_day(SONIA, MONDAY)
    errors.republished(errors.corrected({"3Y": "4.130"}))
    case = errors.republished(errors.corrected({"3Y": "4.130", "5Y": "4.320"}))
    assert {place[2] for place in moves(case)} == {"5Y"}
    assert [market.publication(SONIA, MONDAY, tenor).revision for tenor in ("2Y", "3Y", "5Y")] == [1, 2, 3]
    assert all_replay()


def test_a_withheld_value_stays_withheld_until_its_own_input_is_corrected(market, errors, staff, client):
    end_hold(staff, market.hold(), "withhold", noon(TUESDAY) - SECOND)
    errors.republished(errors.corrected({"3Y": "4.777", "5Y": "4.320"}, day=TUESDAY))
    assert market.published(SONIA, TUESDAY, ["3Y", "5Y"]) == {"3Y": ("", "none"), "5Y": ("4.320", "1")}
    client.force_login(staff["oc-member"])
    second = market.determination(SONIA, TUESDAY, "5Y", 2)
    assert all("4.777" not in client.get(each.get_absolute_url()).text for each in (second, second.run))

    errors.republished(errors.corrected({"5Y": "4.320"}, day=TUESDAY))
    assert market.published(SONIA, TUESDAY, ["3Y"]) == {"3Y": ("4.100", "1")}
    assert market.publication(ADJUSTED, TUESDAY, "3Y").value == "4.335"
    assert all_replay()


def test_a_held_value_is_not_published_by_a_correction(market, errors, staff):
    held = market.hold()
    with pytest.raises(Refusal, match=r"3Y of GBP SONIA .* not yet published"):
        errors.corrected({}, day=TUESDAY)
    case = amending.workflow.cases().get()
    amending.undo(case, reason="Wait.", **errors.operator)
    amending.exclude_rows(case, tenor="5Y", reason="Wrong.", **errors.operator)
    errors.republished(errors.recalculated(case))
    assert market.published(SONIA, TUESDAY, ["3Y", "5Y"]) == {"5Y": ("", "none")}
    end_hold(staff, held, "release", errors.at)
    assert market.publication(ADJUSTED, TUESDAY, "3Y").value == "4.998"
    assert all_replay()


def test_the_approver_is_shown_what_the_checks_would_hold(market, errors):
    market.live_day(SONIA, MONDAY)
    market.live_day(SONIA, TUESDAY)
    assert "3Y, move check: +90 bp" in errors.corrected({"3Y": "5.000"}, day=TUESDAY).warnings


@pytest.mark.parametrize(("day", "tenor"), [(TUESDAY, "4Y"), (WEDNESDAY, "3Y")])
def test_nothing_is_republished_from_a_held_value(market, errors, staff, day, tenor):
    held = market.hold()
    market.live_day(SONIA, WEDNESDAY)
    errors.at = noon(WEDNESDAY)
    case = errors.report(day=day)
    amending.exclude_rows(case, tenor=tenor, reason="Wrong.", **errors.operator)
    with pytest.raises(Refusal, match="calculated from 3Y of 2026-03-03, which is held"):
        errors.recalculated(case)
    end_hold(staff, held, "withhold", errors.at)
    assert moves(errors.recalculated(case))[SONIA, f"{day:%d}", tenor][1] == ""
