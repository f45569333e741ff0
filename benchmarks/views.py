import django_filters
import django_tables2 as tables
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from benchmarks.describing import parameters_of
from benchmarks.models import Benchmark, MethodologyVersion, Notice
from pages.lists import UNBROKEN, DateFilter, MomentColumn, RecordTable, record_list


def benchmark_filter(field: str = "benchmark") -> django_filters.ModelChoiceFilter:
    return django_filters.ModelChoiceFilter(
        field, label="Benchmark", empty_label="Any", to_field_name="key", queryset=Benchmark.objects.all()
    )


class NoticeFilter(django_filters.FilterSet):
    kind = django_filters.ChoiceFilter(label="Kind", empty_label="Any", choices=Notice.Kind.choices)
    benchmark = benchmark_filter()
    first = DateFilter("issued_at", "date__gte", label="From")
    last = DateFilter("issued_at", "date__lte", label="To")


class NoticeTable(RecordTable):
    issued_at = MomentColumn("Issued", attrs=UNBROKEN)
    kind = tables.Column("Kind", "get_kind_display", attrs=UNBROKEN)
    title = tables.Column("Subject", linkify=lambda record: record.benchmark and record.benchmark.get_absolute_url())
    text = tables.Column("Notice", attrs={"td": {"class": "text"}})


@require_safe
def notices(request: HttpRequest) -> HttpResponseBase:
    lead = "Delays, corrections and changes, as they were announced."
    issued = Notice.objects.select_related("benchmark")
    return record_list(request, "Notices", issued, NoticeTable, NoticeFilter, "No notice has been issued.", lead=lead)


@require_safe
def methodology(request: HttpRequest, family: str, number: str) -> HttpResponse:
    approved = MethodologyVersion.objects.filter(family__key=family).exclude(approved_on=None).select_related("family")
    version = get_object_or_404(approved, number=number)
    covered = version.family.benchmarks.filter(key__in=list(version.rules))
    context = {
        "version": version,
        "versions": approved.defer("rules", "sections"),
        "benchmarks": [(benchmark, parameters_of(version.methodology(benchmark.key))) for benchmark in covered],
    }
    return render(request, "benchmarks/methodology.html", context)
