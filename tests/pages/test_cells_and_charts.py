import csv

import pytest

from calculations.results import Level
from pages.bar_charts import bar_chart
from pages.cells import aligned_lines, csv_lines
from pages.charts import BOTTOM, TOP, line_chart, scatter_chart


@pytest.mark.parametrize("cell", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1", "\r=1"])
def test_a_formula_stays_text(cell):
    assert list(csv.reader(csv_lines(["a"], [[cell]]))) == [["a"], ["'" + cell]]


def test_numbers_and_ordinary_text_are_untouched():
    row = ["-0.125", "2026-03-02", 'a "b",\nc', ""]
    assert list(csv.reader(csv_lines(list("abcd"), [row])))[1] == row


def test_figures_align_right_and_control_characters_are_blanked():
    lines = aligned_lines(["tenor", "value"], [["1Y\x1b", "-0.5"], ["10Y", ""]])
    assert list(lines) == ["tenor  value", "1Y      -0.5", "10Y"]


@pytest.mark.parametrize("values", [[1.0, 2.0, None, 3.0], [0.0, 0.0, None, 0.0], [-5.0, -5.0, None, -5.0]])
def test_a_missing_value_is_a_gap_and_the_rest_lie_in_the_frame(values):
    chart = line_chart("", list("abcd"), {"1Y": values})
    assert [mark.shape for mark in chart.marks if mark.style == "series-0"] == ["path", "dot"]
    assert all(TOP <= chart.y(value) <= BOTTOM for value in values if value is not None)


def test_a_points_name_is_not_written_over_the_next_point():
    chart = scatter_chart("", ["x0.5", "x3", "x6"], {"across": [0.006, 0.007, 0.026], "up": [95.0, 95.0, 25.0]})
    name = next(mark for mark in chart.marks if mark.text == "x0.5")
    following = next(mark for mark in chart.marks if mark.text.startswith("x3:"))
    assert name.y - following.y > 13


def test_each_level_has_a_colour_of_its_own():
    chart = bar_chart("", ["week"], {level.label: [1] for level in Level if level != Level.IMPORTED})
    assert len({style for style, _ in chart.legend}) == len(chart.legend)
