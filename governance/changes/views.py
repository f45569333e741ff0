"""What a change's pages show."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render

from benchmarks.versions import Content, changes_size_or_margin
from calculations.results import Level
from governance.changes import papers
from governance.changes.approving import last_day_to_approve
from governance.changes.assessing import Row, Summary, summarise
from governance.changes.diff import benchmark_names, differences
from governance.changes.models import Change
from governance.changes.workflow import EDITABLE
from governance.views.cases import Facts
from pages.access import StaffRequest
from pages.bar_charts import bar_chart
from pages.charts import line_chart
from pages.downloads import csv_download
from people.models import User

_HEADINGS = (
    "benchmark",
    "date",
    "tenor",
    "value_before",
    "level_before",
    "value_after",
    "level_after",
    "difference_bp",
)
_MOST_ROWS_SHOWN = 100


def facts(change: Change) -> Facts:
    version = change.version
    sized = not change.emergency_reason and changes_size_or_margin(change.before, change.after)
    deadline = f"{last_day_to_approve(change)}" + (", as a change of size or margin needs a week's notice" * sized)
    return [
        ("Approved as", version if version.approved_on else None),
        ("Replaces", change.base),
        ("In force from", version.effective_from),
        ("Approve by", deadline if change.state in (*EDITABLE, "consulting") else ""),
        ("Summary for the public", version.summary),
        ("Why", change.rationale),
        ("Why it is an emergency", change.emergency_reason),
        ("Materiality", papers.materiality_of(change)),
        ("Consultation", papers.consultation_of(change)),
    ]


def diff_and_impact(change: Change, _: User) -> dict[str, Any]:
    names = benchmark_names()
    rows = [Row(*row) for row in change.assessment.rows] if change.assessment and change.is_assessed else []
    keys = dict.fromkeys(row.benchmark for row in rows)
    return {
        "differences": differences(change.before, change.after, names),
        "impacts": [_impact(names[key], [row for row in rows if row.benchmark == key]) for key in keys],
    }


def _impact(name: str, rows: Sequence[Row]) -> dict[str, Any]:
    differing = [row for row in rows if row.differs]
    if not differing:
        return {"name": name}
    days = summarise(rows, "day")
    labels = [day.name for day in days]

    def series(words: dict[str, str], among: Sequence[Summary]) -> dict[str, list[float]]:
        return {word: [getattr(each, figure) for each in among] for figure, word in words.items()}

    moves = series({"rise": "Largest rise", "mean": "Mean", "fall": "Largest fall"}, days)
    words = {"lower": "To a later level", "higher": "To an earlier level"}
    levels = series(words | {"lost": "No longer published", "gained": "Newly published"}, days)
    # Changes of level first, then the largest moves.
    differing.sort(key=lambda row: (row.level_before == row.level_after, -abs(float(row.bp or 0))))
    shown = [(row, Level(row.level_before).label, Level(row.level_after).label) for row in differing[:_MOST_ROWS_SHOWN]]
    return {
        "name": name,
        "moves": line_chart(f"{name}: differences in basis points, by day", labels, moves),
        "levels": any(map(any, levels.values())) and bar_chart(f"{name}: changes of level, by day", labels, levels),
        "tables": [("Tenor", summarise(rows, "tenor")), ("Day", days)],
        "shown": shown,
        "differing": len(differing),
    }


def impact_csv(_: StaffRequest, change: Change) -> HttpResponseBase:
    if change.assessment is None or not change.is_assessed:
        raise Http404
    return csv_download(f"{change.reference}-impact", _HEADINGS, change.assessment.rows)


def edits(request: StaffRequest, change: Change) -> HttpResponse:
    names = benchmark_names()
    records = list(change.version.history.select_related("history_user").order_by("history_id"))
    contents = pairwise(Content.of(each) for each in (records[0], *records))
    saved = [(record, differences(*pair, names)) for record, pair in zip(records, contents, strict=True)]
    return render(request, "governance/changes/edits.html", {"case": change, "saved": saved})


def choose_benchmark(request: StaffRequest, change: Change) -> HttpResponse:
    covered = change.methodology_of.benchmarks.filter(key__in=list(change.version.rules))
    benchmarks = [(each, change.version.rules[each.key] != change.base.rules.get(each.key)) for each in covered]
    return render(request, "governance/changes/benchmarks.html", {"case": change, "benchmarks": benchmarks})
