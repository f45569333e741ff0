from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal

from monitoring.redacting import cause_of


@dataclass(frozen=True)
class Finding:
    state: Literal["ok", "warning", "failed"]
    found: str
    advice: str = ""


@dataclass(frozen=True)
class Check:
    """An error that it raises is its failure, and `advice` then says what to do."""

    name: str
    find: Callable[[], Iterable[Finding]]
    advice: str
    needs: tuple[str, ...] = ()


def ok(found: str) -> Finding:
    return Finding("ok", found)


def warning(found: str, advice: str) -> Finding:
    return Finding("warning", found, advice)


def failed(found: str, advice: str) -> Finding:
    return Finding("failed", found, advice)


def broke(error: Exception, advice: str) -> Finding:
    return failed(f"{cause_of(error)}.", advice)
