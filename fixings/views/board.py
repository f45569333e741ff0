from datetime import timedelta

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from benchmarks.rulebook import Rulebook
from benchmarks.views import benchmark_filter
from fixings import board as fixing_board
from fixings.models import Determination, Publication, RefusedFile, Run
from fixings.schedule import is_alive
from pages.access import StaffRequest, requires
from pages.forms import DateField
from pages.lists import FIGURE, UNBROKEN, DateFilter, MomentColumn, RecordTable, record_list
from people.models import ANY_ROLE, INSIDERS, User


class DayForm(forms.Form):
    date = DateField(label="Another day", required=False)


def unseen_refusals(user: User) -> list[RefusedFile]:
    return [each for each in RefusedFile.objects.filter(seen_at=None) if user.may(INSIDERS, each.family_key or None)]


def visible_runs(user: User) -> QuerySet[Run]:
    return Run.objects.filter(user.in_families(ANY_ROLE, "benchmark__family__key"))


@require_safe
@requires(*ANY_ROLE)
def board(request: StaffRequest) -> HttpResponse:
    rulebook, now, form = Rulebook(), timezone.now(), DayForm(request.GET)
    day = form.cleaned_data["date"] if form.is_valid() else None
    visible = [each for each in rulebook.benchmarks.values() if request.user.may(ANY_ROLE, each.family_key)]
    visible = [each for each in visible if not each.has_ceased_by(day or now.date() - timedelta(days=1))]
    lines = fixing_board.board(rulebook, visible, day, now)
    shown = [line.run.pk for line in lines if line.run]
    earlier = fixing_board.with_progress(visible_runs(request.user).filter(open__isnull=False).exclude(pk__in=shown))
    context = {
        "form": form,
        "day": day,
        "now": now,
        "lines": lines,
        "still_open": [(run, fixing_board.run_states(run, now)) for run in earlier.order_by("fixing_date")],
        "refused": unseen_refusals(request.user),
        "alive": is_alive(now),
        "simulated": any(line.run.simulated for line in lines if line.run),
    }
    return render(request, "fixings/board.html", context)


class RunFilter(django_filters.FilterSet):
    benchmark = benchmark_filter()
    first = DateFilter("fixing_date", "gte", label="From")
    last = DateFilter("fixing_date", "lte", label="To")
    showing = django_filters.ChoiceFilter(
        label="With",
        empty_label="Anything",
        method="with_trait",
        choices=[
            ("held", "A hold"),
            ("late", "A late value"),
            ("2", "Level 2"),
            ("3", "Level 3"),
            ("none", "No Publication"),
        ],
    )

    def with_trait(self, runs: QuerySet[Run], _: str, trait: str) -> QuerySet[Run]:
        if trait == "held":
            return runs.filter(Exists(Determination.objects.filter(run=OuterRef("pk"), held=True)))
        own = Publication.objects.filter(**{name: OuterRef(name) for name in ("benchmark", "fixing_date", "revision")})
        return runs.filter(Exists(own.filter(late=True) if trait == "late" else own.filter(level=trait)))


class RunTable(RecordTable):
    fixing_date = tables.Column("Date", attrs=UNBROKEN)
    benchmark = tables.Column("Benchmark", linkify=lambda record: record.get_absolute_url())
    revision = tables.Column("Revision", attrs=FIGURE)
    version = tables.Column("Version", "version__number", attrs=FIGURE)
    calculated_at = MomentColumn("Calculated", attrs=UNBROKEN)
    complete = tables.Column("State", empty_values=())

    def render_complete(self, record: Run) -> str:
        return "Not all published" if hasattr(record, "open") else "Published"


@require_safe
@requires(*ANY_ROLE)
def runs(request: StaffRequest) -> HttpResponseBase:
    found = visible_runs(request.user).select_related("benchmark", "version", "open")
    found = found.defer("earlier_values", "version__rules", "version__sections").order_by("-fixing_date", "-pk")
    empty = "No fixing has been run. The schedule runs each one after its window closes."
    return record_list(request, "Runs", found, RunTable, RunFilter, empty)
