from collections.abc import Iterable
from html import escape
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.safestring import SafeString, mark_safe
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


def _cells(table: Table) -> SafeString:
    """As HTML, which a template is several times slower to write."""
    figures = table.figures

    def cell(text: str, is_figure: bool) -> str:
        return f'<td class="{"figure" if is_figure else "text" if len(text) > 30 else "unbroken"}">{escape(text)}</td>'

    starts = ('<th scope="col" class="figure">' if is_figure else '<th scope="col">' for is_figure in figures)
    head = "".join(f"{start}{escape(text)}</th>" for start, text in zip(starts, table.headings, strict=True))
    body = "\n".join(f"<tr>{''.join(map(cell, row, figures))}</tr>" for row in table.rows)
    return mark_safe(f"<thead><tr>{head}</tr></thead><tbody>\n{body}</tbody>")


def _chart(plot: Plot) -> Chart | None:
    if plot.shape == "lines":
        return line_chart(plot.title, plot.labels, plot.series)
    if plot.shape == "scatter":
        return scatter_chart(plot.title, plot.labels, plot.series)
    return bar_chart(plot.title, plot.labels, {name: [v or 0 for v in values] for name, values in plot.series.items()})
