from functools import cached_property
from typing import Any

import django_filters
import django_tables2 as tables
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from audit.actions import ACTIONS
from audit.log import Record, timeline
from audit.models import LogEntry
from pages.access import Links, StaffRequest, requires
from pages.lists import FIGURE, UNBROKEN, DateFilter, MomentColumn, RecordTable, record_list
from people.models import ANY_ROLE, INSIDERS, Role, User


def visible_entries(user: User) -> QuerySet[LogEntry]:
    families = user.in_families(ANY_ROLE, "family_key")
    entries = LogEntry.objects.filter(families | Q(family_key="")) if families else LogEntry.objects.all()
    return entries.select_related("actor", "note").order_by("-position")


def _is_kept_from(user: User, entry: LogEntry) -> bool:
    return ACTIONS[entry.action].confidential and not user.may(INSIDERS, entry.family_key or None)


def reason_for(user: User, entry: LogEntry) -> str:
    if not hasattr(entry, "note"):
        return ""
    return "Not shown to your role" if _is_kept_from(user, entry) and entry.note.reason else entry.note.reason


def _path(links: Links, entry: LogEntry) -> str | None:
    """Of the entry's record, if this person may open it."""
    if not hasattr(entry, "note") or not entry.note.path or _is_kept_from(links.user, entry):
        return None
    return entry.note.path if links.may_follow(entry.note.path, entry.family_key or None) else None


def timeline_for(user: User, *records: Record) -> list[tuple[LogEntry, str]]:
    """For `audit/timeline.html`."""
    return [(entry, reason_for(user, entry)) for entry in timeline(*records)]


class LogFilter(django_filters.FilterSet):
    action = django_filters.ChoiceFilter(
        label="Action",
        empty_label="Any",
        choices=lambda: sorted(((action.code, action.label) for action in ACTIONS.values()), key=lambda pair: pair[1]),
    )
    benchmark = django_filters.CharFilter("benchmark_key", label="Benchmark key")
    person = django_filters.ModelChoiceFilter(
        "actor",
        label="Person",
        empty_label="Anyone",
        to_field_name="username",
        queryset=User.objects.order_by("username"),
    )
    record = django_filters.CharFilter("note__title", "icontains", label="Record contains")
    first = DateFilter("at", "date__gte", label="From")
    last = DateFilter("at", "date__lte", label="To")


class LogTable(RecordTable):
    position = tables.Column("Entry", attrs=FIGURE, linkify=lambda record: reverse("log-entry", args=[record.position]))
    at = MomentColumn("When", attrs=UNBROKEN)
    label = tables.Column("Action", attrs=UNBROKEN)
    title = tables.Column(
        "Record", "note__title", default="Erased", linkify=lambda table, record: _path(table.links, record)
    )
    by = tables.Column("By")
    reason = tables.Column("Reason", empty_values=())

    @cached_property
    def links(self) -> Links:
        return Links(self.request.user)

    def render_reason(self, record: LogEntry) -> str:
        return reason_for(self.request.user, record)


@require_safe
@requires(*ANY_ROLE)
def log_list(request: StaffRequest) -> HttpResponseBase:
    lead = "Every change, in order. The database refuses to alter or remove an entry."
    empty = "Nothing has happened yet."
    user = request.user
    links = {"is_insider": user.may(INSIDERS), "may_export": user.may([Role.AUDITOR, Role.COMPLIANCE], "")}
    return record_list(
        request, "Log", visible_entries(user), LogTable, LogFilter, empty, "audit/log.html", lead=lead, **links
    )


@require_safe
@requires(*ANY_ROLE)
def log_entry(request: StaffRequest, position: int) -> HttpResponse:
    entry = get_object_or_404(visible_entries(request.user), position=position)
    content = entry.content
    context = {
        "entry": entry,
        "path": _path(Links(request.user), entry),
        "reason": reason_for(request.user, entry),
        "content": content,
        "recorded_at": f"{content['recorded_at'][:19].replace('T', ' ')} UTC",
        "facts": [
            (name.replace("_", " ").capitalize(), _lines(fact)) for name, fact in content["facts"].items() if fact
        ],
    }
    return render(request, "audit/entry.html", context)


def _lines(fact: Any) -> list[str]:
    return [_words(each) for each in (fact if isinstance(fact, list) else [fact])]


def _words(fact: Any) -> str:
    if isinstance(fact, dict):
        return "; ".join(f"{name.replace('_', ' ')} {_words(value)}" for name, value in reversed(fact.items()) if value)
    if isinstance(fact, list):
        return ", ".join(map(_words, fact))
    return "yes" if fact is True else str(fact)
