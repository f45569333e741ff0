import csv

import pytest

from pages.cells import aligned_lines, csv_lines
from pages.charts import BOTTOM, TOP, line_chart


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
