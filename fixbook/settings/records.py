"""The database, and where stored files are."""

import re
from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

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
# A server that has gone without a word, as in a failover, is noticed within about 15 seconds.
_POSTGRESQL_OPTIONS = {
    "connect_timeout": 5,
    "keepalives_idle": 5,
    "keepalives_interval": 2,
    "keepalives_count": 5,
    "tcp_user_timeout": 15_000,
}


def _postgresql(variable: str, otherwise: str) -> dict[str, Any] | None:
    if not (url := _env.str(variable, "")):
        return None
    if not url.startswith(("postgres://", "postgresql://")):
        raise Refusal(f"{variable} must start with postgresql://. Leave it unset to {otherwise}.")
    database: dict[str, Any] = _env.db_url(variable) | {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
    return database | {"OPTIONS": _POSTGRESQL_OPTIONS | database.get("OPTIONS", {})}


def _bucket(url: str) -> dict[str, Any]:
    """No refusal repeats the address, which may hold a secret."""
    refusal = Refusal(
        "FIXBOOK_STORAGE_URL must be s3://KEY:SECRET@BUCKET/FOLDER?endpoint=URL&region=NAME, where only the bucket is "
        "required, and a / in the secret is written %2F. Leave it unset to store files in FIXBOOK_HOME."
    )
    try:
        parts = urlsplit(url)
    except ValueError:
        raise refusal from None
    bucket, query = parts.netloc.rpartition("@")[2], dict(parse_qsl(parts.query))
    if (
        parts.scheme != "s3"
        or not re.fullmatch(r"[\w.-]+", bucket)
        or not re.fullmatch(r"(/[\w-][\w.-]*)*/?", parts.path)
        or bool(parts.username) != bool(parts.password)
        or query.keys() - {"endpoint", "region"}
        or not query.get("endpoint", "https://").startswith(("http://", "https://"))
    ):
        raise refusal
    options = {"bucket_name": bucket, "location": parts.path.strip("/")}
    if parts.username and parts.password:
        options |= {"access_key": unquote(parts.username), "secret_key": unquote(parts.password)}
    return options | {"endpoint_url": query.get("endpoint"), "region_name": query.get("region")}


_sqlite = {"ENGINE": "django.db.backends.sqlite3", "NAME": _home / "fixbook.sqlite3", "OPTIONS": _SQLITE_OPTIONS}
DATABASES = {"default": _postgresql("DATABASE_URL", "use SQLite in FIXBOOK_HOME") or _sqlite}
# Not among DATABASES, so that nothing connects with it but `fixbook.ownership`.
DATABASE_OWNER = _postgresql("DATABASE_OWNER_URL", "use one role for everything")
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

STORAGES: dict[str, dict[str, Any]] = {
    "default": {"BACKEND": "marketdata.storage.WholeFileStorage", "OPTIONS": {"location": _home / "stored"}},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
if _url := _env.str("FIXBOOK_STORAGE_URL", ""):
    STORAGES["default"] = {"BACKEND": "marketdata.bucket.BucketStorage", "OPTIONS": _bucket(_url)}
