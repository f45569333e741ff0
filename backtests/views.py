from datetime import timedelta
from typing import Any

import django_filters
import django_tables2 as tables
from django.conf import settings
from django.contrib import messages
from django.db.models import QuerySet
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.text import slugify
from django.views.decorators.http import require_safe

from backtests import services
from backtests.forms import KINDS, BacktestForm
from backtests.models import Backtest
from backtests.results import WARNING, document_of
from backtests.services import TESTERS
from backtests.stored import installed_shelf
from benchmarks.models import Benchmark
from benchmarks.rulebook import Rulebook
from calculations.errors import Refusal
from pages.access import StaffRequest, requires, takes_form
from pages.documents.formats import as_workbook
from pages.documents.views import drawn
from pages.downloads import content_download, csv_download
from pages.forms import refusals_on
from pages.lists import UNBROKEN, MomentColumn, RecordTable, StateColumn, record_list
from people.models import User

_LONG_WAIT = timedelta(seconds=20)


def _visible(user: User) -> QuerySet[Backtest]:
    theirs = Backtest.objects.filter(user.in_families(TESTERS, "benchmark__family__key"))
    both = theirs | Backtest.objects.filter(requested_by=user)
    return both.select_related("benchmark__family", "requested_by").defer("document", "table")


class BacktestTable(RecordTable):
    title = tables.Column("Back-test", linkify=True)
    kind = tables.Column("Kind", "question__kind")
    period = tables.Column("Period", "question__period", attrs=UNBROKEN)
    requested_by = tables.Column("Asked by", default="A command")
    requested_at = MomentColumn("Asked", attrs=UNBROKEN)
    state = StateColumn("State")


class BacktestFilter(django_filters.FilterSet):
    benchmark = django_filters.ModelChoiceFilter(
        label="Benchmark", queryset=Benchmark.objects.all(), to_field_name="key", empty_label="All"
    )
    state = django_filters.ChoiceFilter("stage", label="State", choices=Backtest.Stage.choices, empty_label="Any")


@require_safe
@requires(*TESTERS)
def backtests(request: StaffRequest) -> HttpResponseBase:
    found, empty = _visible(request.user).order_by("-pk"), "There is none yet. Start with ‘New back-test’."
    lead = "A back-test shows what a methodology would have done. It publishes nothing."
    return record_list(
        request, "Back-tests", found, BacktestTable, BacktestFilter, empty, "backtests/list.html", lead=lead
    )


@takes_form
@requires(*TESTERS)
def new(request: StaffRequest) -> HttpResponse:
    rulebook = Rulebook()
    offered = [
        each
        for each in rulebook.benchmarks.values()
        if request.user.may(TESTERS, each.family_key) and rulebook.versions(each)
    ]
    benchmark = next((each for each in offered if each.key == request.GET.get("benchmark")), None)
    if benchmark is None:
        return render(request, "backtests/choose.html", {"benchmarks": offered})
    draws = rulebook.nearest_methodology(benchmark, timezone.now().date()).engine.draws_snapshots
    kinds = {name: words for name, words in KINDS.items() if draws or name != "robustness"}
    kind = name if (name := request.GET.get("kind", "")) in kinds else "values"
    posted = (request.POST, request.FILES) if request.method == "POST" else ()
    initial = {name: request.GET[name] for name in ("version", "last") if name in request.GET}
    form = BacktestForm(benchmark.key, kind, installed_shelf(rulebook), *posted, initial=initial)
    if form.is_valid():
        with refusals_on(form):
            return redirect(services.request(form.question(), form.given(), request.user, timezone.now()))
    context = {"benchmark": benchmark, "kinds": kinds.items(), "kind": kind, "lead": kinds[kind][1], "form": form}
    return render(request, "backtests/new.html", context | form.halves())


@takes_form
@requires(*TESTERS)
def backtest_page(request: StaffRequest, number: int) -> HttpResponseBase:
    backtest = get_object_or_404(_visible(request.user), pk=number)
    if request.method == "POST":
        return _act(request, backtest)
    if kind := request.GET.get("download"):
        return _download(backtest, kind)
    if request.headers.get("HX-Request") and not backtest.is_unfinished:
        return HttpResponse(headers={"HX-Refresh": "true"})
    context: dict[str, Any] = {
        "backtest": backtest,
        "title": backtest.title,
        "warning": WARNING,
        "may_end": services.may_end(backtest, request.user),
        "lacks_worker": bool(settings.REDIS_URL) and timezone.now() - backtest.requested_at > _LONG_WAIT,
    }
    if backtest.stage == Backtest.Stage.FINISHED and backtest.document:
        document = document_of(backtest.document)
        context |= {"blocks": drawn(document.blocks), "simulated": document.simulated}
    return render(request, "backtests/backtest.html", context)


def _act(request: StaffRequest, backtest: Backtest) -> HttpResponse:
    try:
        if "delete" in request.POST:
            services.delete(backtest, request.user)
            messages.success(request, "The back-test is deleted.")
            return redirect("backtests")
        services.cancel(backtest, request.user, timezone.now())
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect(backtest)


def _download(backtest: Backtest, kind: str) -> HttpResponseBase:
    if backtest.stage != Backtest.Stage.FINISHED or kind not in ("csv", "xlsx"):
        raise Http404
    result, name = backtest.result, slugify(f"back-test {backtest.benchmark.key} {backtest.question.period}")
    if kind == "csv":
        return csv_download(name, result.headings, result.rows)
    return content_download(as_workbook(result.whole()), f"{name}.xlsx")
