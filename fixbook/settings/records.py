"""The database, and where stored files are."""

from typing import Any

import environ

from calculations.errors import Refusal
from fixbook.home_folder import home_folder

_env, _home = environ.Env(), home_folder()

_SQLITE_OPTIONS = {
    # A transaction takes the write lock as it begins, so two writers queue instead of failing.
    "transaction_mode": "IMMEDIATE",
    "timeout": 60,
    # Without recursive triggers, INSERT OR REPLACE would delete a row unseen by the delete trigger.
    # Without secure delete, erased text would stay in the file's free pages.
    # A commit must outlast a power cut, as the checkpoint beside the key does.
    "init_command": (
        "PRAGMA journal_mode=WAL; PRAGMA recursive_triggers=ON; PRAGMA secure_delete=ON; PRAGMA synchronous=FULL"
    ),
}
_database: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": _home / "fixbook.sqlite3"}
if _url := _env.str("DATABASE_URL", ""):
    if not _url.startswith(("postgres://", "postgresql://")):
        raise Refusal("DATABASE_URL must start with postgresql://. Leave it unset to use SQLite in FIXBOOK_HOME.")
    _database = _env.db_url("DATABASE_URL") | {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
    _database["OPTIONS"] = {"connect_timeout": 5} | _database.get("OPTIONS", {})
else:
    _database["OPTIONS"] = _SQLITE_OPTIONS
DATABASES = {"default": _database}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

STORAGES = {
    "default": {
        "BACKEND": "marketdata.storage.WholeFileStorage",
        "OPTIONS": {"location": _home / "stored"},
    },
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
