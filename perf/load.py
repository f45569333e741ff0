"""Many benchmarks fall due in one second, while clients read the API as fast as it answers: `python -m perf.load`."""

import os
import sys
import tempfile
import threading
import time
from argparse import ArgumentParser, Namespace
from collections import Counter
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from http.client import HTTPConnection, HTTPException
from itertools import cycle, islice
from pathlib import Path
from statistics import median, quantiles
from subprocess import DEVNULL

from benchmarks.catalogue import parse_own_benchmark
from fixbook.startup import django_running
from marketdata.simulator import simulate_day
from perf.calc_quotes import YEARS
from perf.servers import postgresql, redis_command, running, spare_port

MOST_SECONDS = 30
GIVEN_UP_AFTER = 300
FIXBOOK = (sys.executable, "-m", "fixbook")


def set_up(options: Namespace, closes: datetime) -> tuple[list[str], int]:
    """Gives their keys, and the rows that each has."""
    from benchmarks.rulebook import Rulebook
    from fixbook.installation import load_families, migrate
    from fixings.deliveries import receive
    from fixings.models import Delivery
    from fixings.snapshot_secrets import draw_secret

    migrate()
    rules = (
        f'engine = "waterfall"\ncurrency = "EUR"\ncalendar = "Every day"\nwindow_end = "{closes:%T}"\n'
        f"grace_seconds = 0\npublication_delay_seconds = {options.apart}\n[standard_market_size]\n"
        + "".join(f"{years}Y = 50\n" for years in YEARS)
    )
    keys = [f"load-{number}" for number in range(options.benchmarks)]
    families = [parse_own_benchmark(Path(key), f'key = "{key}"\n{rules}'.encode()) for key in keys]
    load_families(families, datetime.now(UTC))
    rulebook, rows = Rulebook(), 0
    for key in keys:
        fixing = rulebook.fixing(rulebook.benchmark(key), closes.date())
        draw_secret(fixing, fixing.times.window_start - timedelta(hours=1))  # as the schedule would have, hours ahead
        content = simulate_day(key, "EUR", "quotes", fixing.parameters, fixing.date, 1)
        (receipt,) = receive(rulebook, fixing.benchmark, [("q.csv", content)], Delivery.Channel.COMMAND, None, closes)
        rows += receipt.delivery.stored.rows
    return keys, rows // len(keys)


def read(port: int, paths: list[str], over: threading.Event, answers: list[tuple[str, float]]) -> None:
    connection = HTTPConnection("127.0.0.1", port, timeout=30)
    for path in cycle(paths):
        if over.is_set():
            return
        start = time.perf_counter()
        try:
            connection.request("GET", path)
            answer = connection.getresponse()
            answer.read()
            outcome = str(answer.status)
        except (OSError, HTTPException) as error:
            outcome = type(error).__name__
            connection.close()
        answers.append((outcome, time.perf_counter() - start))


def measure(options: Namespace, stack: ExitStack) -> list[str]:
    from django.db.models import Max

    from evidence.verifying import verify
    from fixings.models import Publication, Run
    from fixings.schedule import is_alive

    closes = datetime.now(UTC).replace(microsecond=0) + timedelta(seconds=30 + options.benchmarks * options.set_up)
    keys, rows = set_up(options, closes)
    port, due = spare_port(), closes + timedelta(seconds=options.apart)
    for command in (f"serve --port {port}", "beat", *["worker --queue fixings --concurrency 1"] * options.workers):
        stack.enter_context(running([*FIXBOOK, *command.split()], stdout=DEVNULL, stderr=DEVNULL))
    time.sleep(max((closes - datetime.now(UTC)).total_seconds() - 5, 0))
    if not is_alive(now := datetime.now(UTC)) or now > closes:
        sys.exit("The set-up took too long. Give it more with --set-up.")

    over, answers = threading.Event(), list[tuple[str, float]]()
    paths = [f"/api/v1/benchmarks/{key}{what}" for key in keys for what in ("", "/values")]
    clients = [
        threading.Thread(target=read, args=(port, list(islice(cycle(paths), 7 * n, 7 * n + 50)), over, answers))
        for n in range(options.clients)
    ]
    start = time.monotonic()
    for client in clients:
        client.start()
    while Publication.objects.count() < len(keys) * len(YEARS) and time.monotonic() < start + GIVEN_UP_AFTER:
        time.sleep(1)
    over.set()
    for client in clients:
        client.join()
    seconds = time.monotonic() - start

    last = Publication.objects.values("benchmark").annotate(at=Max("published_at")).values_list("at", flat=True)
    delays = sorted((at - due).total_seconds() for at in last)
    calculated = sorted((at - closes).total_seconds() for at in Run.objects.values_list("calculated_at", flat=True))
    if len(delays) < len(keys):
        return [f"Only {len(delays)} were published in {GIVEN_UP_AFTER} s."]
    outcomes, levels = (
        Counter(each for each, _ in answers),
        Counter(Publication.objects.values_list("level", flat=True)),
    )
    print(f"{len(keys)} benchmarks of {len(YEARS)} tenors and {rows:,} quotes, {options.workers} workers")
    print(f"calculated, from the close   last {calculated[-1]:.1f} s")
    print(
        f"published, from when due     first {delays[0]:.1f} s, median {median(delays):.1f} s, last {delays[-1]:.1f} s"
    )
    print(f"for each benchmark           {1000 * (delays[-1] - delays[0]) / len(keys):.0f} ms; levels {dict(levels)}")
    if answers:
        p95 = quantiles([each for _, each in answers], n=20)[-1]
        print(f"{options.clients} clients: {len(answers) / seconds:.0f} a second, p95 {p95:.2f} s, {dict(outcomes)}")
    print(verify())
    missed = {
        f"All should be published within {MOST_SECONDS} s.": delays[-1] > MOST_SECONDS,
        "None should be early.": delays[0] < 0,
        "Every answer should be 200.": bool(outcomes.keys() - {"200"}),
    }
    return [text for text, is_missed in missed.items() if is_missed]


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--benchmarks", type=int, default=200)
    parser.add_argument("--workers", type=int, default=2, help="each takes one task at a time")
    parser.add_argument("--clients", type=int, default=50)
    parser.add_argument("--apart", type=int, default=0, metavar="SECONDS", help="calculate so long before publishing")
    parser.add_argument("--set-up", type=float, default=0.2, metavar="SECONDS", help="to allow for each benchmark")
    options = parser.parse_args()
    if not (0 < options.benchmarks <= 2000 and 0 < options.workers <= 32 and 0 <= options.clients <= 90):
        parser.error("it takes up to 2,000 benchmarks, 32 workers and 90 clients")
    with ExitStack() as stack:
        folder, port = Path(stack.enter_context(tempfile.TemporaryDirectory())), spare_port()
        address = stack.enter_context(postgresql(folder))
        stack.enter_context(running(redis_command(port), stdout=DEVNULL))
        os.environ.update(
            FIXBOOK_HOME=f"{folder}/home", DATABASE_URL=f"{address}postgres", REDIS_URL=f"redis://127.0.0.1:{port}/0"
        )
        with django_running():
            missed = measure(options, stack)
    if missed:
        sys.exit("\n".join(f"Missed: {text}" for text in missed))


if __name__ == "__main__":
    main()
