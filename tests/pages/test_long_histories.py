import random
from datetime import UTC, date, datetime, timedelta

import pytest
from django import forms
from django.core.paginator import Paginator
from django.forms.renderers import DjangoTemplates

from benchmarks.models import Notice
from pages.charts import line_chart
from pages.long_lines import long_line_chart
from pages.slicing import SlicingPaginator

MIDNIGHT = datetime(2026, 3, 2, tzinfo=UTC)


def lines(chart):
    return [mark.points.split() or [f"{mark.x},{mark.y}"] for mark in chart.marks if mark.shape in ("path", "dot")]


def test_a_long_line_keeps_every_gap_and_spike_where_it_fell():
    draw, labels = random.Random(1), [str(number) for number in range(2500)]
    values = [draw.uniform(-0.1, 0.1) for _ in labels]
    spikes = {17: 5.0, 18: -4.0, 1234: 3.0, 1503: 0.0}
    values = [None if at in (0, 700, 1502, 1504) else spikes.get(at, value) for at, value in enumerate(values)]
    series = {"2Y": values, "5Y": [None] * len(labels)}
    whole, thinned = line_chart("", labels, series), long_line_chart("", labels, series)
    assert [(line[0], line[-1]) for line in lines(thinned)] == [(line[0], line[-1]) for line in lines(whole)]
    points = {point for line in lines(thinned) for point in line}
    assert {f"{whole.x(at)},{whole.y(value)}" for at, value in spikes.items()} <= points
    assert points <= {point for line in lines(whole) for point in line} and len(points) < 520
    assert [mark for mark in thinned.marks if not mark.points] == [mark for mark in whole.marks if not mark.points]


def test_a_short_or_empty_line_is_left_alone():
    labels = [str(number) for number in range(1000)]
    series = {"2Y": [float(number) for number in range(500)]}
    assert long_line_chart("", labels[:500], series) == line_chart("", labels[:500], series)
    assert long_line_chart("", labels, {"2Y": [None] * 1000}) is None


def notices(*moments):
    Notice.objects.bulk_create(Notice(kind="delay", title=f"N{n}", issued_at=at) for n, at in enumerate(moments))


@pytest.mark.parametrize("count", [0, 3, 11, 12])
def test_pages_are_the_same_from_either_end(db, count):
    notices(*(MIDNIGHT + timedelta(days=number % 4) for number in range(count)))
    usual, slicing = Paginator(Notice.objects.all(), 3), SlicingPaginator(Notice.objects.all(), 3)
    assert [list(page) for page in slicing] == [list(page) for page in usual]


def test_a_list_has_a_next_page_only_if_a_row_follows(db, client):
    def shown(page):
        found = client.get("/notices/", {"page": page}).context["table"].page
        return found.number, len(found), found.has_previous(), found.has_next()

    notices(*[MIDNIGHT] * 100)
    assert [shown(page) for page in (1, 2, 3)] == [(1, 50, False, True), (2, 50, True, False), (1, 50, False, True)]


def test_a_filter_by_day_takes_the_whole_day_and_no_more(db, client):
    instant, day = timedelta(microseconds=1), timedelta(days=1)
    notices(MIDNIGHT - instant, MIDNIGHT, MIDNIGHT + day - instant, MIDNIGHT + day)
    table = client.get("/notices/", {"first": date(2026, 3, 2), "last": date(2026, 3, 2)}).context["table"]
    assert [row.record.title for row in table.rows] == ["N2", "N1"]


def test_a_choice_is_written_as_django_writes_it():
    select = forms.Select({"id": "x", "required": True}, [("", "Any"), ("<", "a & b"), ("Group", [(1, "One")])])
    own, usual = (select.render("x", 1, renderer=renderer) for renderer in (None, DjangoTemplates()))
    assert own.split() == usual.split()
