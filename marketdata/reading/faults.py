"""How a refusal of a file is worded."""

from collections.abc import Iterable
from typing import NamedTuple

from calculations.errors import Refusal

MOST_FAULTS = 20
_LONGEST_QUOTATION = 40


class Fault(NamedTuple):
    line: int
    cause: str


def refusal(name: str, faults: Iterable[Fault]) -> Refusal:
    ordered = sorted(faults, key=lambda fault: fault.line)
    lines = [f"{name}, row {line}: {cause}." for line, cause in ordered[:MOST_FAULTS]]
    if len(ordered) > MOST_FAULTS:
        lines.append(f"{name} has more faults than these first {MOST_FAULTS}.")
    return Refusal("\n".join(lines))


def quoted(text: str) -> str:
    """A file's text, made short and safe to print on a terminal."""
    shown = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text[:_LONGEST_QUOTATION])
    return f"'{shown}...'" if len(text) > _LONGEST_QUOTATION else f"'{shown}'"
