"""The filters and columns of a list of cases."""

from datetime import datetime

import django_filters
import django_tables2 as tables
from django.db.models import Q, QuerySet
from django.utils import timezone

from benchmarks.models import Family
from governance.models import Case
from governance.workflow import WORKFLOWS
from pages.lists import UNBROKEN, RecordTable


class StateFilter(django_filters.FilterSet):
    showing = django_filters.ChoiceFilter(
        label="Showing",
        empty_label="All",
        method="by_progress",
        choices=[("open", "Open"), ("overdue", "Overdue"), ("closed", "Closed")],
    )

    def by_progress(self, cases: QuerySet[Case], _: str, progress: str) -> QuerySet[Case]:
        cases = cases.filter(closed_at__isnull=progress != "closed")
        return cases.filter(due_on__lt=timezone.now().date()) if progress == "overdue" else cases


class CaseFilter(StateFilter):
    family = django_filters.ModelChoiceFilter(
        "family", label="Family", empty_label="Any", to_field_name="key", queryset=Family.objects.all()
    )
    search = django_filters.CharFilter(label="Title or reference", method="by_words")

    def by_words(self, cases: QuerySet[Case], _: str, words: str) -> QuerySet[Case]:
        return cases.filter(Q(title__icontains=words) | Q(reference__icontains=words))


class RestrictedTable(RecordTable):
    reference = tables.Column("Reference", linkify=True, attrs=UNBROKEN)
    state = tables.Column("State")
    opened_at = tables.Column("Opened", attrs=UNBROKEN)
    due_on = tables.Column("Due", attrs=UNBROKEN)

    def render_state(self, record: Case) -> str:
        return WORKFLOWS[record.kind].state_of(record).badge

    def value_state(self, record: Case) -> str:
        return WORKFLOWS[record.kind].state_of(record).word

    def render_opened_at(self, value: datetime) -> str:
        return f"{value:%F}"

    def render_due_on(self, record: Case) -> str:
        if record.closed_at:
            return ""
        return f"{record.due_on}, overdue" if record.is_overdue(timezone.now().date()) else str(record.due_on)


class CaseTable(RestrictedTable):
    title = tables.Column("Title", linkify=True)
    about = tables.Column("About", empty_values=())
    assignee = tables.Column("With")

    class Meta(RecordTable.Meta):
        sequence: tuple[str, ...] = ("reference", "title", "state", "about", "...")

    def render_about(self, record: Case) -> str:
        return str(record.benchmark or record.family or "")
