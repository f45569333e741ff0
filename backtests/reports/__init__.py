"""Each kind of back-test as a document and as rows. Every one of them says that it is a back-test."""

from collections.abc import Iterator, Sequence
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
    facts += [("Snapshot times", words) for words in _seeds_in_words(question, plan)]
    title = f"Back-test of {', '.join(plan.names.values())}"
    document = Document(title, WARNING, [Facts(facts), *map(Text, _few(remarks)), *blocks], plan.simulated)
    said = [*remarks, *(f"Swap: {each}." for each in swaps if len(_conventions(main, question.key)) > 1)]
    if not (question.overrides_seeds or question.rules) and any(question.seed in words for _, words in facts):
        said.append(f"Days with no run drew their snapshot times at random. To repeat them: --seed {question.seed}")
    return Result(document, (*headings, "label"), [(*row, LABEL) for row in rows], said)


def _seeds_in_words(question: Question, plan: Plan) -> Iterator[str]:
    main = plan.scenarios[0]
    drawing = [key for key in main.rules if main.rules_on(key, question.last).methodology.engine.draws_snapshots]
    is_own = {day.seed != question.seed for day in plan.days if day.files and day.key in drawing}
    if is_own == {True}:
        yield "Each run's own"
    elif is_own:
        yield ("Each run's own; on other days, from" if True in is_own else "From") + f" the seed {question.seed}"


def _few(remarks: Sequence[str], most: int = 10) -> list[str]:
    """The last are about the whole run."""
    return (
        list(remarks) if len(remarks) <= most else [f"{len(remarks) - most:,} remarks are not shown.", *remarks[-most:]]
    )


def _conventions(scenario: Scenario, key: str) -> set[date | None]:
    return {each.back_tests_until for each in scenario.rules[key][-1].methodology.parameters.conventions}
