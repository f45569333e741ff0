"""The values, day by day."""

from collections import Counter
from collections.abc import Iterator, Sequence

from backtests.carrying import Values, was_tested
from backtests.comparing import MOST_BARS
from backtests.plans import NO_VALUE, Plan, Series
from backtests.questions import Question
from backtests.reports.swaps import swaps_on
from backtests.results import Body
from calculations.results import Level
from calculations.tenors import months
from pages.charts import COLOURS
from pages.documents import Block, Plot, Table, Text


def values_report(question: Question, plan: Plan, values: Sequence[Values]) -> Body:
    key, series = question.key, values[0][question.key]
    seeds = {day.day: day.seed for day in plan.days if day.key == key}
    rows = []
    for day, by_tenor in series.items():
        rules, text = plan.scenarios[0].rules_on(key, day), day.isoformat()
        swaps, seed = swaps_on(plan, key, rules.methodology, day), seeds[day] * rules.methodology.engine.draws_snapshots
        rows += [(text, t, *each[:3], rules.version, swaps[t], each.note, seed) for t, each in by_tenor.items()]
    headings = ("date", "tenor", "value", "level", "source", "version", "swap", "note", "seed")
    tested = {day: each for day, each in series.items() if was_tested(each)}
    return (
        list(_history(tested)) if tested else [Text("No day of the period has anything to calculate.")],
        headings,
        rows,
    )


def _history(series: Series) -> Iterator[Block]:
    tenors = sorted({tenor for each in series.values() for tenor in each}, key=months)
    shown = [tenors[at * (len(tenors) - 1) // (COLOURS - 1)] for at in range(COLOURS)]
    lines = {
        tenor: [float(text) if (text := each.get(tenor, NO_VALUE).value) else None for each in series.values()]
        for tenor in shown
    }
    yield Plot("Back-test values", "lines", [day.isoformat() for day in series], lines)
    length, unit = (10, "day") if len(series) <= MOST_BARS else (7, "month")
    by_period = Counter((day.isoformat()[:length], v.level) for day, each in series.items() for v in each.values())
    by_tenor = Counter((tenor, value.level) for each in series.values() for tenor, value in each.items())
    levels = [level for level in Level if any(by_tenor[tenor, level] for tenor in tenors)]
    periods = list(dict.fromkeys(period for period, _ in by_period))
    counts = {level.label: [by_period[period, level] for period in periods] for level in levels}
    yield Plot(f"Back-test levels, by {unit}", "bars", periods, counts)
    last = max(series)
    cells = [
        (tenor, series[last].get(tenor, NO_VALUE).value, *(str(by_tenor[tenor, level]) for level in levels))
        for tenor in tenors
    ]
    yield Table(
        "By tenor", ("Tenor", f"Back-test value on {last}", *(f"Days: {level.label}" for level in levels)), cells
    )
