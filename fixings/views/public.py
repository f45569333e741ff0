"""Pages for anyone. They read publications and imported history alone, so nothing unpublished can reach them."""

from datetime import date, timedelta
from itertools import pairwise
from typing import Any, TypeVar

from django import forms
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from benchmarks.describing import UNITS, parameters_of
from benchmarks.models import Benchmark, MethodologyVersion
from benchmarks.rulebook import Rulebook
from benchmarks.views import audience_of
from fixings.board import next_fixing
from fixings.curves import Grid, change_in_bp, curves_of, imported_curves, latest_by_family
from fixings.export import HEADINGS, export_rows, has_simulated, with_imported
from fixings.models import ImportedValue, Publication, Run
from fixings.models.imports import ImportedValueQuerySet
from fixings.models.publications import PublicationQuerySet
from marketdata.simulator import SIMULATED_PREFIX
from pages.charts import Chart
from pages.downloads import csv_download
from pages.forms import DateField
from pages.long_lines import long_line_chart
from people.models import INSIDERS, User

_CHARTED = ("2Y", "5Y", "10Y", "30Y")
_DATES_ON_A_PAGE = 20
_LONGEST_GAP = timedelta(days=45)
_IMMINENT = timedelta(minutes=5)

Values = TypeVar("Values", PublicationQuerySet, ImportedValueQuerySet)


class HistoryForm(forms.Form):
    tenor = forms.ChoiceField()
    first = DateField(label="From", required=False)
    last = DateField(label="To", required=False)

    def __init__(self, request: HttpRequest, rulebook: Rulebook, benchmark: Benchmark) -> None:
        tenors = rulebook.tenors(benchmark)
        super().__init__(request.GET)
        self.fields["tenor"] = forms.ChoiceField(
            label="Tenor", required=False, choices=[("", "All"), *zip(tenors, tenors, strict=True)]
        )

    def narrow(self, values: Values) -> Values:
        if not self.is_valid():
            return values.none()
        lookups = {"tenor": "tenor", "first": "fixing_date__gte", "last": "fixing_date__lte"}
        return values.filter(**{lookups[name]: value for name, value in self.cleaned_data.items() if value})


def _find(request: HttpRequest, key: str) -> tuple[Rulebook, Benchmark, PublicationQuerySet]:
    rulebook = Rulebook(key)
    if key not in rulebook.benchmarks:
        raise Http404
    return (
        rulebook,
        rulebook.benchmarks[key],
        Publication.objects.seen_by(audience_of(request)).filter(benchmark=rulebook.benchmarks[key]),
    )


@require_safe
def benchmarks(request: HttpRequest) -> HttpResponse:
    grids = latest_by_family(Rulebook(), audience_of(request))
    context = {"grids": grids, "simulated": any(grid.simulated for grid in grids.values())}
    return render(request, "fixings/benchmarks.html", context)


@require_safe
def benchmark(request: HttpRequest, key: str) -> HttpResponse:
    rulebook, found, published = _find(request, key)
    now = timezone.now()
    version = rulebook.nearest_version(found, rulebook.local_date(found, now))
    methodology = rulebook.methodology(found, version)
    form = HistoryForm(request, rulebook, found)
    is_prompt = audience_of(request).is_live(found.family) or not found.family.public_delay
    coming = next_fixing(rulebook, found, now - _IMMINENT) if is_prompt else None
    history = _history(request, rulebook, found, form, form.narrow(published))
    latest = _day(rulebook, found, published, None)
    context = {
        "benchmark": found,
        "today": rulebook.local_date(found, now),
        "version": version,
        "versions": _control_sheet(rulebook, found),
        "has_screen": methodology.engine.intraday,
        "parameters": parameters_of(methodology),
        "zone": methodology.parameters.zone,
        "unit": UNITS[methodology.parameters.unit],
        "coming": next_fixing(rulebook, found, now),
        "watch": coming and coming.times.publish_at - _IMMINENT < now and latest.get("day") != coming.date,
        "notices": audience_of(request)
        .notices()
        .filter(Q(benchmark=None, family=found.family) | Q(benchmark=found))[:3],
        "form": form,
    }
    simulated = history["simulated"] or latest.get("simulated")
    return render(request, "fixings/benchmark.html", context | history | latest | {"simulated": simulated})


def _control_sheet(rulebook: Rulebook, benchmark: Benchmark) -> QuerySet[MethodologyVersion]:
    own = Q(pk__in=[version.pk for version in rulebook.versions(benchmark)])
    earlier = Q(history_only=True, effective_from__lte=benchmark.last_day or date.max)
    return benchmark.family.versions.filter(own | earlier).defer("rules", "sections")


def _history(
    request: HttpRequest, rulebook: Rulebook, benchmark: Benchmark, form: HistoryForm, chosen: PublicationQuerySet
) -> dict[str, Any]:
    imported = form.narrow(ImportedValue.objects.seen_by(audience_of(request), benchmark))
    own, earlier = ({*each.order_by().values_list("fixing_date", flat=True).distinct()} for each in (chosen, imported))
    dates = sorted(own | earlier, reverse=True)
    page = Paginator(dates, _DATES_ON_A_PAGE).get_page(request.GET.get("page"))
    curves = curves_of(chosen.filter(fixing_date__in=list(page)))
    before = imported_curves(imported.filter(fixing_date__in=earlier.intersection(page)))
    tenor = form.cleaned_data.get("tenor")
    grid = Grid()
    for day in page:
        if day in before:
            grid.rows.append((benchmark, day, before[day], ()))
        elif tenor:
            grid.rows.append((benchmark, day, curves[benchmark.pk, day], ()))
        else:
            grid.add(rulebook, benchmark, day, curves[benchmark.pk, day])
    tenors = [each for each in grid.tenors if each in _CHARTED] or grid.tenors[:4]
    charted, also = chosen.filter(tenor__in=tenors).current(), imported.filter(tenor__in=tenors)
    series = {tenor: dict[date, str]() for tenor in tenors}
    for values in (charted, also):
        for name, day, value in values.values_list("tenor", "fixing_date", "value"):
            series[name][day] = value
    return {
        "imported_dates": before.keys(),
        "imported_until": max(earlier, default=None),
        "page": page,
        "grid": grid,
        "chart": _chart(benchmark, dates[::-1], series),
        "simulated": has_simulated(charted, also),
    }


def _chart(benchmark: Benchmark, dates: list[date], values: dict[str, dict[date, str]]) -> Chart | None:
    # A date with no value breaks the line, as it should between imported history and a much later first fixing.
    dates = sorted([*dates, *(day + timedelta(1) for day, later in pairwise(dates) if later - day > _LONGEST_GAP)])
    series = {tenor: [float(text) if text else None for text in map(own.get, dates)] for tenor, own in values.items()}
    return long_line_chart(f"History of {benchmark.name}, as in the table below", [*map(str, dates)], series)


def _day(rulebook: Rulebook, benchmark: Benchmark, published: PublicationQuerySet, day: date | None) -> dict[str, Any]:
    """One date's values with their changes: the latest, unless a date is given."""
    upto = published.filter(fixing_date__lte=day) if day else published
    dates = list(upto.order_by("-fixing_date").values_list("fixing_date", flat=True).distinct()[:2])
    if not dates or dates[0] != (day or dates[0]):
        return {}
    previous = dict(published.filter(fixing_date__in=dates[1:]).current().values_list("tenor", "value"))
    revisions = list(published.filter(fixing_date=dates[0]).with_record().order_by("revision"))
    current = {publication.tenor: publication for publication in revisions}
    for publication in revisions:
        publication.determination.run.benchmark = benchmark
    parameters = rulebook.nearest_methodology(benchmark, dates[0]).parameters
    values = [
        (
            tenor,
            each,
            change_in_bp(each.value if each else "", previous.get(tenor, ""), parameters.basis_points_per_unit),
        )
        for tenor in parameters.tenors
        for each in [current.get(tenor)]
    ]
    return {
        "day": dates[0],
        "values": values,
        "superseded": [each for each in revisions if each is not current[each.tenor]],
        "simulated": any(each.determination.run.simulated for each in revisions),
        "zone": parameters.zone,
        "unit": UNITS[parameters.unit],
    }


@require_safe
def day_record(request: HttpRequest, key: str, day: date) -> HttpResponse:
    rulebook, found, published = _find(request, key)
    context = _day(rulebook, found, published, day)
    if not context:
        raise Http404
    runs = Run.objects.filter(pk__in=published.filter(fixing_date=day).values("determination__run"))
    context |= {
        "benchmark": found,
        "has_pack": isinstance(request.user, User) and request.user.may(INSIDERS, found.family_key),
        "runs": runs.select_related("version__family", "secret", "benchmark").order_by("revision"),
        "notices": audience_of(request).notices().filter(benchmark=found, fixing_date=day),
        "has_screen": rulebook.nearest_methodology(found, day).engine.intraday,
    }
    return render(request, "fixings/day.html", context)


@require_safe
def history_csv(request: HttpRequest, key: str) -> HttpResponseBase:
    rulebook, found, published = _find(request, key)
    form = HistoryForm(request, rulebook, found)
    if not form.is_valid():
        faults = [f"{form[name].label}: {error}" for name, errors in form.errors.items() for error in errors]
        return HttpResponse("\n".join(faults), status=400, content_type="text/plain; charset=utf-8")
    chosen = form.narrow(published)
    imported = form.narrow(ImportedValue.objects.seen_by(audience_of(request), found))
    prefix = SIMULATED_PREFIX if has_simulated(chosen, imported) else ""
    return csv_download(prefix + key, HEADINGS, with_imported(export_rows(chosen), imported))
