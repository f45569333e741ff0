"""Times an ordinary run, from stored input to published: `python -m perf.ordinary_run`."""

import os
import sys
import tempfile
import time
from datetime import UTC, date, datetime
from io import BytesIO
from statistics import median

import pyarrow.csv

from fixbook.startup import django_running
from fixings.clock import stopped_at
from marketdata.simulator import simulate_day

MOST_SECONDS = 1.0
KEY, FIRST, LAST = "eur-euribor-1100", date(2026, 3, 2), date(2026, 3, 13)
ACTIVITY = 22


def measure() -> list[tuple[int, float, float]]:
    """For each day: its rows, the seconds to publish them, and the seconds for Arrow to read them."""
    from benchmarks.catalogue import reference_families
    from benchmarks.rulebook import Rulebook
    from fixbook.installation import load_families, migrate
    from fixings.deliveries import receive
    from fixings.models import Delivery, Publication
    from fixings.schedule import advance

    migrate()
    load_families(reference_families(), datetime(2026, 3, 2, tzinfo=UTC))
    rulebook = Rulebook()
    benchmark, measured = rulebook.benchmark(KEY), []
    for fixing in rulebook.fixings(benchmark, FIRST, LAST):
        content = simulate_day(KEY, "EUR", "quotes", fixing.parameters, fixing.date, 1, activity=ACTIVITY)
        receive(rulebook, benchmark, [("quotes.csv", content)], Delivery.Channel.COMMAND, None, fixing.times.window_end)
        start = time.perf_counter()
        advance(Rulebook(), benchmark, stopped_at(fixing.times.publish_at))
        published = time.perf_counter()
        rows = pyarrow.csv.read_csv(BytesIO(content)).num_rows
        measured.append((rows, published - start, time.perf_counter() - published))
        if Publication.objects.filter(fixing_date=fixing.date, level="1").count() != len(fixing.parameters.tenors):
            sys.exit(f"Every tenor should be published at Level 1 on {fixing.date}.")
    return measured


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(FIXBOOK_HOME=home, DATABASE_URL="", REDIS_URL="")
        with django_running():
            rows, runs, readings = zip(*measure(), strict=True)
    print(f"{len(runs)} days of {min(rows):,} to {max(rows):,} rows, on SQLite")
    print(f"stored input to published  median {median(runs):.3f} s, slowest {max(runs):.3f} s")
    print(f"pyarrow.csv.read_csv       median {median(readings):.3f} s")
    print(f"ratio of the medians       {median(runs) / median(readings):.1f}")
    if max(runs) >= MOST_SECONDS:
        sys.exit(f"Missed: the target is under {MOST_SECONDS:g} s.")


if __name__ == "__main__":
    main()
