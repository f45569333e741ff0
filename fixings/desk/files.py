"""Files of desk events. When a file arrives decides what becomes of its rows for each day.

Before the day's screen has started they wait for it. While it runs they enter at once, and act from their arrival,
since what was shown cannot change. After the close the file is late, and only an error case can use it.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from itertools import chain

from audit import log
from benchmarks.models import Benchmark
from benchmarks.rulebook import Fixing, Rulebook
from calculations.engines.desk.events import KINDS, Event, events_of
from calculations.engines.desk.ledger import Ledger
from calculations.engines.desk.screen import Screen
from calculations.errors import Refusal
from calculations.instants import SECOND, nanoseconds
from fixings.desk import days, tape
from fixings.desk.people import Clients, require_nominated
from fixings.desk.tolerance import doubt_about
from fixings.models import Delivery, DeskDay, DeskEvent
from marketdata.reading import MarketFile
from marketdata.reading.desk_days import Filed, events_on, require_fit
from people.models import User

MOST_EVENTS = 50_000  # they are checked and written under the write lock, and a publication may be waiting for it
_CLOCKS_DIFFER_BY = 5 * SECOND


def require_few_enough(files: Sequence[MarketFile]) -> None:
    if (count := sum(len(file.rows) for file in files)) > MOST_EVENTS:
        what = f"{files[0].name} has" if len(files) == 1 else "These files have"
        raise Refusal(
            f"{what} {count:,} desk events, and at most {MOST_EVENTS:,} can be sent at once. "
            "Split them by time, and send each part once the one before it is in.\nNothing was stored."
        )


def closed_days(rulebook: Rulebook, benchmark: Benchmark, dates: Sequence[str], at: datetime) -> set[str]:
    fixings = (rulebook.fixing(benchmark, date.fromisoformat(each)) for each in dates)
    return {str(each.date) for each in fixings if (day := days.day_of(each)) and days.is_over(each, day, at)}


def take_in(
    rulebook: Rulebook,
    benchmark: Benchmark,
    files: Sequence[tuple[MarketFile, Delivery]],
    by: User | None,
    at: datetime,
) -> None:
    """Call under the write lock, with the deliveries saved. A refusal undoes them too."""
    for file, delivery in files:
        _require_fit_outside_windows(rulebook, benchmark, file, delivery, at)
    for text in sorted({text for _, delivery in files for text in delivery.days}):
        fixing = rulebook.fixing(benchmark, date.fromisoformat(text))
        own = {id(file): (file, delivery) for file, delivery in files if text in delivery.days}
        day, rows = days.day_of(fixing), list(log.audibly(events_on([f for f, _ in own.values()], fixing.times)))
        if day and days.is_over(fixing, day, at):
            _require_fit_to_correct(day, rows, at)
            continue
        if by:
            require_nominated(by, benchmark.family_key, at, "load a file of events for a day that has not closed")
        if day:
            _enter(fixing, day, rows, own, by, at)
        else:
            _require_fit_to_wait(fixing, own, at)


def _require_fit(events: Iterable[Filed], fault_of: Callable[[Event], str]) -> None:
    require_fit(log.audibly(events), fault_of)


class _Checks:
    def __init__(self, at: datetime) -> None:
        self._clients, self._latest = Clients(), nanoseconds(at) + _CLOCKS_DIFFER_BY

    def fault(self, event: Event) -> str:
        if event.event in ("judgement", "close"):
            return f"a {event.event} cannot come from a file, which does not show who decided it; use the desk's page"
        return "its time is still to come" if event.at > self._latest else self._clients.fault(event)


def _require_fit_outside_windows(
    rulebook: Rulebook, benchmark: Benchmark, file: MarketFile, delivery: Delivery, at: datetime
) -> None:
    """A later version may widen a window, so these are checked too. A feed is told that they would not count."""
    windows = [rulebook.fixing(benchmark, date.fromisoformat(each)).times.input_instants for each in delivery.days]
    edges = [int(file.rows.timestamps.min()), *chain(*sorted(windows)), int(file.rows.timestamps.max()) + 1]
    gaps = zip(edges[::2], edges[1::2], strict=True)
    rows = (Filed(event, file, row) for gap in gaps if gap[0] < gap[1] for row, event in events_of(file.rows, *gap))
    is_fed = delivery.channel == Delivery.Channel.API
    _require_fit(rows, (lambda _: "its time is in no day's window") if is_fed else _Checks(at).fault)


def _require_fit_to_wait(fixing: Fixing, new: Mapping[int, tuple[MarketFile, Delivery]], at: datetime) -> None:
    deliveries = {delivery.pk for _, delivery in new.values()}
    earlier = [file for file, delivery in days.waiting_files(fixing).values() if delivery.pk not in deliveries]
    files = [file for file, _ in new.values()]
    _require_fit(events_on(files, fixing.times), _Checks(at).fault)
    together = events_on([*earlier, *files], fixing.times)
    if at >= fixing.times.window_end:  # it will never be shown live, and the checks on its close stand in
        _require_fit(together, Ledger(days.desk_parameters(fixing)).admit)
        return
    screen, accepted = (
        tape.blank_screen(days.unsaved_day(fixing, at)),
        {row.event for row in log.audibly(events_on(earlier, fixing.times))},
    )
    _require_fit(together, lambda event: _try(screen, event._replace(confirmed="yes") if event in accepted else event))


def _try(screen: Screen, event: Event) -> str:
    """Gives the event's fault, or its doubt, having played it unless it has a fault."""
    screen.advance(event.at, event.given_at)
    if fault := screen.ledger.fault(event):
        return fault
    doubt = doubt_about(screen, event)
    screen.take(event)
    return doubt and f"{doubt}; if it is right, put yes in a column named confirmed"


def _enter(
    fixing: Fixing,
    day: DeskDay,
    rows: Sequence[Filed],
    files: Mapping[int, tuple[MarketFile, Delivery]],
    by: User | None,
    at: datetime,
) -> None:
    live, checks = tape.load(day), _Checks(at)
    now, screen = days.next_instant(live, at), live.screen.copy()
    entered = tape.named(day, KINDS, {row.event.id for row in rows})
    rows = [row for row in log.audibly(rows) if not _repeats(row.event, entered.get((row.event.event, row.event.id)))]
    events = {id(row.event): days.from_file(row.event, now, files[id(row.file)][1]) for row in log.audibly(rows)}
    ordered = sorted(rows, key=lambda row: events[id(row.event)].event.order)
    _require_fit(ordered, lambda event: checks.fault(event) or _try(screen, events[id(event)].event))
    days.write(fixing, day, live, list(events.values()), now, by, at)


def _repeats(event: Event, entered: DeskEvent | None) -> bool:
    """A feed may send its whole day again with each new row."""
    if entered is None or entered.event[2:] != event._replace(by="", reason="")[2:]:
        return False
    was_ahead = entered.given_at == entered.at and 0 <= event.given_at - entered.at <= _CLOCKS_DIFFER_BY
    return was_ahead or event.given_at == entered.given_at


def _require_fit_to_correct(day: DeskDay, rows: Sequence[Filed], at: datetime) -> None:
    """It may add to the day's events, or be the journal with some of them changed. It cannot bring a new judgement."""
    checks, ledger, stored = _Checks(at), Ledger(day.parameters), list(tape.stored_events(day))
    same, replaced = set(stored), {(row.event.event, row.event.id) for row in rows}

    def among_the_others() -> Iterator[Filed]:
        others = (event for event in log.audibly(stored) if (event.event, event.id) not in replaced)
        other = next(others, None)
        for row in rows:
            while other and other.order < row.event.order:
                ledger.admit(other)
                other = next(others, None)
            yield row

    _require_fit(among_the_others(), lambda each: ("" if each in same else checks.fault(each)) or ledger.admit(each))
