from datetime import date, timedelta

from django import forms
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from benchmarks.describing import parameters_of
from benchmarks.models import Benchmark, Family, MethodologyVersion
from benchmarks.rulebook import Rulebook
from benchmarks.views import audience_of
from calculations.calendars import FIRST_DATE, LAST_DATE
from calculations.errors import Refusal
from disclosures import methodologies, schedules, statements
from disclosures.oversight import oversight_pack
from disclosures.transparency import Transparency, quarters_of
from fixings.models import Publication
from governance.oversight.views import PeriodForm
from governance.workflow import READERS
from pages.access import StaffRequest, requires
from pages.documents import Document
from pages.documents.views import document_page
from pages.downloads import content_download, csv_download
from pages.forms import DateField, refusals_on

_QUARTERS_ON_A_PAGE = 5  # so that a quarter stands with the same one of the year before


class SpanForm(forms.Form):
    first = DateField(label="From", required=False)
    last = DateField(label="To", required=False)
    family = forms.ModelChoiceField(
        Family.objects.all(), label="Family", to_field_name="key", empty_label="All", required=False
    )
    benchmark = forms.ModelChoiceField(
        Benchmark.objects.all(), label="Benchmark", to_field_name="key", empty_label="All", required=False
    )

    def clean(self) -> None:
        if (self.cleaned_data.get("first") or FIRST_DATE) > (self.cleaned_data.get("last") or LAST_DATE):
            raise forms.ValidationError("The period must not end before it starts.")

    def benchmarks(self, rulebook: Rulebook) -> list[Benchmark]:
        family, one = self.cleaned_data["family"], self.cleaned_data["benchmark"]
        return [each for each in rulebook.benchmarks.values() if family in (None, each.family) and one in (None, each)]


class TransparencyForm(SpanForm):
    by = forms.ChoiceField(
        label="Counts by", required=False, choices=[("", "Currency"), ("benchmark", "Benchmark"), ("tenor", "Tenor")]
    )


def _refused(request: HttpRequest, title: str, form: forms.Form) -> HttpResponse:
    return render(
        request, "pages/document.html", {"document": Document(title, "", []), "title": title, "form": form}, status=400
    )


@require_safe
def index(request: HttpRequest) -> HttpResponse:
    rulebook, today = Rulebook(), timezone.now().date()
    versions = {
        each.family: rulebook.nearest_version(each, today)
        for each in rulebook.benchmarks.values()
        if not each.has_ceased_by(today)
    }
    rest = {each.family: rulebook.nearest_version(each, today) for each in rulebook.benchmarks.values()}
    return render(request, "disclosures/index.html", {"families": (rest | versions).items()})


@require_safe
def transparency(request: HttpRequest) -> HttpResponseBase:
    form = TransparencyForm(request.GET)
    if not form.is_valid():
        return _refused(request, "Transparency of determinations", form)
    asked, published = form.cleaned_data, Publication.objects.seen_by(audience_of(request))
    rulebook, first, last = Rulebook(), asked["first"] or FIRST_DATE, asked["last"] or LAST_DATE
    chosen, page = published.filter(benchmark__in=form.benchmarks(rulebook)), None
    if request.GET.get("download") not in ("csv", "pdf", "xlsx"):
        length = 1 if asked["by"] == "tenor" and not asked["benchmark"] else _QUARTERS_ON_A_PAGE
        quarters = quarters_of(chosen, first, last)
        page = Paginator(quarters, length).get_page(request.GET.get("page"))
        first = page[-1] if page.has_next() else first
        last = quarters[page.start_index() - 2] - timedelta(days=1) if page.has_previous() else last
    found = Transparency.of(chosen, first, last, asked["by"] or "currency", rulebook)
    if request.GET.get("download") == "csv":
        return csv_download("transparency", found.headings, found.rows)
    document = found.document(asked["benchmark"] or asked["family"])
    return document_page(request, document, "disclosures/transparency.html", form=form, page=page, with_workbook=True)


@require_safe
def calendar(request: HttpRequest, as_icalendar: bool = False) -> HttpResponse:
    form, rulebook, now = SpanForm(request.GET), Rulebook(), timezone.now()
    if form.is_valid():
        asked = form.cleaned_data
        span = form.benchmarks(rulebook), *schedules.calendar_span(asked["first"], asked["last"], now.date())
        with refusals_on(form):
            if as_icalendar:
                return content_download(schedules.as_icalendar(rulebook, *span, now), "publications.ics")
            document = schedules.calendar_document(rulebook, *span)
            return document_page(request, document, "disclosures/calendar.html", form=form, with_workbook=True)
    return _refused(request, "Publication calendar", form)


def _version(family: str, number: str) -> tuple[MethodologyVersion, list[MethodologyVersion]]:
    versions = methodologies.control_sheet(get_object_or_404(Family, key=family))
    try:
        return methodologies.numbered(versions, number), versions
    except Refusal:
        raise Http404 from None


@require_safe
def methodology(request: HttpRequest, family: str, number: str) -> HttpResponse:
    version, versions = _version(family, number)
    if "download" in request.GET:
        return document_page(request, methodologies.methodology_document(version, versions))
    covered = version.family.benchmarks.filter(key__in=list(version.rules))
    context = {
        "version": version,
        "versions": versions,
        "others": [each for each in versions if each != version and not each.history_only],
        "benchmarks": [(benchmark, parameters_of(version.methodology(benchmark.key))) for benchmark in covered],
        "annex": methodologies.annex_of(version, versions),
    }
    return render(request, "disclosures/methodology.html", context)


@require_safe
def comparison(request: HttpRequest, family: str, number: str, other: str) -> HttpResponse:
    before, after = methodologies.in_order(_version(family, number)[0], _version(family, other)[0])
    try:
        document = methodologies.comparison_document(before, after)
    except Refusal:
        raise Http404 from None
    differences = methodologies.changes_between(before, after)
    shown = document if "download" in request.GET else Document(document.title, document.lead, [])
    return document_page(
        request, shown, "disclosures/comparison.html", differences=differences, before=before, after=after
    )


@require_safe
def statement(request: HttpRequest, family: str) -> HttpResponse:
    return document_page(request, statements.statement_document(get_object_or_404(Family, key=family), _today()))


@require_safe
def policies(request: HttpRequest) -> HttpResponse:
    return document_page(request, statements.policies_document(_today()))


@require_safe
def notice(request: HttpRequest, number: int) -> HttpResponse:
    return render(
        request, "disclosures/notice.html", {"notice": get_object_or_404(audience_of(request).notices(), pk=number)}
    )


@require_safe
def notices_feed(request: HttpRequest) -> HttpResponse:
    return HttpResponse(schedules.as_atom(audience_of(request).notices()), "application/atom+xml; charset=utf-8")


@require_safe
@requires(*READERS)
def pack(request: StaffRequest) -> HttpResponse:
    permitted = Family.objects.filter(request.user.in_families(READERS, "key"))
    form = PeriodForm(request.GET.dict(), permitted, _today())
    if not form.is_valid():
        return _refused(request, "Oversight pack", form)
    asked = form.cleaned_data
    document = oversight_pack(
        [asked["family"]] if asked["family"] else list(permitted), asked["first"], asked["last"], _today()
    )
    return document_page(request, document, "disclosures/pack.html", form=form, with_workbook=True)


def _today() -> date:
    return timezone.now().date()
