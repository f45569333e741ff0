"""Several settings of one parameter, each against the rules unchanged."""

from collections import Counter
from collections.abc import Sequence

from backtests.carrying import Values
from backtests.comparing import Summary, summarise
from backtests.plans import Plan
from backtests.questions import Question
from backtests.reports.comparison import compared
from backtests.results import Body
from backtests.scenarios import swept
from calculations.results import Level
from calculations.rounding import ratio_text
from pages.documents import Block, Plot, Table, Text

_LEVELS = (Level.ONE, Level.TWO, Level.THREE, Level.NONE)


def sweep_report(question: Question, plan: Plan, values: Sequence[Values]) -> Body:
    name, key = swept(question), question.key
    tenors = plan.scenarios[0].rules_on(key, question.last).methodology.parameters.tenors
    only = [part for part in name.split(".") if part in tenors]
    rows, counts = [], []
    for number, scenario in enumerate(plan.scenarios):
        rows_of_setting = [row for row in compared(plan, values, key, 0, number) if not only or row.tenor in only]
        (whole,), levels = (
            summarise(rows_of_setting) or [Summary("")],
            Counter(row.level_after for row in rows_of_setting),
        )
        counts.append(levels)
        shares = [
            ratio_text(100 * levels[level], len(rows_of_setting), 1) if rows_of_setting else "" for level in _LEVELS
        ]
        change = whole.mean, whole.mean_size, f"{whole.largest:f}", str(whole.lost), str(whole.gained)
        rows.append((scenario.label if number else "unchanged", *shares, *change))
    labels = [row[0] for row in rows]
    change_bp, coverage = ([float(row[at]) if row[at] else None for row in rows] for at in (6, 1))
    axes = {"mean size of the change in value (bp)": change_bp, "Level 1 coverage (%)": coverage}
    shown = (
        *("Setting", "Level 1 (%)", "Level 2 (%)", "Level 3 (%)", "No Publication (%)"),
        *("Mean change (bp)", "Mean size (bp)", "Largest (bp)", "Values lost", "Values gained"),
    )
    by_level = {level.label: [each[level] for each in counts] for level in Level if any(c[level] for c in counts)}
    over = only[0] if only else "all tenors"
    blocks: list[Block] = [
        Text(f"Each setting of ‘{_in_words(name, plan)}’ is compared with the rules unchanged, over {over}."),
        Plot("Level 1 coverage against the change in value", "scatter", labels, axes),
        Plot("Values at each level", "bars", labels, by_level),
        Table("Each setting", shown, rows),
    ]
    headings = (
        *("setting", "level_1_percent", "level_2_percent", "level_3_percent", "none_percent"),
        *("mean_bp", "mean_size_bp", "largest_bp", "lost", "gained"),
    )
    return blocks, headings, rows


def _in_words(name: str, plan: Plan) -> str:
    head, *parts = name.split(".")
    chain = (type(versions[-1].methodology.parameters).model_fields for versions in plan.scenarios[0].rules.values())
    return ", ".join([next(fields[head].title or head for fields in chain if head in fields), *parts])
