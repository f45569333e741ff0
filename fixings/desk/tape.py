"""A day's screen as its stored events leave it, and the one way to add to its record.

Each process keeps the screens that it has used, and plays only the events since. The digest of the tape's last line
says whether what it kept is still the start of the record, so a rolled-back transaction cannot mislead it.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import islice
from threading import Lock
from typing import Any

from audit import log
from audit.canonical import digest_of
from calculations.engines.desk.events import CELLS, Event
from calculations.engines.desk.screen import Line, Screen
from fixings import actions
from fixings.earlier_values import unpinned
from fixings.models import DeskDay, DeskEvent, OpenDay, TapeLine
from fixings.models.runs import decimal_of
from people.models import User

_MOST_KEPT = 64
_AT_ONCE = 500
_kept: dict[str, "Live"] = {}
_keeping = Lock()


@dataclass(frozen=True)
class Live:
    """Threads share it, so work on a copy of its screen."""

    screen: Screen
    digest: str
    lines: int = 0
    events: int = 0
    at: int = 0  # of the last line


def blank_screen(day: DeskDay) -> Screen:
    closes = {tenor: decimal_of(known.value) for (_, tenor), known in unpinned(day.earlier_values).items()}
    return Screen(day.parameters, day.fixing_date, closes)


def stored_events(day: DeskDay, after: int = 0) -> Iterator[Event]:
    found = day.events.filter(number__gt=after)
    rows = found.order_by("number").values_list("at", "given_at", "kind", "name", "cells").iterator(chunk_size=5000)
    return (Event(at, given_at, kind, name, **cells) for at, given_at, kind, name, cells in rows)


def load(day: DeskDay) -> Live:
    """An unsaved day has no record yet."""
    last = day.tape.order_by("-number").first() if day.pk else None
    if last is None:
        return Live(blank_screen(day), day.salt)
    live = _kept.get(day.salt)
    if live and live.digest == last.digest:
        return live
    if not (live and live.lines < last.number and day.tape.filter(number=live.lines, digest=live.digest).exists()):
        live = Live(blank_screen(day), day.salt)
    screen, events = live.screen.copy(), live.events
    for event in stored_events(day, events):
        if event.at > last.at:  # entered since `last` was read
            break
        screen.take(event)
        events += 1
    screen.advance(last.at)
    return _keep(day, Live(screen, last.digest, last.number, events, last.at))


def _keep(day: DeskDay, live: Live) -> Live:
    with _keeping:
        _kept.pop(day.salt, None)
        _kept[day.salt] = live
        if len(_kept) > _MOST_KEPT:
            del _kept[next(iter(_kept))]
    return live


def forget(day: DeskDay) -> None:
    with _keeping:
        _kept.pop(day.salt, None)


def unsaved(event: Event, **origin: Any) -> DeskEvent:
    cells = {name: cell for name, cell in zip(CELLS[2:], event[4:], strict=True) if cell}
    fields = {"at": event.at, "given_at": event.given_at, "kind": event.event, "name": event.id, "cells": cells}
    return DeskEvent(**fields, **{"simulated": False} | origin)


def write(
    day: DeskDay, live: Live, events: Iterable[DeskEvent], until: int, by: User | None, at: datetime
) -> list[TapeLine]:
    """Call under the write lock, with checked events that are later than `live.at` and no later than `until`."""
    screen, ordered = live.screen.copy(), sorted(events, key=lambda each: each.event.order)
    lines: list[Line] = []
    for number, each in enumerate(log.audibly(ordered), live.events + 1):
        each.day, each.number = day, number
        lines += screen.take(each.event)
    lines += screen.advance(until)
    if not lines:
        if screen.next_due != live.screen.next_due:  # what was due had been withdrawn
            OpenDay.objects.filter(day=day).update(due_at=screen.next_due)
        return []
    DeskEvent.objects.bulk_create(ordered, batch_size=_AT_ONCE)
    tape = list(log.audibly(_tape_lines(day, live, lines, _by_name(day, lines, ordered), at)))
    TapeLine.objects.bulk_create(tape, batch_size=_AT_ONCE)
    OpenDay.objects.filter(day=day).update(due_at=screen.next_due)
    last = tape[-1]
    live = replace(live, screen=screen, digest=last.digest, lines=last.number, at=last.at)
    live = _keep(day, replace(live, events=live.events + len(ordered)))
    facts = {"events": live.events, "lines": live.lines, "tape": live.digest}
    log.record(actions.SCREEN_ENTERED if ordered else actions.SCREEN_ADVANCED, day, by, at, facts=facts)
    return tape


def named(day: DeskDay, kinds: Sequence[str], names: Iterable[str]) -> dict[tuple[str, str], DeskEvent]:
    """By kind and id."""
    found, rest = dict[tuple[str, str], DeskEvent](), iter(names)
    while some := list(islice(rest, _AT_ONCE)):
        found |= {(each.kind, each.name): each for each in day.events.filter(kind__in=kinds, name__in=some)}
    return found


def interests_behind(day: DeskDay, lines: Sequence[TapeLine]) -> dict[int, DeskEvent]:
    """By each line's key: its event or, for a withdrawal, the interest withdrawn."""
    events = {line.pk: line.event for line in lines if line.event}
    interests = named(day, ["interest"], {each.name for each in events.values() if each.kind == "withdraw"})
    return {pk: interests.get(("interest", each.name), each) for pk, each in events.items()}


def _by_name(day: DeskDay, lines: Sequence[Line], new: Sequence[DeskEvent]) -> dict[tuple[str, str], DeskEvent]:
    found = {(each.kind, each.name): each for each in new}
    earlier = {line.event.id for line in lines if line.event and (line.event.event, line.event.id) not in found}
    return named(day, ("interest", "trade"), earlier) | found


def _tape_lines(
    day: DeskDay,
    live: Live,
    lines: Sequence[Line],
    events: dict[tuple[str, str], DeskEvent],
    at: datetime,
) -> Iterator[TapeLine]:
    moved = day.tape.filter(screen__isnull=False).order_by("-at", "-number").values_list("screen", flat=True)
    shown, digest = moved.first() or {}, live.digest
    for number, line in enumerate(lines, live.lines + 1):
        stored = TapeLine(day=day, number=number, recorded_at=at, **fields_of(line))
        stored.event = line.event and events[line.event.event, line.event.id]
        if line.changes:
            stored.screen = shown = shown | {tenor: [mid, number] for tenor, _, mid in line.changes}
        stored.digest = digest = chained(digest, stored)
        yield stored


def fields_of(line: Line) -> dict[str, Any]:
    return {
        "at": line.at,
        "rule": line.rule.name,
        "changes": [list(change) for change in line.changes],
        "tenors": list(line.tenors),
        "flag": line.flag.name if line.flag else "",
        "reported": line.reported,
    }


def chained(digest: str, line: TapeLine) -> str:
    return digest_of([digest, line.sealed()])
