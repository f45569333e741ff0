"""Times `replay` and `backtest` over years of quotes against reading their Parquet: `python -m perf.long_runs`."""

import csv
import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import NamedTuple

from fixbook.startup import django_running
from perf.long_history import FIRST, KEY, Form, build, environment

MOST_RATIO, MOST_BYTES = 3.0, 10**9
MOST_GROWTH = 1.1  # of the time for each day, and of memory, from a year to all the days
LEAST_SPEED_UP = 1.7
YEAR = 250
COMMANDS = ("replay", "backtest")

_READ_TABLES = """
import sys, time, pyarrow.parquet
paths = sys.stdin.read().splitlines()
pyarrow.parquet.read_table(paths[0])
start, cpu = time.perf_counter(), time.process_time()
for path in paths:
    pyarrow.parquet.read_table(path)
print(time.perf_counter() - start, time.process_time() - cpu)
"""


class Stored(NamedTuple):
    day: date
    rows: int
    paths: list[str]


class Figures(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_bytes: int = 0


def stored_days() -> list[Stored]:
    with django_running():
        from django.core.files.storage import default_storage

        from fixbook.installation import migrate
        from fixings.models import Run
        from marketdata.pins import TABLES
        from marketdata.storage import stored_name

        migrate()  # a kept folder may be older than the code
        runs = Run.objects.order_by("fixing_date").values_list("fixing_date", "row_fates", "inputs")
        return [
            Stored(day, sum(fates.values()), [default_storage.path(stored_name(TABLES, pin["table"])) for pin in pins])
            for day, fates, pins in runs
        ]


def read_tables(days: list[Stored]) -> Figures:
    paths = "\n".join(path for day in days for path in day.paths)
    seconds, cpu_seconds = subprocess.check_output([sys.executable, "-c", _READ_TABLES], input=paths, text=True).split()
    return Figures(float(seconds), float(cpu_seconds))


def _resident_bytes(pid: int) -> Iterator[int]:
    """Of a process and each one below it, on Linux. Pages that they share count in each, so the sum errs high."""
    with suppress(OSError):
        yield int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            for child in children.read_text().split():
                yield from _resident_bytes(int(child))


def fixbook(command: str, last: date, *options: str) -> tuple[Figures, list[dict[str, str]]]:
    period = ("--from", str(FIRST), "--to", str(last))
    arguments = [sys.executable, "-m", "fixbook", command, KEY, *period, "--format", "csv", *options]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as remarks:
        start, before, peak = time.perf_counter(), os.times(), 0
        with subprocess.Popen(arguments, stdout=output, stderr=remarks) as process:
            while process.poll() is None:
                peak = max(peak, sum(_resident_bytes(process.pid)))
                time.sleep(0.02)
        seconds, after = time.perf_counter() - start, os.times()
        output.seek(0)
        remarks.seek(0)
        if process.returncode:
            sys.exit(f"fixbook {command} failed:\n{remarks.read()}")
        cpu_seconds = after.children_user + after.children_system - before.children_user - before.children_system
        return Figures(seconds, cpu_seconds, peak), list(csv.DictReader(output))


def values_in(rows: list[dict[str, str]]) -> list[tuple[str, ...]]:
    return sorted(tuple(row[name] for name in ("date", "tenor", "value", "level")) for row in rows)


def measure(days: list[Stored], commands: list[str], workers: list[int], repeats: int) -> dict[str, Figures]:
    """The best of each, less start-up, which is the same command on one day."""
    published = values_in(fixbook("export", days[-1].day)[1])
    rounds: dict[str, list[Figures]] = {}
    # Taken in turn, so that other load falls on all alike.
    for _ in range(repeats):
        rounds.setdefault("read", []).append(read_tables(days))
        for command in commands:
            rounds.setdefault(command, []).append(fixbook(command, FIRST, "--workers", "1")[0])
            for count in workers:
                figures, rows = fixbook(command, days[-1].day, "--workers", str(count))
                rounds.setdefault(f"{command} --workers {count}", []).append(figures)
                if command == "backtest" and values_in(rows) != published:
                    sys.exit(f"The back-test with --workers {count} does not equal the published values.")
                if command == "replay" and [row["result"] for row in rows] != ["same"] * len(days):
                    sys.exit("The replay does not have every day.")
    best = {}
    for name, found in rounds.items():
        seconds, cpu_seconds, peaks = zip(*found, strict=True)
        best[name] = Figures(min(seconds), min(cpu_seconds), max(peaks))
    for command in commands:
        start_up = best.pop(command)
        for name in (f"{command} --workers {count}" for count in workers):
            whole = best[name]
            best[name] = Figures(whole[0] - start_up.seconds, whole[1] - start_up.cpu_seconds, whole.peak_bytes)
    return best


def show(days: list[Stored], repeats: int, measured: dict[str, Figures]) -> None:
    rows, read = sum(day.rows for day in days) // len(days), measured["read"]
    print(f"\n{len(days):,} days of {rows:,} quotes, best of {repeats}, less start-up, {os.cpu_count()} cores")
    print(f"{'':22}  elapsed  ratio  processor  ratio   memory")
    print(f"{'read_table':22}{read.seconds:7.2f} s{'':7}{read.cpu_seconds:9.2f} s")
    for name, (seconds, cpu, peak) in measured.items():
        if name != "read":
            ratios = f"{seconds:7.2f} s{seconds / read.seconds:7.2f}{cpu:9.2f} s{cpu / read.cpu_seconds:7.2f}"
            print(f"{name:22}{ratios}{peak / 1e6:6.0f} MB", flush=True)


def misses(days: list[Stored], options: Namespace) -> Iterator[str]:
    commands, year = [options.only] if options.only else list(COMMANDS), days[:YEAR]
    short = measure(year, commands, [1, 2], options.repeats)
    show(year, options.repeats, short)
    for command in commands:
        one, two = (short[f"{command} --workers {count}"] for count in (1, 2))
        print(f"{command}: two workers are {one.seconds / two.seconds:.2f} times as fast as one")
        if two.seconds > MOST_RATIO * short["read"].seconds or two.peak_bytes >= MOST_BYTES:
            yield f"{command} should take at most {MOST_RATIO:g} times the read, in under {MOST_BYTES / 1e9:g} GB."
        if one.seconds < LEAST_SPEED_UP * two.seconds:
            yield f"{command} should be {LEAST_SPEED_UP:g} times as fast with two workers."
    if len(days) == len(year):
        return
    long, scale = measure(days, commands, [2], options.long_repeats), len(days) / len(year)
    show(days, options.long_repeats, long)
    for command in commands:
        small, large = (each[f"{command} --workers 2"] for each in (short, long))
        slower, larger = large.seconds / small.seconds, large.peak_bytes / max(small.peak_bytes, 1)
        print(f"{command}: {scale:g} times the days take {slower:.2f} times as long, in {larger:.2f} times the memory")
        if slower > MOST_GROWTH * scale or larger > MOST_GROWTH:
            yield f"{command} should take at most {MOST_GROWTH * scale:g} times as long, in the same memory."


def built(home: Path, days: int, form: Form) -> None:
    """The note is written last, so a folder that has one is whole."""
    note = home / "long-runs.json"
    if note.exists():
        kept = json.loads(note.read_text())
        if kept["days"] < days or Form(*kept["form"]) != form:
            sys.exit(f"{home} was built with fewer days, or other options. Name another folder.")
        return
    if home.exists() and any(home.iterdir()):
        sys.exit(f"{home} is not empty, and holds no finished build. Name another folder.")
    start = time.perf_counter()
    builder = multiprocessing.get_context("spawn").Process(target=build, args=(home, days, form))
    builder.start()
    builder.join()
    if builder.exitcode:
        sys.exit("The installation could not be built.")
    note.write_text(json.dumps({"days": days, "form": form}))
    print(f"Built {days:,} days in {time.perf_counter() - start:.0f} s.", flush=True)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=10 * YEAR, help="each takes about 2 MB of disk")
    parser.add_argument("--folder", type=Path, help="build there and keep it, or use what was built there")
    parser.add_argument("--plain", action="store_true", help="files arrive without gzip: about 15 MB a day")
    parser.add_argument("--by-venue", action="store_true", help="each venue sends a file of its own")
    parser.add_argument("--only", choices=COMMANDS)
    parser.add_argument("--repeats", type=int, default=3, help="a year's times are the best of this many")
    parser.add_argument("--long-repeats", type=int, default=1, help="and those of all the days, of this many")
    options = parser.parse_args()
    if options.days < 2 or min(options.repeats, options.long_repeats) < 1:
        parser.error("it takes at least two days and one repeat")
    with tempfile.TemporaryDirectory() as scratch:
        home = (options.folder or Path(scratch)).resolve()
        built(home, options.days, Form(options.plain, options.by_venue))
        os.environ.update(environment(home))
        if missed := list(misses(stored_days()[: options.days], options)):
            sys.exit("\n".join(f"Missed: {text}" for text in missed))


if __name__ == "__main__":
    main()
