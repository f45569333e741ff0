"""A version's rules with one parameter set to something else, as in `standard_market_size.10Y=60`."""

import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from difflib import get_close_matches
from typing import Any

from benchmarks.catalogue import Methodology
from calculations.errors import Refusal
from calculations.tenors import parse_tenor

_FIXED = ("engine", "underlying", "assumed", "conventions")
_FACTOR = re.compile(r"[x×]([0-9]{1,6}(?:\.[0-9]{1,6})?)")


def split(setting: str) -> tuple[list[str], str]:
    """The parameter's name with any parts of it, and the value."""
    name, _, text = (each.strip() for each in setting.partition("="))
    if not name or not text:
        raise Refusal(f"'{setting}' is not a parameter and a value, such as standard_market_size.10Y=60.")
    head, *parts = name.split(".")
    return [head, *map(_spelt, parts)], text


def _spelt(part: str) -> str:
    with suppress(ValueError):
        return parse_tenor(part)
    return part


def adjustable(rules: dict[str, Any]) -> list[str]:
    return [name for name in rules if name not in _FIXED]


def unknown(name: str, known: list[str]) -> Refusal:
    near = get_close_matches(name, known, n=3) or known
    return Refusal(f"There is no parameter {name} to set. Names include {', '.join(near)}.")


def varied(rules: dict[str, Any], settings: Sequence[str]) -> dict[str, Any]:
    """They are checked together, since a new tenor needs its size."""
    try:
        for setting in settings:
            rules = _set(rules, *split(setting))
        return Methodology.of(rules).rules()
    except Refusal as refusal:
        raise Refusal(f"{', '.join(settings)}: {refusal}") from None


def _set(current: Any, path: list[str], text: str) -> Any:
    if path:
        name, *rest = path
        # An entry can be added to a table of tenors, but a scalar has no parts.
        if not isinstance(current, dict):
            raise Refusal(f"That parameter is not a table, so it has no entry {name}.")
        return current | {name: _set(current.get(name), rest, text)}
    if isinstance(current, dict):
        if not current:
            raise Refusal("That table is empty, so name an entry of it, as in level_2_market_size.10Y.")
        return {name: _set(entry, [], text) for name, entry in current.items()}
    if factor := _FACTOR.fullmatch(text):
        try:
            return f"{(Decimal(str(current)) * Decimal(factor[1])).normalize():f}"
        except InvalidOperation:
            raise Refusal("Only a number can be multiplied.") from None
    if isinstance(current, list):
        return [int(each) if re.fullmatch("[0-9]{1,9}", each) else each for each in text.replace(";", " ").split()]
    return None if text.lower() == "none" else text
