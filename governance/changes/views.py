"""What a change's pages show."""

from datetime import datetime
from functools import lru_cache
from itertools import pairwise
from typing import Any

from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render

from backtests.comparing import Row, blocks_of, by_benchmark
from backtests.reports.comparison import COMPARED
from backtests.results import LABEL, WARNING, Result
from benchmarks.versions import Content, changes_size_or_margin
from governance.changes import papers
from governance.changes.approving import last_day_to_approve
from governance.changes.diff import benchmark_names, differences
from governance.changes.models import Assessment, AssessmentRequest, Change
from governance.changes.workflow import EDITABLE
from governance.views.cases import Facts
from pages.access import StaffRequest
from pages.documents import Block, Document, Text
from pages.documents.formats import as_workbook
from pages.documents.views import drawn
from pages.downloads import content_download, csv_download
from people.models import User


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
    names, assessment = benchmark_names(), change.assessment if change.is_assessed else None
    asked = AssessmentRequest.objects.filter(change=change).select_related("backtest")
    latest = asked.defer("backtest__document", "backtest__table").last()
    is_news = latest and (not change.assessment or change.assessment.made_at < latest.backtest.requested_at)
    return {
        "differences": differences(change.before, change.after, names),
        "blocks": drawn(_remembered_blocks(assessment.pk, assessment.made_at, assessment.findings))
        if assessment
        else [],
        "backtest": latest.backtest if latest and is_news else None,
    }


@lru_cache(maxsize=16)
def _remembered_blocks(number: int, made_at: datetime, findings: str) -> list[Block]:
    """An assessment never changes. The further arguments tell it from one that had its number and was rolled back."""
    return _blocks(Assessment.objects.get(pk=number))


def _blocks(assessment: Assessment) -> list[Block]:
    """From the rows that the log has sealed."""
    names = benchmark_names()
    grouped = by_benchmark(map(Row._make, assessment.rows))
    return [block for key, rows in grouped.items() for block in blocks_of(rows, names[key])]


def impact_file(_: StaffRequest, change: Change, kind: str) -> HttpResponseBase:
    if change.assessment is None or not change.is_assessed:
        raise Http404
    name, rows = f"{change.reference}-impact", [(*row, LABEL) for row in change.assessment.rows]
    if kind == "csv":
        return csv_download(name, (*COMPARED, "label"), rows)
    blocks = [Text(change.assessment.findings), *_blocks(change.assessment)]
    result = Result(
        Document(f"Back-test of the impact of {change.reference}", WARNING, blocks), (*COMPARED, "label"), rows
    )
    return content_download(as_workbook(result.whole()), f"{name}.xlsx")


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
