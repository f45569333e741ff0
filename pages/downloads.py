from collections.abc import Iterable, Sequence
from typing import IO

from django.http import FileResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header

from pages.cells import csv_lines


def csv_download(name: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> StreamingHttpResponse:
    disposition = content_disposition_header(True, f"{name}.csv") or "attachment"
    return StreamingHttpResponse(
        csv_lines(headings, rows), content_type="text/csv; charset=utf-8", headers={"Content-Disposition": disposition}
    )


def file_download(stream: IO[bytes], name: str) -> FileResponse:
    """Never shown in the browser, whatever it holds."""
    return FileResponse(stream, as_attachment=True, filename=name, content_type="application/octet-stream")
