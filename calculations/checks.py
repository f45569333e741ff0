"""The checks before publication."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from calculations.parameters import Parameters
from calculations.results import EarlierValue, History, Level, Outcome
from calculations.rounding import fraction_text, trimmed


class Verdict(StrEnum):
    PASSED = "passed"
    HOLD = "hold"
    WARNING = "warning"
    NOT_APPLICABLE = "not applicable"


@dataclass(frozen=True)
class Check:
    name: str
    verdict: Verdict
    detail: str


@dataclass(frozen=True)
class Past:
    """The benchmark's own published values."""

    fixing_date: date
    earlier_dates: tuple[date, ...]
    history: History
    latest: Mapping[str, tuple[date, Decimal]]  # each tenor's last value, however old

    def days_ago(self, days: int, tenor: str) -> EarlierValue | None:
        earlier = self.history.get((self.earlier_dates[days - 1], tenor))
        return earlier if earlier and earlier.value is not None else None


def run_checks(parameters: Parameters, outcomes: Sequence[Outcome], past: Past) -> dict[str, tuple[Check, ...]]:
    moves = {outcome.tenor: _move(parameters, outcome, past) for outcome in outcomes}
    held = {tenor for tenor, check in moves.items() if check.verdict is Verdict.HOLD}
    curves = _curves(parameters, outcomes, past, held)
    return {
        outcome.tenor: (
            moves[outcome.tenor],
            curves.get(outcome.tenor) or _skipped("Curve", _why_no_curve(parameters)),
            _stale(parameters, outcome, past),
            _level(outcome, past),
            _concentration(parameters, outcome),
        )
        for outcome in outcomes
    }


def _skipped(name: str, why: str) -> Check:
    return Check(name, Verdict.NOT_APPLICABLE, why)


def _bp(amount: Fraction) -> str:
    return f"{'+' if amount > 0 else ''}{trimmed(fraction_text(amount, 4))} bp"


def _move(parameters: Parameters, outcome: Outcome, past: Past) -> Check:
    tolerance = parameters.move_tolerance_bp
    if tolerance is None:
        return _skipped("Move", "The methodology sets no tolerance.")
    if outcome.value is None or outcome.tenor not in past.latest:
        return _skipped("Move", "There are not two values to compare.")
    day, previous = past.latest[outcome.tenor]
    move = Fraction(outcome.value - previous) * parameters.basis_points_per_unit
    verdict = Verdict.HOLD if abs(move) > tolerance else Verdict.PASSED
    return Check("Move", verdict, f"{_bp(move)} from {previous:f} on {day}; the tolerance is {tolerance:f} bp.")


def _why_no_curve(parameters: Parameters) -> str:
    if parameters.curve_tolerance_bp is None:
        return "The methodology sets no tolerance."
    return "It needs the day's move of this tenor and of a published tenor on each side."


def _curves(parameters: Parameters, outcomes: Sequence[Outcome], past: Past, held: set[str]) -> dict[str, Check]:
    """A held tenor is no yardstick, so the worst is held first and the rest are compared again without it.

    That can clear a tenor but not fail one that had passed, or a single step in the curve would hold all of it.
    """
    tolerance = parameters.curve_tolerance_bp
    if tolerance is None:
        return {}
    moves = {
        outcome.tenor: Fraction(outcome.value - previous.value) * parameters.basis_points_per_unit
        for outcome in outcomes
        if outcome.value is not None and (previous := past.days_ago(1, outcome.tenor)) and previous.value is not None
    }
    failed: dict[str, Check] = {}
    passed: dict[str, Check] = {}
    while True:
        stopped = held | failed.keys()
        if parameters.underlying_key is None:
            stopped |= {o.tenor for o in outcomes if any((past.fixing_date, tenor) in o.uses for tenor in stopped)}
        gaps, checks = {}, {}
        for tenor, shorter, longer in _neighbours(list(moves), stopped):
            around = (moves[shorter] + moves[longer]) / 2
            gaps[tenor] = abs(moves[tenor] - around)
            checks[tenor] = Check(
                "Curve",
                Verdict.HOLD if gaps[tenor] > tolerance else Verdict.PASSED,
                f"Moved {_bp(moves[tenor])} against a mean of {_bp(around)} for {shorter} and {longer}; "
                f"the tolerance is {tolerance:f} bp.",
            )
        passed |= {tenor: check for tenor, check in checks.items() if check.verdict is Verdict.PASSED}
        failing = [tenor for tenor in checks if tenor not in passed and tenor not in stopped]
        if not failing:
            return checks | passed | failed
        worst = max(failing, key=gaps.__getitem__)
        failed[worst] = checks[worst]


def _neighbours(tenors: list[str], stopped: set[str]) -> Iterator[tuple[str, str, str]]:
    for at, tenor in enumerate(tenors):
        shorter = next((other for other in reversed(tenors[:at]) if other not in stopped), None)
        longer = next((other for other in tenors[at + 1 :] if other not in stopped), None)
        if shorter and longer:
            yield tenor, shorter, longer


def _stale(parameters: Parameters, outcome: Outcome, past: Past) -> Check:
    days = parameters.stale_days
    earlier = [past.days_ago(ago, outcome.tenor) for ago in range(1, days)]
    if outcome.value is None or None in earlier:
        return _skipped("Stale", f"It needs a value on {days} business days running.")
    if all(value and value.value == outcome.value for value in earlier):
        return Check("Stale", Verdict.WARNING, f"The same value for {days} business days running.")
    return Check("Stale", Verdict.PASSED, f"The value has changed within {days} business days.")


def _level(outcome: Outcome, past: Past) -> Check:
    previous = past.days_ago(1, outcome.tenor)
    order = [Level.ONE, Level.TWO, Level.THREE, Level.NONE]
    if not previous or previous.level not in order or outcome.level not in order:
        return _skipped("Level", "There is no level on the previous business day to compare.")
    lower = order.index(outcome.level) > order.index(previous.level)
    detail = f"{outcome.level.label}, after {previous.level.label} on the previous business day."
    return Check("Level", Verdict.WARNING if lower else Verdict.PASSED, detail)


def _concentration(parameters: Parameters, outcome: Outcome) -> Check:
    if outcome.largest_quoter is None:
        return _skipped("Concentration", "No size was filled.")
    quoter, share = outcome.largest_quoter
    limit = parameters.concentration_limit
    detail = f"{quoter} gave {fraction_text(share * 100, 1)}% of the filled size; the limit is {limit:f}%."
    return Check("Concentration", Verdict.WARNING if share * 100 > limit else Verdict.PASSED, detail)
