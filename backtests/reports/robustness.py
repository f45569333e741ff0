"""One waterfall day under other snapshot times, and without each of its quoters."""

from collections.abc import Sequence
from decimal import Decimal

from backtests.carrying import Values
from backtests.comparing import difference
from backtests.plans import NO_VALUE, Plan, Value
from backtests.questions import Question
from backtests.reports.comparison import scale_of
from backtests.results import Body, sentence
from calculations.results import Level
from pages.documents import Block, Plot, Table


def robustness_report(question: Question, plan: Plan, values: Sequence[Values]) -> Body:
    key, day = question.key, question.first
    found = [(scenario, each[key].get(day, {})) for scenario, each in zip(plan.scenarios, values, strict=True)]
    own, scale = found[0][1], scale_of(plan.scenarios[0], key)(day)
    drawn = [each for scenario, each in found if scenario.draw]
    left_out = [(scenario.label, each) for scenario, each in found if scenario.without]

    def moved(tenor: str, other: Value) -> str:
        return difference(own[tenor].value, other.value, scale, scale)

    rows, ranges, ends = [], [], {}
    for tenor, value in own.items():
        priced = sorted((each[tenor] for each in drawn if each[tenor].value), key=lambda each: Decimal(each.value))
        low, high = ends[tenor] = (priced[0], priced[-1]) if priced else (NO_VALUE, NO_VALUE)
        other_level = sum(each[tenor].level != value.level for each in drawn)
        width = difference(low.value, high.value, scale, scale)
        ranges.append(
            (
                tenor,
                value.value,
                Level(value.level).label,
                low.value,
                high.value,
                width,
                str(other_level),
                str(len(drawn) - len(priced)),
            )
        )
        cases = [("as drawn", value), (f"lowest of {len(drawn)} draws", low), (f"highest of {len(drawn)} draws", high)]
        cases += [(label, each[tenor]) for label, each in left_out]
        rows += [(day.isoformat(), tenor, *each[:2], case, moved(tenor, each)) for case, each in cases]

    def effect(tenor: str, other: Value) -> str:
        level = f" ({Level(other.level).label})" * (other.level != own[tenor].level)
        return (moved(tenor, other) or other.value) + level if other.value else level.strip(" ()") or "-"

    def plotted(side: int) -> list[float | None]:
        return [float(bp) if (bp := moved(tenor, ends[tenor][side])) else None for tenor in own]

    blocks: list[Block] = [
        Plot(
            f"Range of {len(drawn):,} other snapshot draws, in bp from the value as drawn",
            "bars",
            list(own),
            {"Highest": plotted(1), "Lowest": plotted(0)},
        ),
        Table(
            "Over the draws",
            (
                "Tenor",
                "As drawn",
                "Level",
                "Lowest",
                "Highest",
                "Range (bp)",
                "Draws at another level",
                "Draws with no value",
            ),
            ranges,
        ),
        Table(
            "Difference in bp with each venue or dealer left out",
            ("Case", *own),
            [(sentence(label), *(effect(tenor, each[tenor]) for tenor in own)) for label, each in left_out],
        ),
    ]
    return blocks, ("date", "tenor", "value", "level", "case", "difference_bp"), rows
