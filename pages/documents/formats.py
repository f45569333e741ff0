"""A document as a PDF, a workbook and plain lines. In each, a user's text stays text."""

import json
import re
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import Any

from calculations.rounding import decimals_of
from pages.cells import aligned_lines
from pages.documents import Bars, Block, Document, Facts, Heading, Plot, Table, Text

_WIDE_FROM, _UPRIGHT_LINE = 8, 100  # columns, and characters
_LONGEST_CELL = 32_767  # in a workbook
_EXACT_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,8})(\.[0-9]{1,6})?")
_CHARTS = {"lines": {"type": "line"}, "bars": {"type": "column", "subtype": "stacked"}, "scatter": {"type": "scatter"}}
_UNSHOWN = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def without_controls(text: str) -> str:
    return _UNSHOWN.sub(" ", text)


def _plain(value: Any) -> Any:
    if isinstance(value, int):
        return value
    return without_controls(value) if isinstance(value, str) else [_plain(each) for each in value]


def _data(block: Block) -> dict[str, Any]:
    derived = {name: getattr(block, name, []) for name in ("figures", "legend")}
    return {name: _plain(value) for name, value in ({"kind": block.kind} | vars(block) | derived).items()}


def _is_wide(table: Table) -> bool:
    longest = max(sum(map(len, row)) + 3 * len(row) for row in (table.headings, *table.rows))
    return len(table.headings) >= _WIDE_FROM and longest > _UPRIGHT_LINE


def as_pdf(document: Document) -> bytes:
    import typst  # slow to import

    blocks = [_data(block) for block in document.blocks if not isinstance(block, Plot)]
    data = {name: _plain(getattr(document, name)) for name in ("title", "lead", "warning")}
    wide = any(_is_wide(block) for block in document.blocks if isinstance(block, Table))
    inputs = {"document": json.dumps(data | {"blocks": blocks, "wide": wide})}
    content = typst.compile(str(Path(__file__).with_name("layout.typ")), sys_inputs=inputs, ignore_system_fonts=True)
    assert isinstance(content, bytes)
    return content


def as_workbook(document: Document) -> bytes:
    """A first sheet of its words, one for each table, and its charts with their figures."""
    import xlsxwriter

    content = BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold, wrapped = book.add_format({"bold": True}), book.add_format({"text_wrap": True, "valign": "top"})
        numbers = [book.add_format({"num_format": f"0.{'0' * n}".rstrip("."), "valign": "top"}) for n in range(7)]
        about = book.add_worksheet("About")
        about.set_column(0, 0, 36)
        about.set_column(1, 1, 100)
        for row, (name, words) in enumerate(_words(document)):
            about.write_string(row, 0, without_controls(name), wrapped if words else bold)
            for column, start in enumerate(range(0, len(words), _LONGEST_CELL), 1):
                about.write_string(row, column, without_controls(words[start : start + _LONGEST_CELL]), wrapped)
        for number, table in enumerate((block for block in document.blocks if isinstance(block, Table)), 1):
            sheet = book.add_worksheet(f"{number} {re.sub(r'[^A-Za-z0-9 ]', '', table.title)}"[:31].strip())
            sheet.freeze_panes(1, 0)
            for column, heading in enumerate(table.headings):
                cells = [row[column] for row in table.rows]
                sheet.set_column(column, column, min(max(map(len, [heading, *cells])) + 2, 70))
                sheet.write_string(0, column, without_controls(heading), bold)
                for row, cell in enumerate(cells, 1):
                    if _EXACT_NUMBER.fullmatch(cell):
                        sheet.write_number(row, column, float(cell), numbers[decimals_of(cell)])
                    elif cell:
                        sheet.write_string(row, column, without_controls(cell), wrapped)
        if plots := [block for block in document.blocks if isinstance(block, Plot) and block.labels and block.series]:
            _add_charts(book, plots)
    return content.getvalue()


def _add_charts(book: Any, plots: list[Plot]) -> None:
    charts, figures = book.add_worksheet("Charts"), book.add_worksheet("Figures of the charts")
    figures.set_column(0, sum(len(plot.series) + 2 for plot in plots), 18)
    left = 0
    for number, plot in enumerate(plots):
        for row, label in enumerate((plot.title, *plot.labels)):
            figures.write_string(row, left, without_controls(label))
        for column, (name, values) in enumerate(plot.series.items(), left + 1):
            figures.write_string(0, column, without_controls(name))
            figures.write_column(1, column, values)
        labels, *columns = (
            [figures.name, 1, left + at, len(plot.labels), left + at] for at in range(len(plot.series) + 1)
        )
        chart = book.add_chart(_CHARTS[plot.shape])
        if plot.shape == "scatter":
            named = {"value": True, "custom": [{"value": f" {without_controls(label)}"} for label in plot.labels]}
            chart.add_series({"categories": columns[0], "values": columns[1], "data_labels": named})
            chart.set_x_axis({"name": [figures.name, 0, left + 1]})
            chart.set_y_axis({"name": [figures.name, 0, left + 2]})
            chart.set_legend({"none": True})
        else:
            for at, values in enumerate(columns, left + 1):
                chart.add_series({"name": [figures.name, 0, at], "categories": labels, "values": values})
            chart.set_x_axis({"label_position": "low"})
        # By its cell, as a title that started with an equals sign would be taken for a formula.
        chart.set_title({"name": [figures.name, 0, left], "name_font": {"size": 12}})
        chart.set_size({"width": 1000, "height": 380})
        charts.insert_chart(20 * number, 0, chart)
        left += len(plot.series) + 2


def _words(document: Document) -> Iterator[tuple[str, str]]:
    yield document.title, ""
    yield from (("", words) for words in (document.warning, document.lead) if words)
    for block in document.blocks:
        if isinstance(block, Facts):
            yield from block.rows
        elif not isinstance(block, Table | Bars | Plot):
            yield (block.text, "") if isinstance(block, Heading) else ("", block.text)


def as_lines(document: Document) -> Iterator[str]:
    yield from map(without_controls, filter(None, (document.title, document.warning, document.lead)))
    for block in document.blocks:
        if isinstance(block, Table):
            yield from ("", without_controls(block.title), *aligned_lines(block.headings, block.rows))
        elif isinstance(block, Facts):
            yield from (without_controls(f"{name}: {words}".replace("\n", "\n    ")) for name, words in block.rows)
        elif not isinstance(block, Bars | Plot):
            yield without_controls(block.text if isinstance(block, Text) else f"\n{block.text}")
