"""Builds the installation that `perf.long_runs` measures: years of one benchmark, run and published day by day.

The simulator makes one day in each market condition. Every date takes one of those, moved to its own window and
price level, and the product's storage functions store the rows. Writing a CSV file for each date would take most of the
time, so the file "as received" is a stand-in: the simulated day's, with the date added. Only its digest is checked.
"""

import gzip
import os
from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import cache
from itertools import islice
from math import sin
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from benchmarks.catalogue import FamilyDefinition, reference_families
from calculations.instants import nanoseconds
from calculations.numbers import plain_text
from calculations.parameters import Parameters
from calculations.rows import Column, Rows
from fixbook.startup import django_running
from fixings.clock import stopped_at
from fixings.cores import core_count, spread
from marketdata.reading import Hints, read_market_file
from marketdata.reading.arrays import taken
from marketdata.simulator import SIMULATED_PREFIX, simulate_day
from marketdata.simulator.conditions import Condition, condition_of

if TYPE_CHECKING:
    from marketdata.models import StoredInput

KEY, FIRST = "eur-euribor-1100", date(2016, 1, 4)
QUOTES = 200_000


class Form(NamedTuple):
    """How a day's quotes are sent."""

    plain: bool  # or else with gzip
    by_venue: bool


def environment(home: Path) -> dict[str, str]:
    return {"FIXBOOK_HOME": str(home), "DATABASE_URL": "", "REDIS_URL": ""}


def build(home: Path, days: int, form: Form) -> None:
    os.environ.update(environment(home))
    with django_running():
        _build(days, form)


def _build(days: int, form: Form) -> None:
    from audit import log
    from benchmarks.rulebook import Rulebook
    from fixbook.installation import load_families, migrate
    from fixings.deliveries import deliver
    from fixings.models import Delivery
    from fixings.publishing import publish_run
    from fixings.runs import run_fixing
    from marketdata.inputs import index_once

    migrate()
    load_families([_family()], datetime(FIRST.year, 1, 1, tzinfo=UTC))
    rulebook = Rulebook()
    benchmark = rulebook.benchmark(KEY)
    fixings = list(islice(rulebook.fixings(benchmark, FIRST, date(2100, 1, 1)), days))
    stored = spread(_store, [(fixing.date, form) for fixing in fixings], core_count())
    for fixing, files in zip(fixings, stored, strict=True):
        with log.changing():
            for number, file in enumerate(files):
                name, counts = f"{SIMULATED_PREFIX}{fixing.date}-{number}", {str(fixing.date): file.rows}
                delivery = Delivery(benchmark=benchmark, stored=index_once(file), name=name, days=counts)
                delivery.channel = Delivery.Channel.COMMAND
                deliver(delivery, None, fixing.times.window_end)
            clock = stopped_at(fixing.times.publish_at)
            publish_run(run_fixing(rulebook, fixing, clock)[0], None, clock)


@cache
def _family() -> FamilyDefinition:
    """The catalogue's, as if it had been in force from the first day."""
    family = next(each for each in reference_families() if KEY in {benchmark.key for benchmark in each.benchmarks})
    return replace(family, versions=[replace(family.versions[-1], effective_from=FIRST)])


def _parameters() -> Parameters:
    return _family().versions[0].methodologies[KEY].parameters


@cache
def _template(condition: Condition, plain: bool) -> tuple[bytes, Rows]:
    def simulated(activity: float) -> bytes:
        return simulate_day(KEY, "EUR", "quotes", _parameters(), FIRST, 1, condition, activity)

    content = simulated(80 * QUOTES / simulated(80).count(b"\n"))
    rows = read_market_file("quotes.csv", content, "quotes", Hints()).rows
    return content if plain else gzip.compress(content, 6, mtime=0), rows


def _moved(rows: Rows, day: date) -> Rows:
    own, first = (nanoseconds(_parameters().timetable(each).window_end) for each in (day, FIRST))
    level = round(1000 * sin((day - FIRST).days / 90)) * Decimal("0.0005")
    prices = [price and plain_text(Decimal(price) + level) for price in rows["price"].values]
    return Rows(rows.timestamps + (own - first), {**rows.columns, "price": Column(rows["price"].codes, prices)})


def _store(job: tuple[date, Form]) -> "list[StoredInput]":
    from marketdata.inputs import store_files

    day, form = job
    condition = condition_of(KEY, day, 1)
    content, rows = _template(Condition.NORMAL if condition is Condition.EMPTY else condition, form.plain)
    files = [rows := _moved(rows, day)]
    if form.by_venue:
        places = [rows["venue"].where(venue.__eq__).nonzero()[0] for venue in rows["venue"].present()]
        files = [Rows(rows.timestamps[at], {n: taken(c, at) for n, c in rows.columns.items()}) for at in places]
    stand_in = content[: len(content) // len(files)]
    return [store_files(stand_in + f"{day} {at}".encode(), each, "quotes", Hints()) for at, each in enumerate(files)]
