"""Runs a plan in this process, and on the machine's cores. It needs no Django."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from backtests.carrying import carry
from backtests.files import Given, plan_on_files
from backtests.observing import Observed, observe, parts_of, pins_of
from backtests.plans import OwnStore, Plan, Store
from backtests.questions import SERIES, Question
from backtests.reports import report
from backtests.results import Result
from backtests.scenarios import Shelf, leaving_out
from calculations.errors import Refusal
from fixings.cores import spread
from marketdata.reading import progress

CALCULATING = "Calculating"


def completed(question: Question, plan: Plan, given: Given, store: Store) -> Plan:
    """With the values given in files, and the scenarios that only the day's rows can name."""
    main = plan.scenarios[0]
    if question.against == SERIES and not given.series:
        raise Refusal("To compare with a series, name its file.")
    if given.history:
        key = next(iter(main.rules))
        parameters = main.rules_on(key, question.last).methodology.parameters
        values, said = given.values(given.history, "percent" if parameters.underlying_key else parameters.unit)
        key = parameters.underlying_key or key
        record = plan.record | {key: plan.record.get(key, {}) | values}
        plan = replace(plan, record=record, remarks=(*said, *plan.remarks))
    if given.series:
        unit = main.rules_on(question.key, question.last).methodology.parameters.unit
        values, said = given.values(given.series, unit)
        plan = replace(plan, against=values, remarks=(*said, *plan.remarks))
    return _with_each_left_out(question, plan, store) if question.draws else plan


def _with_each_left_out(question: Question, plan: Plan, store: Store) -> Plan:
    main = plan.scenarios[0]
    methodology = main.rules_on(question.key, question.first).methodology
    plan.calendar(question.key, methodology).require_business_day(question.first)
    day = next((each for each in plan.days if each.key == question.key), None)
    rows = day and store.rows(pins_of(day, methodology))
    if not rows:
        raise Refusal(" ".join([f"{question.key} has no quotes to test on {question.first}.", *plan.remarks]))
    in_window = rows.between(*methodology.parameters.timetable(question.first).input_instants)
    return replace(plan, scenarios=(*plan.scenarios, *leaving_out(main, in_window)))


def run(question: Question, plan: Plan, store: Store, workers: int) -> Result:
    parts = list(parts_of(plan))

    def observed() -> Iterator[Observed]:
        for done, each in enumerate(spread(partial(observe, store), parts, min(workers, len(parts))), 1):
            progress.report(CALCULATING, done, len(parts))
            yield each

    return finish(question, plan, store, observed())


def run_on_files(question: Question, shelf: Shelf, given: Given, store: OwnStore, workers: int) -> Result:
    plan = completed(question, plan_on_files(question, shelf, given, store, workers), given, store)
    return run(question, plan, store, workers)


def finish(question: Question, plan: Plan, store: Store, observed: Iterable[Observed]) -> Result:
    return report(question, plan, carry(plan, store, observed))
