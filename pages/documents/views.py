from collections.abc import Iterable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.text import slugify

from pages.bar_charts import bar_chart
from pages.charts import Chart, line_chart, scatter_chart
from pages.documents import Block, Document, Plot, Table
from pages.documents.formats import as_pdf, as_workbook
from pages.downloads import content_download


def document_page(
    request: HttpRequest, document: Document, template: str = "pages/document.html", **context: Any
) -> HttpResponse:
    """The page, or with `?download=pdf` or `xlsx` the same document as a file."""
    formats, kind = {"pdf": as_pdf, "xlsx": as_workbook}, request.GET.get("download", "")
    if kind in formats:
        return content_download(formats[kind](document), f"{slugify(document.title)[:100]}.{kind}")
    blocks = drawn(document.blocks)
    shown = {"document": document, "title": document.title, "blocks": blocks, "simulated": document.simulated}
    return render(request, template, shown | context)


def drawn(blocks: Iterable[Block]) -> list[tuple[Block, object]]:
    """For `pages/blocks.html`: each with a table's cells, or a plot's chart."""
    return [
        (each, _cells(each) if isinstance(each, Table) else isinstance(each, Plot) and _chart(each)) for each in blocks
    ]


def _cells(table: Table) -> list[list[tuple[str, bool]]]:
    figures = table.figures
    return [list(zip(row, figures, strict=True)) for row in (table.headings, *table.rows)]


def _chart(plot: Plot) -> Chart | None:
    if plot.shape == "lines":
        return line_chart(plot.title, plot.labels, plot.series)
    if plot.shape == "scatter":
        return scatter_chart(plot.title, plot.labels, plot.series)
    return bar_chart(plot.title, plot.labels, {name: [v or 0 for v in values] for name, values in plot.series.items()})
