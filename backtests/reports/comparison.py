"""Against another version, or a series."""

from collections.abc import Callable, Sequence
from datetime import date

from backtests import comparing
from backtests.carrying import Values
from backtests.comparing import Row, compare
from backtests.plans import Plan, Scenario
from backtests.questions import Question
from backtests.results import Body
from pages.documents import Block, Text

COMPARED = ("benchmark", "date", "tenor", "value_before", "level_before", "value_after", "level_after", "difference_bp")


def scale_of(scenario: Scenario, key: str) -> Callable[[date], int]:
    return lambda day: scenario.rules_on(key, day).methodology.parameters.basis_points_per_unit


def compared(plan: Plan, values: Sequence[Values], key: str, before: int, after: int) -> list[Row]:
    scales = scale_of(plan.scenarios[before], key), scale_of(plan.scenarios[after], key)
    return list(compare(key, values[before][key], values[after][key], scales, whole=True))


def comparison_report(question: Question, plan: Plan, values: Sequence[Values]) -> Body:
    blocks: list[Block] = []
    rows: list[Row] = []
    for key, name in plan.names.items():
        if plan.against is None:
            own = compared(plan, values, key, 1, 0)
        else:
            scales = scale_of(plan.against_under or plan.scenarios[0], key), scale_of(plan.scenarios[0], key)
            own = list(compare(key, plan.against, values[0][key], scales, whole=False))
        blocks += [Text(comparing.finding(name, own)), *comparing.blocks_of(own, name * (len(plan.names) > 1))]
        rows += own
    note = Text("“Before” is what it is compared with, and “after” is the back-test's own rules.")
    return [note, *blocks], COMPARED, rows
