"""Each kind of back-test as a document and as rows. Every one of them says that it is a back-test."""

from collections.abc import Sequence
from datetime import date

from backtests.carrying import Values, was_tested
from backtests.plans import Plan, Scenario
from backtests.questions import IMPORTED, PUBLISHED, SERIES, Question
from backtests.reports.comparison import comparison_report
from backtests.reports.robustness import robustness_report
from backtests.reports.swaps import swaps_in_words
from backtests.reports.sweep import sweep_report
from backtests.reports.values import values_report
from backtests.results import LABEL, WARNING, Result, sentence
from calculations.explanations import counted
from pages.documents import Document, Facts, Text

_SERIES = {PUBLISHED: "the published values", IMPORTED: "the imported values", SERIES: "the series given"}
_BODIES = {
    "Values": values_report,
    "Comparison": comparison_report,
    "Sweep": sweep_report,
    "Robustness": robustness_report,
}


def report(question: Question, plan: Plan, values: Sequence[Values]) -> Result:
    blocks, headings, rows = _BODIES[question.kind](question, plan, values)
    main, own = plan.scenarios[0], values[0][question.key]
    remarks = list(plan.remarks)
    if missing := sum(not was_tested(each) for each in own.values()):
        remarks.append(f"{counted(missing, 'business day')} of {len(own):,} had no input.")
    swaps = swaps_in_words(plan, question.key, own)
    facts = [("Period", question.period), ("Rules", sentence(main.label))]
    if question.against:
        facts.append(("Compared with", sentence(_SERIES.get(question.against) or plan.scenarios[1].label)))
    facts += [("Swap", "\n".join(swaps))] * bool(swaps)
    kept = "Kept wherever the back-test calculates the value that it replaced"
    facts.append(("Judgement", kept if plan.keeps_decisions else "Left out, to show the rules' own effect"))
    if count := sum(len(day.withheld) for day in plan.days if day.key in plan.names):
        facts.append(("Withheld", f"{counted(count, 'value')}, as on the record, under any rules"))
    seeds = _seeds_drawn_from(plan, question.last)
    facts += [("Snapshot times", _seeds_in_words(seeds, question.seed))] * bool(seeds)
    title = f"Back-test of {', '.join(plan.names.values())}"
    document = Document(title, WARNING, [Facts(facts), *map(Text, _few(remarks)), *blocks], plan.simulated)
    said = [*remarks, *(f"Swap: {each}." for each in swaps if len(_conventions(main, question.key)) > 1)]
    if question.seed_is_given and seeds and question.seed not in seeds:
        said.append("--seed was not used, as each day has its run's own. --robustness tries other snapshot times.")
    elif question.seed in seeds and not (question.seed_is_given or question.rules):
        said.append(f"Days with no run drew their snapshot times at random. To repeat them: --seed {question.seed}")
    return Result(document, (*headings, "label"), [(*row, LABEL) for row in rows], said)


def _seeds_drawn_from(plan: Plan, last: date) -> set[str]:
    main = plan.scenarios[0]
    drawing = [key for key in main.rules if main.rules_on(key, last).methodology.engine.draws_snapshots]
    return {day.seed for day in plan.days if day.files and day.key in drawing}


def _seeds_in_words(seeds: set[str], shared: str) -> str:
    if shared not in seeds:
        return "Each run's own"
    return ("Each run's own; on other days, from" if len(seeds) > 1 else "From") + f" the seed {shared}"


def _few(remarks: Sequence[str], most: int = 10) -> list[str]:
    """The last are about the whole run."""
    return (
        list(remarks) if len(remarks) <= most else [f"{len(remarks) - most:,} remarks are not shown.", *remarks[-most:]]
    )


def _conventions(scenario: Scenario, key: str) -> set[date | None]:
    return {each.back_tests_until for each in scenario.rules[key][-1].methodology.parameters.conventions}
