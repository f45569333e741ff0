"""A log record as one JSON line, or as text. Both say the same, and neither says what is private. Needs no Django."""

import json
import logging
import re
import traceback
from collections.abc import Mapping
from datetime import UTC, date, datetime
from typing import Any

from monitoring.redacting import HIDDEN, cause_of, chain_of, redact

FORMAT = 1
_OURS = {
    *("audit", "backtests", "benchmarks", "disclosures", "distribution", "evidence", "fixbook", "fixings"),
    *("governance", "marketdata", "monitoring", "outbox", "pages", "people", "retention"),
}
# Celery passes these by name, and they are its own words.
_OF_A_TASK = ("name", "id", "description")


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return json.dumps(_line(record), default=str)


class TextFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = _line(record)
        fields = [f"{name}={value}" for name, value in vars(record).get("fields", {}).items() if value != ""]
        words = " ".join((line.get("message", line["event"]), *fields))
        lines = [f"{line['time']} {record.levelname} {record.name}: {' '.join(words.splitlines())}"]
        for error in line.get("errors", ()):
            lines += [f"  {error['error']}", *(f"    {frame}" for frame in error["frames"])]
        return "\n".join(lines)


def _line(record: logging.LogRecord) -> dict[str, Any]:
    line: dict[str, Any] = {
        "format": FORMAT,
        "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
        "level": record.levelname.lower(),
        "logger": record.name,
        "process": record.process,
    }
    if record.name == "fixbook.events":
        return {**line, "event": record.msg, **vars(record).get("fields", {})}
    line |= {"event": "message", "message": _message(record)}
    if record.exc_info and (error := record.exc_info[1]):
        # A Celery worker wraps the error, to carry it between processes.
        error = wrapped if isinstance(wrapped := getattr(error, "exc", None), BaseException) else error
        line["errors"] = [{"error": cause_of(link), "frames": _frames(link)} for link in chain_of(error)]
    return line


def _message(record: logging.LogRecord) -> str:
    if record.name.startswith("django.security"):
        return "A request was refused"  # the logger's name says why; Django's words quote the request
    if record.name == "django.request":
        return "A request failed"
    if not isinstance(record.msg, str):
        return _argument(record.msg, False)
    is_ours = record.name.partition(".")[0] in _OURS
    # A library may have put a path, or a whole traceback, into the words themselves.
    words = redact(record.msg if is_ours else re.sub(r"(?<!\S)/\S+", HIDDEN, record.msg.strip().partition("\n")[0]))
    if not record.args:
        return words
    # Every argument has become text, and some may have lost their place with what was hidden.
    if isinstance(record.args, Mapping):
        named, of_task = record.args, record.name.startswith("celery")
        return re.sub(
            r"%\((\w+)\)[-.\d]*[a-z]",
            lambda found: _argument(named.get(found[1]), is_ours or (of_task and found[1] in _OF_A_TASK)),
            words,
        )
    given = iter(record.args)
    return re.sub(r"%[-.\d]*[a-z]", lambda _: _argument(next(given, None), is_ours), words)


def _argument(value: object, is_trusted: bool) -> str:
    """Fixbook's own code passes keys and codes as text. A library's text may be anything."""
    if isinstance(value, BaseException):
        return cause_of(value)
    if isinstance(value, int | float | date):
        return str(value)
    return redact(value) if is_trusted and isinstance(value, str) else HIDDEN


def _frames(error: BaseException) -> list[str]:
    """Innermost last. Modules and not paths, whose folders may name a person."""
    return [
        f"{frame.f_globals.get('__name__', '?')}:{number} in {frame.f_code.co_name}"
        for frame, number in traceback.walk_tb(error.__traceback__)
    ]
