"""The slow half of a back-test: the values that a day's rows give by themselves. Its parts can run in any order."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from backtests.plans import DayInput, Pin, Plan, Scenario, Store, Value
from benchmarks.catalogue import Methodology
from calculations.results import Day, Outcome
from calculations.rounding import value_text
from calculations.rows import Rows
from marketdata.exclusions import without

# In rows. A part is small enough to share out evenly and to cancel soon, and large enough to be worth sending.
PART_SIZE = 2_000_000
_DAY_SIZE = 20_000  # what a day costs however few rows it has
_EVENT_SIZE = 200  # a desk's event, against a quote

Observed = list[tuple[int, str, date, dict[str, Value]]]  # scenario, benchmark, date, and the values by tenor


@dataclass(frozen=True)
class Part:
    """Each of these days under each of these scenarios, so that a day's files are read once."""

    scenarios: dict[int, Scenario]
    days: tuple[DayInput, ...]


def parts_of(plan: Plan) -> Iterator[Part]:
    numbered = dict(enumerate(plan.scenarios))
    days: list[DayInput] = []
    size = 0
    for day in plan.days:
        if not day.files or not any(_observer(each, day) for each in plan.scenarios):
            continue
        rows = _DAY_SIZE + sum(file.rows for file in day.files)
        if (at_once := max(PART_SIZE // rows, 1)) < len(numbered):
            for start in range(0, len(numbered), at_once):
                yield Part(dict(list(numbered.items())[start : start + at_once]), (day,))
            continue
        days.append(day)
        if (size := size + rows * len(numbered)) >= PART_SIZE:
            yield Part(numbered, tuple(days))
            days, size = [], 0
    if days:
        yield Part(numbered, tuple(days))


def size_of(plan: Plan) -> int:
    """In rows, for deciding whether anyone should wait for it."""
    return len(plan.scenarios) * sum(
        _DAY_SIZE + sum(file.rows for file in day.files) * (1 if _observer(plan.scenarios[0], day) else _EVENT_SIZE)
        for day in plan.days
        if day.files
    )


def _observer(scenario: Scenario, day: DayInput) -> Methodology | None:
    methodology = scenario.rules_on(day.key, day.day).methodology if day.key in scenario.rules else None
    return methodology if methodology and methodology.engine.observe else None


def observe(store: Store, part: Part) -> Observed:
    found: Observed = []
    for day in part.days:
        read: tuple[list[Pin], Rows | None] = [], None
        for number, scenario in part.scenarios.items():
            methodology = _observer(scenario, day)
            if methodology and methodology.engine.observe and (pins := pins_of(day, methodology)):
                if pins != read[0]:
                    read = pins, store.rows(pins)
                outcomes = methodology.engine.observe(methodology.parameters, _day(day, scenario, read[1]))
                found.append((number, day.key, day.day, {tenor: value_of(each) for tenor, each in outcomes.items()}))
    return found


def pins_of(day: DayInput, methodology: Methodology) -> list[Pin]:
    if not day.files:
        return []
    first, end = methodology.parameters.timetable(day.day).input_instants
    return [file.pin for file in day.files if file.first < end and file.last >= first]


def seed_of(day: DayInput, draw: int) -> bytes:
    seed = bytes.fromhex(day.seed)
    return hashlib.sha256(seed + draw.to_bytes(4, "big")).digest() if draw else seed


def _day(day: DayInput, scenario: Scenario, rows: Rows | None) -> Day:
    if rows and scenario.without:
        rows = without(rows, [{"cells": scenario.without, "first": "", "end": ""}])
    return Day(day.key, day.day, rows=rows, seed=seed_of(day, scenario.draw))


def value_of(outcome: Outcome) -> Value:
    return Value(value_text(outcome.value), outcome.level.value, ";".join(outcome.sources))
