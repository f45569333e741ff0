"""The half of a back-test that goes in date order: Level 3, derived values and screens read the days before."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal

from backtests.observing import Observed, pins_of, value_of
from backtests.plans import NO_VALUE, DayInput, Plan, Scenario, Series, Store, Value
from benchmarks.catalogue import Methodology
from calculations.results import Day, EarlierValue, Level, Outcome
from marketdata.reading import progress

NO_INPUT = "no input"
Values = dict[str, Series]  # by benchmark


def carry(plan: Plan, store: Store, observed: Iterable[Observed]) -> list[Values]:
    """Each scenario's values."""
    found = {(number, key, day): values for part in observed for number, key, day, values in part}
    days_of: dict[str, list[DayInput]] = defaultdict(list)
    for day in plan.days:
        days_of[day.key].append(day)
    results: list[Values] = []
    done, total = 0, len(plan.days) * len(plan.scenarios)
    for number, scenario in enumerate(plan.scenarios):
        chain = _Chain(plan, store, scenario)
        for key in scenario.rules:
            for day in days_of[key]:
                chain.add(day, found.pop((number, key, day.day), {}))
                progress.report("Carrying values from day to day", done := done + 1, total)
        results.append(chain.values)
    return results


class _Chain:
    def __init__(self, plan: Plan, store: Store, scenario: Scenario) -> None:
        self._plan, self._store, self._scenario = plan, store, scenario
        self._run = {(day.key, day.day) for day in plan.days if day.was_run}
        self.values: Values = {key: {} for key in scenario.rules}

    def add(self, day: DayInput, observed: dict[str, Value]) -> None:
        methodology = self._scenario.rules_on(day.key, day.day).methodology
        if not self._plan.calendar(day.key, methodology).is_business_day(day.day):
            return
        tenors = [tenor for tenor in methodology.parameters.tenors if tenor not in day.unpublished]
        values = {tenor: observed[tenor] for tenor in tenors if tenor in observed and tenor not in day.withheld}
        if len(values) < len(tenors):
            values |= self._calculate(day, methodology, values, tenors)
        values |= day.withheld
        for tenor, (calculated, published) in day.decided.items() if self._plan.keeps_decisions else ():
            if tenor in values and values[tenor].equals(calculated):
                values[tenor] = published
        self.values[day.key][day.day] = {tenor: values[tenor] for tenor in tenors}

    def _calculate(
        self, day: DayInput, methodology: Methodology, observed: Mapping[str, Value], tenors: list[str]
    ) -> dict[str, Value]:
        engine, parameters = methodology.engine, methodology.parameters
        wanted, pins = [tenor for tenor in tenors if tenor not in observed], pins_of(day, methodology)
        series = parameters.underlying_key or day.key
        earlier = self._plan.calendar(day.key, methodology).days_before(day.day, parameters.lookback_days)
        has_input = bool(pins) if engine.layout else bool(self._standing(series, day.day))
        # A screen with no events keeps its mids, unless there is a close for that day to go on from.
        is_quiet = engine.intraday and not self._standing(series, day.day) and self._standing(series, earlier[0])
        if not (has_input or day.was_run or is_quiet):
            return dict.fromkeys(wanted, Value(note=NO_INPUT))  # so that a gap does not look like the rules' doing
        if engine.observe and not engine.complete:
            return dict.fromkeys(wanted, NO_VALUE)
        history = self._history(day, series, (day.day, *earlier) if series != day.key else earlier)
        if engine.complete:
            given = {t: Outcome(t, Decimal(each.value), Level(each.level), {}) for t, each in observed.items()}
            today = Day(day.key, day.day, earlier, history)
            return {tenor: value_of(engine.complete(parameters, today, given, tenor)) for tenor in wanted}
        today = Day(day.key, day.day, earlier, history, self._store.rows(pins), bytes.fromhex(day.seed))
        return {each.tenor: value_of(each) for each in engine.calculate(parameters, today).outcomes}

    def _standing(self, key: str, day: date) -> Mapping[str, Value]:
        own = self.values.get(key, {}).get(day)
        return own if own and was_tested(own) else self._plan.record.get(key, {}).get(day, {})

    def _history(self, day: DayInput, series: str, dates: Iterable[date]) -> dict[tuple[date, str], EarlierValue]:
        values: dict[tuple[date, str], Value] = {}
        for each in dates:
            # A run saw nothing of a day that only the back-test has calculated.
            is_unseen = self._plan.keeps_decisions and day.was_run and (series, each) not in self._run
            found = self._plan.record.get(series, {}).get(each, {}) if is_unseen else self._standing(series, each)
            values |= {(each, tenor): value for tenor, value in found.items()}
        for each, tenor, standing, seen in day.saw if self._plan.keeps_decisions else ():
            if values.get((each, tenor), NO_VALUE).equals(standing):
                values[each, tenor] = seen
        return {
            place: EarlierValue(Decimal(each.value) if each.value else None, Level(each.level))
            for place, each in values.items()
        }


def was_tested(values: Mapping[str, Value]) -> bool:
    return any(each.note != NO_INPUT for each in values.values())
