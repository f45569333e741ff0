"""What may be said of an error outside the database. Needs no Django.

An error's own text can quote a row, a value, a password or an address, and no pattern finds them all. So it is never
passed on: only its class, its code, and any phrase of it that is known to be harmless.
"""

import os
import re
from collections.abc import Iterator

_HARMLESS = (
    *("connection refused", "connection reset", "connection timeout", "timed out", "server closed the connection"),
    *("name or service not known", "failed to resolve host", "could not translate host name", "no route to host"),
    *("password authentication failed", "no password supplied", "no pg_hba.conf entry", "does not exist"),
    *("the database system is starting up", "the database system is shutting down", "too many clients"),
    *("database is locked", "unable to open database file", "file is not a database", "no such table"),
    *("is append-only", "permission denied", "access denied", "certificate verify failed", "no space left on device"),
    *("no such file or directory", "input/output error", "read-only file system"),
    *("could not connect to the endpoint", "connect timeout", "read timeout", "unable to locate credentials"),
    *("no longer matches its digest", "signing key is missing", "does not follow from", "cannot be trusted"),
)
_PRIVATE = re.compile(
    "|".join(
        (
            r"\b[a-z][a-z0-9+.-]{0,20}://\S+",  # a URL's path may be a secret too
            r"\?\S+",
            r"[^\s@]{1,64}@\S+",
            r"\b(?:bearer|basic)\s+\S+",
            r"\b(?:password|passwd|secret|token|key|user|username)\s*[=:]\s*\S+",
            r"(?<!\w)'[^']*'|\"[^\"]*\"",
            r"\b\d{1,3}(?:\.\d{1,3}){3}\b",
            r"(?<![\w:])(?:(?:[0-9a-f]{1,4}:){7}[0-9a-f]{1,4}|[0-9a-f:]*::[0-9a-f:]*)",
            r"(?-i:\b[0-9a-f]{32,}\b|(?=[\w+/-]{0,40}[A-Z])(?=[\w+/-]{0,40}\d)[\w+/-]{32,})",
        )
    ),
    re.IGNORECASE,
)
HIDDEN = "[hidden]"
_LONGEST = 2000


def redact(text: str) -> str:
    """A second line of defence, for words that a library wrote."""
    return _PRIVATE.sub(HIDDEN, text[:_LONGEST])


def chain_of(error: BaseException) -> Iterator[BaseException]:
    """It, and then what caused it."""
    seen: set[int] = set()
    link: BaseException | None = error
    while link is not None and id(link) not in seen:
        seen.add(id(link))
        yield link
        link = link.__cause__ or (None if link.__suppress_context__ else link.__context__)


def cause_of(error: BaseException) -> str:
    details = dict.fromkeys(detail for link in chain_of(error) for detail in _details(link))
    return type(error).__name__ + f" ({', '.join(details)})" * bool(details)


def _details(error: BaseException) -> Iterator[str]:
    if isinstance(error, OSError) and type(error).__module__ == "builtins" and isinstance(error.errno, int):
        yield os.strerror(error.errno).lower()
    constraint = getattr(getattr(error, "diag", None), "constraint_name", None)
    for code in (*(getattr(error, name, None) for name in ("sqlstate", "sqlite_errorname", "smtp_code")), constraint):
        if code:
            yield str(code)
    if type(error).__module__.startswith("botocore") and isinstance(answer := getattr(error, "response", None), dict):
        yield f"HTTP {int(answer.get('ResponseMetadata', {}).get('HTTPStatusCode', 0))}"
        yield from re.findall(r"^[A-Za-z]{1,40}$", str(answer.get("Error", {}).get("Code")))
    text = " ".join(each for each in error.args if isinstance(each, str)).lower()
    yield from (phrase for phrase in _HARMLESS if phrase in text)
