"""Times `fixbook calc` on 1.44 million quotes against Arrow merely reading them: `python -m perf.calc_quotes`."""

import os
import random
import subprocess
import sys
import tempfile
import time
from argparse import ArgumentParser
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import NamedTuple

MOST_RATIO = 3.0
MOST_BYTES = 10**9

YEARS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 15, 20, 25, 30)
VENUES = ("venue-a", "venue-b", "venue-c", "venue-d")
SIZES = (10, 15, 20, 25, 30, 40, 50, 75, 100, 150)
WINDOW_START = datetime(2026, 3, 2, 9, 58, tzinfo=UTC)
SECONDS, BOOKS_A_SECOND, DEPTH = 120, 20, 5
ROWS = len(YEARS) * len(VENUES) * SECONDS * BOOKS_A_SECOND * DEPTH * 2
SEED = "00112233445566778899aabbccddeeff"

_READ_CSV = """
import sys, time, pyarrow.csv
start, cpu = time.perf_counter(), time.process_time()
pyarrow.csv.read_csv(sys.argv[1])
print(time.perf_counter() - start, time.process_time() - cpu)
"""


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_bytes: int
    output: str


def quote_lines() -> Iterator[str]:
    """Each venue quotes around a drifting curve, in time order, with each book at its own nanosecond."""
    draw = random.Random(1)
    mids = {years: 2.2 + 0.8 * years / (years + 6) for years in YEARS}
    quoters = [(venue, years) for venue in VENUES for years in YEARS]
    gap = 10**9 // (BOOKS_A_SECOND * len(quoters))
    yield "timestamp,venue,tenor,side,price,size\n"
    for second in range(SECONDS):
        clock = f"{WINDOW_START + timedelta(seconds=second):%Y-%m-%dT%H:%M:%S}"
        for turn, (venue, years) in enumerate(quoters * BOOKS_A_SECOND):
            mids[years] += draw.gauss(0, 0.00003)
            start = f"{clock}.{turn * gap + draw.randrange(gap):09}Z,{venue},{years}Y"
            for side, sign in (("bid", -1), ("offer", 1)):
                price = mids[years] + sign * draw.uniform(0.001, 0.002)
                for size in draw.choices(SIZES, k=DEPTH):
                    yield f"{start},{side},{price:.5f},{size}\n"
                    price += sign * draw.uniform(0.0001, 0.0005)


def run_python(*arguments: str) -> Run:
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"A measured command failed with status {process.returncode}.")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Run(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak_bytes, output)


def read_csv(path: Path) -> Run:
    run = run_python("-c", _READ_CSV, str(path))
    seconds, cpu_seconds = map(float, run.output.split())
    return run._replace(seconds=seconds, cpu_seconds=cpu_seconds)


def best(runs: Sequence[Run]) -> tuple[float, float]:
    return min(run.seconds for run in runs), min(run.cpu_seconds for run in runs)


def calc(path: Path) -> Run:
    options = ("--date", f"{WINDOW_START:%F}", str(path), "--seed", SEED, "--format", "csv")
    return run_python("-m", "fixbook", "calc", "eur-euribor-1100", *options)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=7, help="each time is the best of this many")
    repeats = max(1, parser.parse_args().repeats)
    with tempfile.TemporaryDirectory() as folder:
        quotes, one_quote = Path(folder, "quotes.csv"), Path(folder, "one-quote.csv")
        with quotes.open("w") as file:
            file.writelines(quote_lines())
        one_quote.write_text("".join(islice(quote_lines(), 2)))
        megabytes = quotes.stat().st_size / 1e6
        # Taken in turn, and each in a new process, so that other load and cold memory fall on all alike.
        rounds = [(read_csv(quotes), calc(one_quote), calc(quotes)) for _ in range(repeats)]

    readings, start_ups, calcs = zip(*rounds, strict=True)
    if [line.split(",")[2] for line in calcs[0].output.splitlines()[1:]] != ["1"] * len(YEARS):
        sys.exit(f"Every tenor should have a Level 1 value, but calc printed:\n{calcs[0].output}")
    (reading, reading_cpu), (start_up, start_up_cpu), (whole, whole_cpu) = map(best, (readings, start_ups, calcs))
    work, work_cpu = whole - start_up, whole_cpu - start_up_cpu
    peak = max(run.peak_bytes for run in calcs)
    print(f"{ROWS:,} quotes, {megabytes:.0f} MB, best of {repeats}, {os.cpu_count()} cores")
    # Other load on the machine disturbs processor time much less.
    print("                      elapsed  processor")
    print(f"pyarrow.csv.read_csv  {reading:5.3f} s    {reading_cpu:5.3f} s")
    print(f"start-up              {start_up:5.3f} s    {start_up_cpu:5.3f} s")
    print(f"calc, less start-up   {work:5.3f} s    {work_cpu:5.3f} s")
    print(f"ratio                 {work / reading:5.2f}      {work_cpu / reading_cpu:5.2f}")
    print(f"peak memory           {peak / 1e6:5.0f} MB")
    if work / reading > MOST_RATIO or peak >= MOST_BYTES:
        sys.exit(f"Missed: the target is an elapsed ratio of at most {MOST_RATIO:g}, in under {MOST_BYTES / 1e9:g} GB.")


if __name__ == "__main__":
    main()
