"""What a cessation has to meet. It is asked again at the last vote, as the world may have moved on."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta

from benchmarks.models import Benchmark
from benchmarks.rulebook import Rulebook
from calculations.errors import Refusal, required
from governance.cessations.models import Cessation

_DAY = timedelta(days=1)


def names(benchmarks: Iterable[Benchmark]) -> str:
    return ", ".join(each.name for each in benchmarks)


def _underlyings_after(rulebook: Rulebook, benchmark: Benchmark, day: date) -> set[str]:
    """Under the version of the next day, and under each that is approved for later."""
    later = [version for version in rulebook.versions(benchmark) if version.effective_from > day]
    versions = filter(None, (rulebook.version_on(benchmark, day + _DAY), *later))
    return {version.rules[benchmark.key].get("underlying") for version in versions} - {None}


def dependants_of(rulebook: Rulebook, benchmark: Benchmark, last_day: date) -> list[Benchmark]:
    """Those that would be left, directly or through another, with nothing to be calculated from."""
    found = [benchmark]
    for each in found:
        found += [
            other
            for other in rulebook.derived_from(each)
            if other not in found
            and not other.has_ceased_by(last_day + _DAY)
            and each.key in _underlyings_after(rulebook, other, last_day)
        ]
    return found[1:]


def _require_future(rulebook: Rulebook, benchmarks: Iterable[Benchmark], last_day: date, at: datetime) -> None:
    if last_day <= max(at.date(), *(rulebook.local_date(each, at) for each in benchmarks)):
        raise Refusal(f"The last publication day, {last_day}, must be after today. Its proposer can move it.")


def _require_business_day(rulebook: Rulebook, benchmark: Benchmark, day: date) -> None:
    rulebook.calendar(rulebook.nearest_methodology(benchmark, day).parameters.calendar).require_business_day(day)


def require_sound(case: Cessation, at: datetime) -> None:
    rulebook = Rulebook()
    benchmark = rulebook.benchmark(case.ceasing.key)
    required(case.why, "why it is to cease")
    required(case.alternative, "the alternative for its users, or why there is none")
    if benchmark.last_day:
        raise Refusal(f"{benchmark} already has a last publication day, {benchmark.last_day}.")
    _require_future(rulebook, [benchmark], case.last_day, at)
    _require_business_day(rulebook, benchmark, case.last_day)
    if case.successor:
        successor = rulebook.benchmark(case.successor.key)
        if successor.last_day or successor in (benchmark, *dependants_of(rulebook, benchmark, case.last_day)):
            raise Refusal(f"{successor} cannot succeed it: that ceases too, or is calculated from it.")


def require_dependants_dealt_with(case: Cessation, at: datetime) -> list[Benchmark]:
    """Gives those that cease with it."""
    rulebook = Rulebook()
    dependants = dependants_of(rulebook, case.ceasing, case.last_day)
    # Another family may have other bodies, and a day that has been announced is moved by its own case.
    if apart := [each for each in dependants if each.family_id != case.family_id or each.last_day]:
        raise Refusal(
            f"Calculated from it, and in another family or with a later last day: {names(apart)}. First cease each "
            f"by {case.last_day} in a case of its own, or give it another underlying by a methodology change."
        )
    if dependants and not case.with_dependants:
        raise Refusal(
            f"Calculated from it: {names(dependants)}. Edit the proposal so that they cease with it, or first give "
            "them another underlying by a methodology change."
        )
    _require_future(rulebook, [case.ceasing, *dependants], case.last_day, at)
    return dependants


def require_movable(case: Cessation, day: date, at: datetime) -> list[Benchmark]:
    """Gives all whose last day moves."""
    rulebook = Rulebook()
    moving = [rulebook.benchmark(key) for key in (case.ceasing.key, *case.dependants)]
    if any(each.has_ceased_by(rulebook.local_date(each, at)) for each in moving):
        raise Refusal(f"It ceased on {case.last_day}, which cannot be undone.")
    if day == case.last_day:
        raise Refusal(f"{day} is its last publication day already.")
    _require_future(rulebook, moving, day, at)
    _require_business_day(rulebook, moving[0], day)
    if left := [each for each in dependants_of(rulebook, moving[0], day) if each not in moving]:
        raise Refusal(f"Still calculated from it after {day}: {names(left)}.")
    keys = {key for each in moving for key in _underlyings_after(rulebook, each, case.last_day)}
    underlyings = [rulebook.benchmark(key) for key in sorted(keys)]
    if gone := [each for each in underlyings if each not in moving and each.has_ceased_by(day)]:
        raise Refusal(f"It is calculated from {names(gone)}, which ceases before {day}.")
    return moving
