"""The one list page: filters kept in the URL, a paged table, and a download of what the filters leave."""

from collections.abc import Iterator
from datetime import date, datetime, time
from functools import partial
from inspect import signature
from typing import Any, cast

import django_filters
import django_tables2 as tables
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.text import slugify
from django.utils.timezone import make_aware

from pages.downloads import csv_download
from pages.forms import DateField
from pages.slicing import slice_of
from pages.states import State
from pages.tags import moment

PAGE_LENGTH = 50


class RecordTable(tables.Table):
    class Meta:
        orderable = False
        default = ""

    def lines(self) -> Iterator[list[tuple[str, str, Any]]]:
        """Each cell with its column's attributes and heading, which are slow to work out again for every cell."""
        for column in self.columns:
            # django-tables2 inspects a renderer for each cell, which is quick only if it carries its signature.
            column.render = renderer = partial(column.render)
            vars(renderer)["__signature__"] = signature(renderer)
        columns = [(column.name, column.attrs["td"].as_html(), column.header) for column in self.columns]
        return ([(attrs, head, row.get_cell(name)) for name, attrs, head in columns] for row in self.paginated_rows)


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

    def filter(self, qs: QuerySet, value: date | None) -> QuerySet:
        """Compares a moment with the day's ends, since no index serves the date of each moment."""
        ends = {"date__gte": ("gte", time.min), "date__lte": ("lte", time.max)}
        if value is None or self.lookup_expr not in ends:
            return cast(QuerySet, super().filter(qs, value))
        lookup, end = ends[self.lookup_expr]
        return qs.filter(**{f"{self.field_name}__{lookup}": make_aware(datetime.combine(value, end))})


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
    if request.GET.get("download") == "csv" and (not filters or filters.is_valid()):
        rows = _text_rows(table_class(records, request=request))
        return csv_download(slugify(title), next(rows), rows)
    page = request.GET.get("page", "")
    number = max(int(page), 1) if page.isdecimal() and len(page) < 9 else 1
    # One more than a page tells whether another follows, so nothing is counted.
    shown = slice_of(records, (number - 1) * PAGE_LENGTH, number * PAGE_LENGTH + 1)
    if not shown and number > 1:
        number, shown = 1, slice_of(records, 0, PAGE_LENGTH + 1)
    table = table_class(shown[:PAGE_LENGTH], request=request)
    table.page = Page(table.rows, number, Paginator(range(number + (len(shown) > PAGE_LENGTH)), 1))
    filtered = bool(filters and filters.form.has_changed())
    table.empty_text = "Nothing matches these filters." if filtered else empty
    return render(
        request, template, {"title": title, "table": table, "filters": filters, "filtered": filtered} | context
    )


def _text_rows(table: RecordTable) -> Iterator[list[str]]:
    return (["" if cell is None else str(cell) for cell in row] for row in table.as_values())
