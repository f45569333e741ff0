from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from calculations.checks import Past, run_checks
from calculations.engines.monthly_average import MonthlyAverageParameters
from calculations.parameters import Parameters
from calculations.results import EarlierValue, Level, Outcome

TODAY, EARLIER = date(2026, 6, 5), (date(2026, 6, 4), date(2026, 6, 3), date(2026, 6, 2))


def outcome(value, tenor="5Y", level="1", **rest):
    return Outcome(tenor, value and Decimal(value), Level(level if value else "none"), {}, **rest)


def check(name, today, earlier=(), earlier_level="1", **stated):
    """One tenor's check. `earlier` has its values on the business days before, nearest first."""
    history = {
        (day, "5Y"): EarlierValue(value and Decimal(value), Level(earlier_level if value else "none"))
        for day, value in zip(EARLIER, earlier, strict=False)
    }
    latest = {tenor: (day, found.value) for (day, tenor), found in sorted(history.items()) if found.value is not None}
    checks = run_checks(Parameters(tenors=["5Y"], **stated), [today], Past(TODAY, EARLIER, history, latest))
    return next(found for found in checks["5Y"] if found.name == name)


def curve(moves_bp, interpolated=(), parameters=None):
    """The checks by name of 1Y, 2Y and so on, which all stood at zero the day before."""
    outcomes = [
        outcome(None if move is None else str(Decimal(str(move)) / 100), f"{years}Y")
        for years, move in enumerate(moves_bp, 1)
    ]
    for years in interpolated:
        uses = ((TODAY, f"{years - 1}Y"), (TODAY, f"{years + 1}Y"))
        outcomes[years - 1] = replace(outcomes[years - 1], level=Level.THREE, uses=uses)
    tenors = [each.tenor for each in outcomes]
    history = {(EARLIER[0], tenor): EarlierValue(Decimal(0), Level.ONE) for tenor in tenors}
    past = Past(TODAY, EARLIER, history, dict.fromkeys(tenors, (EARLIER[0], Decimal(0))))
    checks = run_checks(parameters or Parameters(tenors=tenors), outcomes, past)
    return {tenor: {found.name: found for found in own} for tenor, own in checks.items()}


def held(checks):
    return [f"{tenor} {name}" for tenor, own in checks.items() for name in own if own[name].verdict == "hold"]


@pytest.mark.parametrize(
    ("value", "earlier", "stated", "verdict"),
    [
        ("2.250", ["2.000"], {}, "passed"),
        ("2.251", ["2.000"], {}, "hold"),
        ("1.750", ["2.000"], {}, "passed"),
        ("1.749", ["2.000"], {}, "hold"),
        ("0.300", ["-0.300"], {}, "hold"),
        ("0.000", ["0.251"], {}, "hold"),
        ("2.300", [None, None, "2.000"], {}, "hold"),
        ("-5.000", ["-30.000"], {"unit": "bp"}, "passed"),
        ("-4.999", ["-30.000"], {"unit": "bp"}, "hold"),
        ("2.011", ["2.000"], {"move_tolerance_bp": 1}, "hold"),
        ("9.000", ["2.000"], {"move_tolerance_bp": None}, "not applicable"),
        ("2.000", [], {}, "not applicable"),
        (None, ["2.000"], {}, "not applicable"),
    ],
)
def test_move(value, earlier, stated, verdict):
    assert check("Move", outcome(value), earlier, **stated).verdict == verdict


def test_a_hold_gives_its_figures():
    assert (
        check("Move", outcome("1.749"), ["2.000"]).detail
        == "-25.1 bp from 2.000 on 2026-06-04; the tolerance is 25 bp."
    )
    detail = curve([1, 8, 2])["2Y"]["Curve"].detail
    assert detail == "Moved +8 bp against a mean of +1.5 bp for 1Y and 3Y; the tolerance is 5 bp."


@pytest.mark.parametrize(
    ("moves_bp", "holds"),
    [
        pytest.param([1, 7, 3], [], id="at the tolerance"),
        pytest.param([1, 7.1, 3], ["2Y Curve"], id="over"),
        pytest.param([1, -3.1, 3], ["2Y Curve"], id="under"),
        pytest.param([20, 20, 20, 20], [], id="a parallel shift"),
        pytest.param([0, None, 6, None, 0], ["3Y Curve"], id="past No Publication"),
        pytest.param([0, 0, 20, 0, 0], ["3Y Curve"], id="a spike does not hold its neighbours"),
        pytest.param([0, 0, 90, 0, 0], ["3Y Move", "3Y Curve"], id="nor does a large one"),
        pytest.param([90, 0, 0, 0], ["1Y Move"], id="nor a large one at the end"),
        pytest.param([0, 20, 0, 0, -20, 0], ["2Y Curve", "5Y Curve"], id="two spikes"),
        pytest.param([20, 0, 0, 0, 0, 0], ["2Y Curve"], id="a jump at the end does not spread"),
        pytest.param([12, 12, 12, 0, 0, 0], ["3Y Curve", "4Y Curve"], id="nor does a step"),
    ],
)
def test_curve(moves_bp, holds):
    assert held(curve(moves_bp)) == holds


def test_the_ends_of_the_curve_and_a_gap_have_nothing_to_compare():
    verdicts = [own["Curve"].verdict for own in curve([0, 0, None, 0]).values()]
    assert verdicts == ["not applicable", "passed", "not applicable", "not applicable"]


@pytest.mark.parametrize("spike", [24, 40], ids=["held for the curve", "held for its move"])
def test_a_value_interpolated_from_a_held_one_is_no_yardstick(spike):
    checks = curve([0, spike, spike / 2, 0, 0], interpolated=[3])
    assert checks["4Y"]["Curve"].verdict == "passed"
    assert "for 1Y and 5Y" in checks["4Y"]["Curve"].detail


def test_a_formula_on_checked_values_is_not_held_again():
    checks = curve([0, 90, 0], parameters=MonthlyAverageParameters(tenors=["1Y", "2Y", "3Y"], underlying="index"))
    assert [checks["2Y"][name].verdict for name in ("Move", "Curve")] == ["not applicable"] * 2


@pytest.mark.parametrize(
    ("value", "earlier", "days", "verdict"),
    [
        ("2.000", ["2.000", "2.000"], 3, "warning"),
        ("0.000", ["0.000", "0.000", "1.000"], 3, "warning"),
        ("2.000", ["2.000", "2.001"], 3, "passed"),
        ("2.001", ["2.000", "2.000"], 3, "passed"),
        ("2.000", ["2.000", "2.000", "2.001"], 4, "passed"),
        ("2.000", ["2.000", None, "2.000"], 3, "not applicable"),
        ("2.000", ["2.000"], 3, "not applicable"),
        (None, ["2.000", "2.000"], 3, "not applicable"),
    ],
)
def test_stale(value, earlier, days, verdict):
    assert check("Stale", outcome(value), earlier, stale_days=days).verdict == verdict


@pytest.mark.parametrize(
    ("before", "now", "verdict"),
    [
        ("1", "2", "warning"),
        ("2", "3", "warning"),
        ("3", "none", "warning"),
        ("2", "2", "passed"),
        ("3", "1", "passed"),
        ("none", "1", "not applicable"),
        ("judgement", "2", "not applicable"),
        ("derived", "derived", "not applicable"),
    ],
)
def test_level(before, now, verdict):
    today = outcome(None if now == "none" else "2.000", level=now)
    assert check("Level", today, [None if before == "none" else "2.000"], before).verdict == verdict


@pytest.mark.parametrize(
    ("largest", "verdict", "detail"),
    [
        (("venue-a", Fraction(4, 5)), "passed", "venue-a gave 80.0% of the filled size; the limit is 80%."),
        (("venue-a", Fraction(801, 1000)), "warning", "venue-a gave 80.1% of the filled size; the limit is 80%."),
        (None, "not applicable", "No size was filled."),
    ],
)
def test_concentration(largest, verdict, detail):
    found = check("Concentration", outcome("2.000", largest_quoter=largest))
    assert (found.verdict, found.detail) == (verdict, detail)
