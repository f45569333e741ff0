"""An impact assessment is a back-test that compares a draft with the version that it replaces."""

from datetime import date, datetime

from backtests import running
from backtests.comparing import Row, by_benchmark, finding
from backtests.observing import size_of
from backtests.questions import Question
from backtests.results import Result
from backtests.stored import plan_on_record
from backtests.stores import StoredInputs
from benchmarks.catalogue import Methodology
from benchmarks.rulebook import Rulebook
from calculations.errors import Refusal
from governance.changes.diff import benchmark_names
from governance.changes.models import Assessment, Change

# A page waits for an assessment within both, which takes a second or two. The size is in rows.
QUICK_DAYS, QUICK_SIZE = 100, 15_000_000


def question_of(change: Change, first: date, last: date, at: datetime) -> Question:
    if first > last or last > at.date():
        raise Refusal("Choose a period that ends today or earlier.")
    old, new = _affected(Rulebook(), change)
    return Question(
        tuple(new),
        first,
        last,
        change.content_digest,  # so that anyone can repeat the snapshot times of days that were never run
        version=change.reference,
        against=change.base.number,
        rules=tuple({key: each.rules() for key, each in side.items()} for side in (new, old)),
    )


def measure_if_quick(change: Change, question: Question, at: datetime) -> Assessment | None:
    """It writes nothing: the assessment comes back unsaved."""
    if not question.keys:
        return assessment_of(change, question, None, at)
    if (question.last - question.first).days > QUICK_DAYS:
        return None
    plan = plan_on_record(question, Rulebook(), at)
    if size_of(plan) > QUICK_SIZE:
        return None
    return assessment_of(change, question, running.run(question, plan, StoredInputs(), 1), at)


def assessment_of(change: Change, question: Question, result: Result | None, at: datetime) -> Assessment:
    rows = [Row(*row[: len(Row._fields)]) for row in result.rows] if result else []
    names, grouped = benchmark_names(), by_benchmark(rows)
    lines = [
        f"A back-test of {question.period}, under the draft and under version {question.against}.",
        *(finding(names[key], grouped[key]) for key in question.keys),
        *(result.remarks if result else ()),
    ]
    return Assessment(
        change=change,
        draft_digest=question.seed,
        first_day=question.first,
        last_day=question.last,
        rows=[list(row) for row in rows],
        findings="\n".join(lines) if result else "No parameter changes, so no value does.",
        made_at=at,
    )


def _affected(rulebook: Rulebook, change: Change) -> tuple[dict[str, Methodology], dict[str, Methodology]]:
    """The benchmarks that the draft edits, and all that are calculated from them in any family, without it and with."""
    day = change.version.effective_from
    covered = {key: each for key, each in rulebook.benchmarks.items() if rulebook.versions(each)}
    old = {key: rulebook.nearest_methodology(each, day) for key, each in covered.items()}
    old |= {key: change.base.methodology(key) for key in change.base.rules}
    new = old | {key: change.version.methodology(key) for key in change.version.rules}

    def is_affected(key: str | None) -> bool:
        return (
            key is not None and key in new and (old[key] != new[key] or is_affected(new[key].parameters.underlying_key))
        )

    keys = [key for key in new if is_affected(key)]
    return {key: old[key] for key in keys}, {key: new[key] for key in keys}
