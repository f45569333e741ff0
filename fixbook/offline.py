"""Fixbook's public Python functions. They need no installation, database or network."""

import os
import secrets
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path

from audit.notes import Verifier
from backtests.files import Given, Scratch, Source
from backtests.questions import Question
from backtests.running import run_on_files
from backtests.scenarios import catalogue_shelf
from benchmarks.catalogue import find_family
from calculations.errors import Refusal
from evidence.checking import check_file

__all__ = ["Refusal", "Value", "backtest", "verify_pack"]

_Path = str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class Value:
    date: date
    tenor: str
    value: Decimal | None  # None is No Publication
    level: str


def backtest(
    benchmark: _Path,
    first: date,
    last: date,
    files: Iterable[_Path] = (),
    *,
    history: _Path | None = None,
    seed: bytes | None = None,
) -> list[Value]:
    """As `fixbook backtest` on files, in this process. The benchmark is a catalogue key or a TOML file."""
    family, key = find_family(os.fspath(benchmark))
    paths = [files] if isinstance(files, str | os.PathLike) else files
    given = Given([Source.of(Path(each)) for each in paths], history=Source.of(Path(history)) if history else None)
    question = Question((key,), first, last, (seed or secrets.token_bytes(32)).hex())
    with tempfile.TemporaryDirectory(prefix="fixbook-backtest-") as folder:
        result = run_on_files(question, catalogue_shelf(family), given, Scratch(Path(folder)), 1)
    return [
        Value(date=date.fromisoformat(day), tenor=tenor, value=Decimal(value) if value else None, level=level)
        for day, tenor, value, level, *_ in result.rows
    ]


def verify_pack(file: _Path, keys: str) -> list[str]:
    """Gives what the file proves, in sentences. One of the keys, which are a line each, must have signed it."""
    if not keys.split():
        raise Refusal("Give the key that must have signed it. /checkpoint/keys has them.")
    return check_file(Path(file), [Verifier.of(each) for each in keys.split()])
