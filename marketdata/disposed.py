"""Which stored files were disposed of. The package that keeps that record sits above this one, and answers here."""

from collections.abc import Callable, Collection, Iterable, Mapping
from datetime import date
from typing import Any

from calculations.errors import Refusal
from marketdata.pins import RECEIVED, TABLES
from marketdata.storage import stored_name

# Given places in storage, each gives those that are gone by a disposal, with its date.
FINDERS: list[Callable[[Collection[str]], Mapping[str, date]]] = []


class Disposed(Refusal):
    pass


def disposed_of(places: Collection[str]) -> dict[str, date]:
    return {place: day for find in FINDERS for place, day in find(places).items()} if places else {}


def places_of(pins: Iterable[Mapping[str, Any]]) -> list[str]:
    return [stored_name(*each) for pin in pins for each in ((RECEIVED, pin["digest"]), (TABLES, pin["table"]))]


def disposal_among(places: Iterable[str], disposed: Mapping[str, date]) -> date | None:
    return max((disposed[place] for place in places if place in disposed), default=None)


def require_kept(pins: Iterable[Mapping[str, Any]], whose: object) -> None:
    if days := disposed_of(places_of(pins)).values():
        raise Disposed(f"The input of {whose} was disposed of on {max(days)}, after its retention period.")
