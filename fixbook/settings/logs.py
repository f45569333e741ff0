"""Logs and metrics."""

import os
import sys

from calculations.errors import Refusal

METRICS_TOKEN = os.environ.get("FIXBOOK_METRICS_TOKEN", "").strip()
if 0 < len(METRICS_TOKEN) < 16:
    raise Refusal("FIXBOOK_METRICS_TOKEN must have at least 16 characters. Leave it unset to turn the metrics off.")

_FORMATTERS = {"text": "monitoring.formatters.TextFormatter", "json": "monitoring.formatters.JsonFormatter"}
if (_format := os.environ.get("FIXBOOK_LOG_FORMAT") or "text") not in _FORMATTERS:
    raise Refusal("FIXBOOK_LOG_FORMAT must be text or json.")

# Only a service logs events. Any other command keeps its standard error for its own words.
IS_SERVICE = sys.argv[1:2] in (["serve"], ["worker"], ["beat"]) or "fixbook.wsgi" in sys.modules

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"chosen": {"()": _FORMATTERS[_format]}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "chosen"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
        "fixbook.events": {"level": "INFO" if IS_SERVICE else "CRITICAL"},
    },
}
