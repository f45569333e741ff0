"""Takes files in as a benchmark's input."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import TypeVar

import numpy as np
from django.db.models import QuerySet

from audit import log
from benchmarks.models import Benchmark
from benchmarks.rulebook import Fixing, Rulebook
from calculations.engines.desk.events import LAYOUT as DESK_EVENTS
from calculations.errors import Refusal, required
from calculations.instants import SECOND, moment_of
from calculations.rows import Rows
from fixings import actions
from fixings.desk.files import closed_days, require_few_enough, take_in
from fixings.desk.people import DESK
from fixings.models import Delivery, DeskDay, Run, Withdrawal
from fixings.receipts import Receipt, account_of
from marketdata.inputs import TABLES, index_once, store_files
from marketdata.mappings import mappings_in_force, require_no_mapping_missed, with_mapping
from marketdata.models import StoredInput
from marketdata.reading import (
    SOURCE_COLUMN,
    Content,
    Hints,
    MarketFile,
    contradictions_with_copy,
    progress,
    read_market_file,
)
from marketdata.reading.streams import ScratchFailed
from marketdata.sources import require_registered
from marketdata.storage import DamagedFile, fetch
from people.models import Role, User
from people.roles import NotPermitted, require_role

_DAY = 86_400 * SECOND
_NO_HINTS = Hints()

Read = TypeVar("Read")


@dataclass(frozen=True)
class Sender:
    """A token, and the only source that it may send as."""

    name: str = ""
    source: str | None = None


_NO_SENDER = Sender()


def receive(
    rulebook: Rulebook,
    benchmark: Benchmark,
    files: Iterable[tuple[str, Content]],
    channel: Delivery.Channel,
    by: User | None,
    at: datetime,
    hints: Hints = _NO_HINTS,
    sender: Sender = _NO_SENDER,
) -> list[Receipt]:
    """Stores all the files, given by name and content, or none of them."""
    layout = layout_of(rulebook, benchmark, at.date())
    if by:
        require_role(
            by, [Role.OPERATOR, *(DESK if layout == DESK_EVENTS else ())], benchmark.family_key, at, "submit input"
        )
    hints, read = read_all(rulebook, benchmark, files, hints, at)
    if layout == DESK_EVENTS:
        require_few_enough([file for file, _ in read])
    for file, _ in read if sender.source else ():
        if others := set(file.rows[SOURCE_COLUMN[layout]].present()) - {sender.source}:
            raise NotPermitted(
                f"{file.name} has rows of {', '.join(sorted(map(str, others)))}, and this token sends only as "
                f"{sender.source}."
            )
    progress.report("Storing")
    stored = [store_files(content, file.rows, layout, hints) for file, content in read]
    days = [rows_by_day(rulebook, benchmark, file.rows) for file, _ in read]
    at_odds = [_contradictions(benchmark, read, stored, number) for number in range(len(read))]
    accounts = [account_of(file, layout, rulebook.tenors(benchmark)) for file, _ in read]
    receipts, new = [], []
    with log.changing():
        for (file, _), unsaved, counts, count, account in zip(read, stored, days, at_odds, accounts, strict=True):
            index = index_once(unsaved)
            delivery = Delivery.objects.filter(benchmark=benchmark, stored=index, withdrawal=None).first()
            is_new = delivery is None
            if delivery is None:
                name = file.name.rpartition("/")[2][:255]
                delivery = Delivery(benchmark=benchmark, stored=index, name=name, channel=channel, days=counts)
                delivery.contradictions, delivery.token, delivery.account = count, sender.name, account
                closed = closed_days(rulebook, benchmark, list(counts), at) if layout == DESK_EVENTS else ()
                deliver(delivery, by, at, closed)
                _require_one_reading(delivery)
                new.append((file, delivery))
            receipts.append(Receipt(file.name, delivery, is_new))
        if layout == DESK_EVENTS:
            try:
                take_in(rulebook, benchmark, new, by, at)
            except Refusal as refusal:
                raise type(refusal)(f"{refusal}\nNothing was stored.") from None
    return receipts


def _require_one_reading(delivery: Delivery) -> None:
    """Else the same rows would count twice. A file that is late for all its dates counts only by a correction."""
    same = Delivery.objects.filter(benchmark=delivery.benchmark, stored__digest=delivery.stored.digest, withdrawal=None)
    is_too_late = delivery.late and delivery.days.keys() <= {*delivery.late_for}
    for other in () if is_too_late else same.exclude(pk=delivery.pk).select_related("stored"):
        own, earlier = delivery.stored.read_with, other.stored.read_with
        is_same_part = all(getattr(own, name) == getattr(earlier, name) for name in ("tenor", "instruments", "part"))
        if {*other.stored.sources} & {*delivery.stored.sources} and (is_same_part or own.mapping != earlier.mapping):
            reading = (
                f"the mapping {earlier.mapping}"
                if earlier.mapping
                else "no mapping"
                if own.mapping
                else "other options"
            )
            raise Refusal(f"{delivery.name} is already stored, as read with {reading}. Withdraw that one first.")


def _contradictions(
    benchmark: Benchmark, read: Sequence[tuple[MarketFile, Content]], stored: Sequence[StoredInput], number: int
) -> int:
    """With the files of the same sources and times that were delivered, or sent along, before this one."""
    own = stored[number]
    if own.layout == DESK_EVENTS:  # a contradiction there is a repeated id, which is refused
        return 0
    earlier = [
        each.stored
        for each in Delivery.objects.filter(benchmark=benchmark).overlapping(own.first_instant, own.last_instant + 1)
    ]
    count = 0
    for other in (*earlier, *stored[:number]):
        if other.table_digest != own.table_digest and other.layout == own.layout and {*other.sources} & {*own.sources}:
            with suppress(DamagedFile):  # the run reports that
                count += contradictions_with_copy(fetch(TABLES, other.table_digest), read[number][0].rows)
    return count


def withdraw(delivery: Delivery, reason: str, by: User, at: datetime) -> None:
    with log.changing():
        require_role(by, [Role.OPERATOR], delivery.family_key, at, "withdraw input")
        if Withdrawal.objects.filter(delivery=delivery).exists():
            raise Refusal("This file has already been withdrawn.")
        run_days = Run.objects.filter(benchmark=delivery.benchmark, fixing_date__in=delivery.days, revision=1).count()
        if delivery.days and run_days == len(delivery.days):
            raise Refusal("Its fixing has been run, so withdrawing it would change nothing. Report an error instead.")
        screens = DeskDay.objects.filter(benchmark=delivery.benchmark, fixing_date__in=delivery.days)
        if screens.exists():
            raise Refusal("Its day's screen has started, and keeps what it took. Correct that by a further event.")
        required(reason)
        Withdrawal.objects.create(delivery=delivery, at=at)
        log.record(
            actions.INPUT_WITHDRAWN, delivery, by, at, reason, facts={"digest": delivery.stored.digest, "at": at}
        )


def deliver(delivery: Delivery, by: User | None, at: datetime, closed: Iterable[str] = ()) -> None:
    """Call under the write lock. It is late for the dates that have been run, and for those that are `closed`."""
    runs = Run.objects.filter(benchmark=delivery.benchmark, fixing_date__in=delivery.days, revision=1)
    delivery.late_for = sorted({*closed, *map(str, runs.values_list("fixing_date", flat=True))})
    delivery.late, delivery.received_by, delivery.received_at = bool(delivery.late_for), by, at
    delivery.save()
    facts = {"digest": delivery.stored.digest, "rows": delivery.stored.rows, "late_for": delivery.late_for}
    log.record(actions.INPUT_LATE if delivery.late else actions.INPUT_RECEIVED, delivery, by, at, facts=facts)


def layout_of(rulebook: Rulebook, benchmark: Benchmark, day: date) -> str:
    methodology = rulebook.nearest_methodology(benchmark, day)
    if methodology.engine.layout is None:
        underlying = methodology.parameters.underlying_key
        raise Refusal(f"{benchmark.key} takes no input: it is calculated from the values of {underlying}.")
    return methodology.engine.layout


def printable(name: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in name)


def in_currency_of(benchmark: Benchmark, hints: Hints) -> Hints:
    if benchmark.currency and hints.currency not in (None, benchmark.currency):
        raise Refusal(f"{benchmark.key} is in {benchmark.currency}, not {hints.currency}.")
    return replace(hints, currency=hints.currency or benchmark.currency or None)


def read_each(files: Iterable[tuple[str, Content]], read: Callable[[str, Content], Read]) -> list[tuple[Read, Content]]:
    """Refuses them all, with the faults of each, if any has one."""
    found, faults = [], []
    for name, content in files:
        try:
            found.append((read(printable(name), content), content))
        except ScratchFailed:
            raise
        except Refusal as refusal:
            faults.append(str(refusal))
    if faults:
        raise Refusal("\n".join([*faults, "Nothing was stored."]))
    return found


def read_all(
    rulebook: Rulebook, benchmark: Benchmark, files: Iterable[tuple[str, Content]], hints: Hints, at: datetime
) -> tuple[Hints, list[tuple[MarketFile, Content]]]:
    """With the hints that they were read with, which include their source's mapping."""
    layout = layout_of(rulebook, benchmark, at.date())
    unit = "percent" if layout == "yields" else rulebook.nearest_methodology(benchmark, at.date()).parameters.unit
    mappings = {} if layout == DESK_EVENTS else mappings_in_force()
    hints = in_currency_of(benchmark, with_mapping(hints, mappings).for_unit(unit))

    def read(name: str, content: Content) -> MarketFile:
        file = read_market_file(name, content, layout, hints)
        if layout != DESK_EVENTS:
            require_registered(file, layout)
        if not hints.mapping:
            require_no_mapping_missed(file, layout, mappings)
        return file

    return hints, read_each(files, read)


def rows_by_day(rulebook: Rulebook, benchmark: Benchmark, rows: Rows) -> dict[str, int]:
    timestamps, utc_dates, at = np.sort(rows.timestamps), [], 0
    while at < len(timestamps):
        midnight = int(timestamps[at]) // _DAY * _DAY
        utc_dates.append(moment_of(midnight).date())
        at = int(np.searchsorted(timestamps, midnight + _DAY))
    counts = {}
    # A fixing's local date is within a day of its rows' date in UTC.
    for day in sorted({utc_date + timedelta(days=shift) for utc_date in utc_dates for shift in (-1, 0, 1)}):
        if fixing := rulebook.fixing_if_any(benchmark, day):
            first, end = np.searchsorted(timestamps, fixing.times.input_instants).tolist()
            if end > first:
                counts[day.isoformat()] = end - first
    return counts


def deliveries_for(fixing: Fixing) -> QuerySet[Delivery]:
    """By the times that a file covers, not its `days`: a later version may have moved the window."""
    return Delivery.objects.filter(benchmark=fixing.benchmark).overlapping(*fixing.times.input_instants)
