"""Times an entry on the desk's page, early in a day and after 50,000 events: `python -m perf.desk_entry`."""

import os
import sys
import tempfile
import time
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from statistics import median, quantiles
from unittest.mock import patch

from fixbook.startup import django_running
from marketdata.simulator import simulate_day

MOST_SECONDS = 0.2
KEY, EVENTS, ENTRIES = "eur-annual-swap", 50_000, 200


def measure(day: date, events: int) -> dict[str, list[float]]:
    """Whole requests, through the middleware, a second apart on the product's clock."""
    from django.test import Client

    from benchmarks.rulebook import Rulebook
    from fixbook.access import sessions
    from fixings.clock import stopped_at
    from fixings.deliveries import receive
    from fixings.desk import days, tape
    from fixings.models import Delivery
    from fixings.schedule import advance
    from people.models import User

    rulebook = Rulebook()
    fixing = rulebook.fixing(rulebook.benchmark(KEY), day)
    now = fixing.times.window_end - timedelta(minutes=10)
    header, *lines = simulate_day(
        KEY, "EUR", "desk events", fixing.parameters, day, 1, activity=events / 290
    ).splitlines(True)
    receive(
        rulebook, fixing.benchmark, [("day.csv", b"".join([header, *lines[:events]]))], Delivery.Channel.DROP, None, now
    )
    advance(rulebook, fixing.benchmark, stopped_at(now))
    stored = days.advance_screen(rulebook, fixing, now)
    mid = Decimal(tape.load(stored).screen.mids["10Y"])
    tape.forget(stored)
    client, path = Client(headers={"HX-Request": "true", "Host": "localhost"}), f"/desk/screens/{KEY}/"
    seconds: dict[str, list[float]] = {"entry": [], "preview": [], "panel": []}
    with patch("django.utils.timezone.now", lambda: now):
        client.force_login(User.objects.get(username="desk-head"))
        sessions.begin(session := client.session, passed=True)
        session.save()
        for number in range(ENTRIES):
            now += timedelta(seconds=1)
            text = f"10y bid {mid + Decimal(number % 9) / 1000} 50m"
            if number % 2 and number > 20:
                text = f"off {events + number - 20}" if number < 42 else f"10y trade {mid} 50m @client-b"
            for name, part in (("entry", ""), ("preview", "preview/"), ("panel", "panel/")):
                start = time.perf_counter()
                data = {"text": text, "client": "client-a"}
                page = client.get(path + part) if name == "panel" else client.post(path + part, data)
                seconds[name].append(time.perf_counter() - start)
                if page.status_code != 200 or b'role="alert"' in page.content:
                    sys.exit(f"'{text}' was refused.")
    return seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(FIXBOOK_HOME=home, DATABASE_URL="", REDIS_URL="")
        with django_running():
            from benchmarks.catalogue import reference_families
            from fixbook.demo.accounts import create_accounts
            from fixbook.installation import load_families, migrate

            migrate()
            load_families(reference_families(), datetime(2026, 3, 2, tzinfo=UTC))
            create_accounts(datetime(2026, 3, 2, tzinfo=UTC))
            early, late = measure(date(2026, 3, 2), 100), measure(date(2026, 3, 3), EVENTS)
    print(f"{ENTRIES} requests of each kind, on SQLite, in ms: after 100 events | after {EVENTS:,} | ratio of medians")
    for name in early:
        figures = [
            f"median {median(each[name]) * 1000:4.0f}, p95 {_p95(each[name]) * 1000:4.0f}" for each in (early, late)
        ]
        print(f"{name:8} {' | '.join(figures)} | {median(late[name]) / median(early[name]):.1f}")
    print(f"a process's first entry, which replays the day: {late['entry'][0]:.1f} s")
    if _p95(late["entry"]) >= MOST_SECONDS:
        sys.exit(f"Missed: the target is a p95 under {MOST_SECONDS * 1000:.0f} ms.")


def _p95(seconds: list[float]) -> float:
    return quantiles(seconds, n=20)[-1]


if __name__ == "__main__":
    main()
