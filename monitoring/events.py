"""The events of the server's log. Each has a fixed set of fields, and none holds text that a person wrote."""

import logging
import re
import sys
import threading
from collections.abc import Callable
from time import monotonic
from types import TracebackType
from typing import Any

from django.db import transaction
from django.http import HttpRequest, HttpResponse

from audit.models import LogEntry

_METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")
_logger = logging.getLogger("fixbook.events")


def event(name: str, level: int = logging.INFO, **fields: object) -> None:
    _logger.log(level, name, extra={"fields": fields})


def log_requests(respond: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def middleware(request: HttpRequest) -> HttpResponse:
        started = monotonic()
        response = respond(request)
        # The route's pattern and not the path, which can hold a name or a key.
        match = request.resolver_match
        event(
            "request",
            method=request.method if request.method in _METHODS else "other",
            route=f"/{match.route}" if match else "",
            status=response.status_code,
            milliseconds=round(1000 * (monotonic() - started)),
        )
        return response

    return middleware


def log_entry(instance: LogEntry, created: bool, raw: bool, **_: Any) -> None:
    if created and not raw and _logger.isEnabledFor(logging.INFO):
        fields = {"position": instance.position, "action": instance.action, "benchmark": instance.benchmark_key}
        day = _fixing_date(instance)
        transaction.on_commit(lambda: event("entry", logging.INFO, **fields, date=day))


def _fixing_date(entry: LogEntry) -> str:
    facts = entry.content["facts"]
    # The note is in hand, and not yet saved. A run's or a value's page has its date in the path.
    note = LogEntry.note.related.get_cached_value(entry, None)
    text = facts.get("date") or facts.get("fixing_date") or getattr(note, "path", "")
    found = re.search(r"\d{4}-\d\d-\d\d", str(text))
    return found[0] if found else ""


def log_what_python_would_print() -> None:
    """For a service: warnings and uncaught errors would otherwise reach standard error with their own text."""

    def uncaught(kind: type[BaseException], error: BaseException | None, trace: TracebackType | None) -> None:
        if not issubclass(kind, SystemExit):
            logging.getLogger("fixbook").critical("An error was not caught", exc_info=error)

    logging.captureWarnings(True)
    sys.excepthook = uncaught
    threading.excepthook = lambda raised: uncaught(raised.exc_type, raised.exc_value, raised.exc_traceback)


def keep_our_logging(**_: Any) -> None:
    """While this listens, Celery adds no handler of its own."""
