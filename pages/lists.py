"""The one list page: filters kept in the URL, a paged table, and a download of what the filters leave."""

from collections.abc import Iterator
from typing import Any

import django_filters
import django_tables2 as tables
from django.core.paginator import EmptyPage
from django.db.models import QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.text import slugify

from pages.downloads import csv_download
from pages.forms import DateField
from pages.states import State
from pages.tags import moment

PAGE_LENGTH = 50


class RecordTable(tables.Table):
    class Meta:
        orderable = False
        default = ""


class MomentColumn(tables.Column):
    def render(self, value: Any) -> str:
        return moment(value)


class StateColumn(tables.Column):
    def render(self, value: State) -> str:
        return value.badge

    def value(self, value: State) -> str:
        return value.word


class DateFilter(django_filters.DateFilter):
    field_class = DateField


FIGURE = {"th": {"class": "figure"}, "td": {"class": "figure"}}
UNBROKEN = {"td": {"class": "unbroken"}}


def record_list(
    request: HttpRequest,
    title: str,
    records: QuerySet,
    table_class: type[RecordTable],
    filter_class: type[django_filters.FilterSet] | None,
    empty: str,
    template: str = "pages/list.html",
    **context: Any,
) -> HttpResponseBase:
    filters = filter_class(request.GET, records, request=request) if filter_class else None
    if filters:
        records = filters.qs if filters.is_valid() else records.none()
    table = table_class(records, request=request)
    if request.GET.get("download") == "csv" and (not filters or filters.is_valid()):
        rows = _text_rows(table)
        return csv_download(slugify(title), next(rows), rows)
    page = request.GET.get("page", "")
    number = max(int(page), 1) if page.isdecimal() and len(page) < 9 else 1
    paginator = tables.LazyPaginator(table.rows, PAGE_LENGTH)
    try:
        table.page = paginator.page(number)
    except EmptyPage:
        table.page = paginator.page(1)
    filtered = bool(filters and filters.form.has_changed())
    table.empty_text = "Nothing matches these filters." if filtered else empty
    return render(
        request, template, {"title": title, "table": table, "filters": filters, "filtered": filtered} | context
    )


def _text_rows(table: RecordTable) -> Iterator[list[str]]:
    return (["" if cell is None else str(cell) for cell in row] for row in table.as_values())
