import django_filters
import django_tables2 as tables
from django import forms
from django.contrib import messages
from django.core.files.storage import default_storage
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from audit.log import timeline
from audit.views import reason_for
from benchmarks.rulebook import Rulebook
from benchmarks.views import benchmark_filter
from fixings import clock, drop_folder
from fixings.deliveries import receive, withdraw
from fixings.models import Delivery, RefusedFile
from fixings.receipts import warnings_of
from fixings.views.board import unseen_refusals
from fixings.views.file_forms import FileForm, hints_from, options_in_words
from marketdata.inputs import REFUSED
from marketdata.reading.hints import HELP
from marketdata.storage import stored_name
from pages.access import StaffRequest, require_in_family, requires, takes_form
from pages.downloads import file_download
from pages.forms import TextField, refusals_on
from pages.lists import FIGURE, UNBROKEN, DateFilter, MomentColumn, RecordTable, StateColumn, record_list
from pages.states import State
from people.models import INSIDERS, Role


class DeliveryFilter(django_filters.FilterSet):
    benchmark = benchmark_filter()
    first = DateFilter("received_at", "date__gte", label="Received from")
    last = DateFilter("received_at", "date__lte", label="To")
    late = django_filters.ChoiceFilter(label="Late", empty_label="Any", choices=[("True", "Yes"), ("False", "No")])
    digest = django_filters.CharFilter("stored__digest", "startswith", label="SHA-256 starts with")


class DeliveryTable(RecordTable):
    received_at = MomentColumn("Received", attrs=UNBROKEN)
    benchmark = tables.Column("Benchmark")
    name = tables.Column("File", linkify=True)
    days = tables.Column("For", empty_values=(), attrs=UNBROKEN)
    rows = tables.Column("Rows", "stored__rows", attrs=FIGURE)
    channel = tables.Column("Through", "get_channel_display", attrs=UNBROKEN)
    state = StateColumn("State", empty_values=())
    digest = tables.Column("SHA-256", "stored__digest", attrs={"td": {"class": "digest"}})

    def render_days(self, value: dict[str, int]) -> str:
        return " to ".join(sorted({min(value), max(value)})) if value else ""

    def render_state(self, record: Delivery) -> str:
        return _state(record).badge

    def value_state(self, record: Delivery) -> str:
        return _state(record).word

    def render_digest(self, value: str) -> str:
        return value[:12]

    def value_digest(self, value: str) -> str:
        return value


def _state(delivery: Delivery) -> State:
    if hasattr(delivery, "withdrawal"):
        return State("Withdrawn", "quiet")
    if delivery.late:
        return State("Late", "warn")
    if delivery.contradictions or delivery.ahead_of_time:
        return State("Contradicts a file" if delivery.contradictions else "Ahead of time", "warn")
    return State("In time", "good") if delivery.days else State("In no window", "warn")


@require_safe
@requires(*INSIDERS)
def inputs(request: StaffRequest) -> HttpResponseBase:
    deliveries = Delivery.objects.filter(request.user.in_families(INSIDERS, "benchmark__family__key"))
    return record_list(
        request,
        "Input",
        deliveries.select_related("benchmark", "stored", "withdrawal").order_by("-pk"),
        DeliveryTable,
        DeliveryFilter,
        "No input has arrived. An operator can upload a file, or a feed can put it in the benchmark's drop folder.",
        "fixings/inputs.html",
        refused=unseen_refusals(request.user),
        may_upload=request.user.may([Role.OPERATOR]),
    )


class WithdrawalForm(forms.Form):
    reason = TextField(label="Reason", help_text="It stays stored, and is left out of the runs still to come.")


@takes_form
@requires(*INSIDERS)
def delivery_page(request: StaffRequest, number: int) -> HttpResponse:
    delivery = get_object_or_404(
        Delivery.objects.select_related("benchmark__family", "stored", "withdrawal"), pk=number
    )
    require_in_family(request.user, INSIDERS, delivery.family_key)
    form = WithdrawalForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_on(form):
            withdraw(delivery, form.cleaned_data["reason"], request.user, clock.now())
            return redirect(delivery)
    may_withdraw = request.user.may([Role.OPERATOR], delivery.family_key) and not hasattr(delivery, "withdrawal")
    context = {
        "delivery": delivery,
        "state": _state(delivery),
        "options": options_in_words(delivery.stored.read_with),
        "warnings": warnings_of(delivery),
        "form": form if may_withdraw or form.is_bound else None,
        "timeline": [(entry, reason_for(request.user, entry)) for entry in timeline(delivery)],
        "simulated": delivery.simulated,
    }
    return render(request, "fixings/delivery.html", context)


@takes_form
@requires(Role.OPERATOR)
def upload(request: StaffRequest) -> HttpResponse:
    rulebook, today = Rulebook(), clock.now().date()
    choices = [
        benchmark
        for benchmark in rulebook.benchmarks.values()
        if request.user.may([Role.OPERATOR], benchmark.family_key)
        and rulebook.nearest_methodology(benchmark, today).engine.layout
    ]
    posted = (request.POST, request.FILES) if request.method == "POST" else ()
    form = FileForm(
        choices,
        [name for name in HELP if name != "level"],
        *posted,
        initial={"benchmark": request.GET.get("benchmark")},
    )
    if form.is_valid():
        given, file = form.cleaned_data, form.cleaned_data["file"]
        with refusals_on(form):
            benchmark, files = rulebook.benchmark(given["benchmark"]), [(file.name, file.file)]
            (receipt,) = receive(
                rulebook, benchmark, files, Delivery.Channel.UPLOAD, request.user, clock.now(), hints_from(given)
            )
            messages.add_message(
                request, messages.WARNING if receipt.needs_attention else messages.SUCCESS, str(receipt)
            )
            return redirect("inputs")
    return render(request, "fixings/upload.html", {"form": form})


def _refused(request: StaffRequest, claim: str) -> RefusedFile:
    refused = get_object_or_404(RefusedFile, claim=claim)
    require_in_family(request.user, INSIDERS, refused.family_key or None)
    return refused


@takes_form
@requires(*INSIDERS)
def refused_file(request: StaffRequest, claim: str) -> HttpResponse:
    refused = _refused(request, claim)
    if request.method == "POST":
        require_in_family(request.user, [Role.OPERATOR], refused.family_key or None)
        drop_folder.mark_seen(refused, request.user, clock.now())
        messages.success(request, f"{refused.name} is off the board. It is still kept, and the log links to it.")
        return redirect("board")
    context = {"refused": refused, "may_clear": request.user.may([Role.OPERATOR], refused.family_key or None)}
    return render(request, "fixings/refused.html", context)


@require_safe
@requires(*INSIDERS)
def refused_download(request: StaffRequest, claim: str) -> HttpResponseBase:
    refused = _refused(request, claim)
    name = stored_name(REFUSED, refused.digest)
    if not refused.digest or not default_storage.exists(name):
        raise Http404
    return file_download(default_storage.open(name), refused.name)
