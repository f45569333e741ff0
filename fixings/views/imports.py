import django_filters
import django_tables2 as tables
from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.text import capfirst
from django.views.decorators.http import require_safe

from audit.log import timeline
from audit.views import reason_for
from benchmarks.rulebook import Rulebook
from benchmarks.views import benchmark_filter
from fixings import clock
from fixings.importing import import_history, withdraw_import
from fixings.models import Import
from fixings.views.file_forms import FileForm, hints_from, options_in_words
from fixings.views.inputs import WithdrawalForm
from marketdata.reading import Hints
from pages.access import StaffRequest, require_in_family, requires, takes_form
from pages.forms import refusals_on
from pages.lists import UNBROKEN, MomentColumn, RecordTable, StateColumn, record_list
from pages.states import State
from people.models import INSIDERS, Role

_OPTIONS = ("tenor", "level", "currency", "source", "date_order", "decimal_mark", "price_unit", "part", "instruments")


class ImportFilter(django_filters.FilterSet):
    benchmark = benchmark_filter()


class ImportTable(RecordTable):
    imported_at = MomentColumn("Imported", attrs=UNBROKEN)
    benchmark = tables.Column("Benchmark")
    name = tables.Column("File", linkify=True)
    account = tables.Column("Outcome")
    state = StateColumn("State", empty_values=())

    def render_account(self, value: str) -> str:
        return str(capfirst(value.partition(":")[0].partition(".")[0]))

    def render_state(self, record: Import) -> str:
        return _state(record).badge

    def value_state(self, record: Import) -> str:
        return _state(record).word


def _state(batch: Import) -> State:
    return State("Withdrawn", "quiet") if hasattr(batch, "withdrawal") else State("In use", "good")


@require_safe
@requires(*INSIDERS)
def imports(request: StaffRequest) -> HttpResponseBase:
    batches = Import.objects.filter(request.user.in_families(INSIDERS, "benchmark__family__key"))
    return record_list(
        request,
        "Imported history",
        batches.select_related("benchmark", "withdrawal").order_by("-pk"),
        ImportTable,
        ImportFilter,
        "Nothing has been imported. An operator can import the values that were published before Fixbook.",
        "fixings/imports.html",
        may_import=request.user.may([Role.OPERATOR]),
    )


@takes_form
@requires(Role.OPERATOR)
def add_import(request: StaffRequest) -> HttpResponse:
    rulebook, user, lines = Rulebook(), request.user, []
    choices = [each for each in rulebook.benchmarks.values() if user.may([Role.OPERATOR], each.family_key)]
    form = FileForm(choices, _OPTIONS, *((request.POST, request.FILES) if request.method == "POST" else ()))
    if form.is_valid():
        given, is_dry = form.cleaned_data, "import" not in request.POST
        with refusals_on(form):
            benchmark, files = rulebook.benchmark(given["benchmark"]), [(given["file"].name, given["file"].file)]
            lines = import_history(rulebook, benchmark, files, hints_from(given), user, clock.now(), dry_run=is_dry)
            if not is_dry:
                messages.success(request, " ".join(lines))
                return redirect("imports")
    return render(request, "fixings/add_import.html", {"form": form, "lines": lines})


@takes_form
@requires(*INSIDERS)
def import_page(request: StaffRequest, number: int) -> HttpResponse:
    batch = get_object_or_404(Import.objects.select_related("benchmark__family", "withdrawal"), pk=number)
    require_in_family(request.user, INSIDERS, batch.family_key)
    form = WithdrawalForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            withdraw_import(batch, form.cleaned_data["reason"], request.user, clock.now())
            return redirect(batch)
    may_withdraw = request.user.may([Role.OPERATOR], batch.family_key) and not hasattr(batch, "withdrawal")
    context = {
        "batch": batch,
        "state": _state(batch),
        "options": options_in_words(Hints.from_stored(batch.hints)),
        "form": form if may_withdraw or form.is_bound else None,
        "timeline": [(entry, reason_for(request.user, entry)) for entry in timeline(batch)],
        "simulated": batch.simulated,
    }
    return render(request, "fixings/import.html", context)
