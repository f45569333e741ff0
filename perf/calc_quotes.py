"""Times `fixbook calc` on 1.44 million quotes, and its start-up: `python -m perf.calc_quotes`.

The yardsticks are Arrow merely reading the file, Level 1 scripts in pandas and Polars, and importing the libraries.
It needs the `perf` extra.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from argparse import ArgumentParser
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from perf.level_1_task import Task

MOST_OF_READING = 1.5
MOST_OF_IMPORTING = 1.5
MOST_BYTES = 10**9

YEARS = (1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 15, 20, 25, 30)
VENUES = ("venue-a", "venue-b", "venue-c", "venue-d")
SIZES = (10, 15, 20, 25, 30, 40, 50, 75, 100, 150)
WINDOW_START = datetime(2026, 3, 2, 9, 58, tzinfo=UTC)
SECONDS, BOOKS_A_SECOND, DEPTH = 120, 20, 5
ROWS = len(YEARS) * len(VENUES) * SECONDS * BOOKS_A_SECOND * DEPTH * 2
KEY = "eur-euribor-1100"
SEED = "00112233445566778899aabbccddeeff"

_READ_CSV = """
import sys, time, pyarrow.csv
start, cpu = time.perf_counter(), time.process_time()
pyarrow.csv.read_csv(sys.argv[1])
print(time.perf_counter() - start, time.process_time() - cpu)
"""
# Pydantic imports its parts only when they are named.
_IMPORT = "import numpy, pyarrow.csv, QuantLib; from pydantic import BaseModel, Field"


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


def self_timed(*arguments: str) -> Run:
    """Of a program that prints its own two times first, which leave out its imports."""
    run = run_python(*arguments)
    seconds, cpu_seconds, *rest = run.output.split(maxsplit=2)
    return Run(float(seconds), float(cpu_seconds), run.peak_bytes, "".join(rest))


def best(runs: Sequence[Run]) -> tuple[float, float]:
    return min(run.seconds for run in runs), min(run.cpu_seconds for run in runs)


def calc(path: Path) -> Run:
    options = ("--date", f"{WINDOW_START:%F}", str(path), "--seed", SEED, "--format", "csv")
    return run_python("-m", "fixbook", "calc", KEY, *options)


def task_of_calc() -> Task:
    # Not at the top: other measurements import this module, and a child's peak memory starts from its parent's.
    from benchmarks.catalogue import find_family
    from calculations.engines.waterfall.parameters import WaterfallParameters
    from calculations.instants import MILLISECOND, SECOND, nanoseconds
    from calculations.seeds import snapshot_offset_ms

    day = WINDOW_START.date()
    rules = find_family(KEY)[0].version_on(KEY, day).methodologies[KEY].parameters
    assert isinstance(rules, WaterfallParameters)
    span, seed = rules.block_seconds * 1000, bytes.fromhex(SEED)
    offsets = [block * span + snapshot_offset_ms(seed, KEY, day, 1, block, span) for block in range(rules.blocks)]
    return Task(
        [nanoseconds(WINDOW_START) + offset * MILLISECOND for offset in offsets],
        rules.maximum_age_seconds * SECOND,
        {tenor: float(size) for tenor, size in rules.standard_market_size.items()},
        (rules.lower_percentile / 100, rules.upper_percentile / 100),
        rules.minimum_snapshots,
    )


def require_same_values(runs: dict[str, list[Run]]) -> None:
    printed = runs["calc"][0].output
    rows = [line.split(",") for line in printed.splitlines()[1:]]
    if [row[2] for row in rows] != ["1"] * len(YEARS):
        sys.exit(f"Every tenor should have a Level 1 value, but calc printed:\n{printed}")
    for script in ("pandas", "Polars"):
        values = {tenor: f"{rate:.3f}" for tenor, rate in json.loads(runs[script][0].output).items()}
        if values != {row[0]: row[1] for row in rows}:
            sys.exit(f"The {script} script gave {values}, but calc printed:\n{printed}")


def measure(folder: Path, repeats: int) -> dict[str, list[Run]]:
    quotes, one_quote = folder / "quotes.csv", folder / "one-quote.csv"
    with quotes.open("w") as file:
        file.writelines(quote_lines())
    one_quote.write_text("".join(islice(quote_lines(), 2)))
    print(f"{ROWS:,} quotes, {quotes.stat().st_size / 1e6:.0f} MB, best of {repeats}, {os.cpu_count()} cores")
    # An installed package has its bytecode, and a checkout may not. The first round, which is dropped, writes it all.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ["PYTHONPYCACHEPREFIX"] = str(folder / "bytecode")
    given = json.dumps(task_of_calc()._asdict()), str(one_quote), str(quotes)
    commands: dict[str, Callable[[], Run]] = {
        "read_csv": lambda: self_timed("-c", _READ_CSV, str(quotes)),
        "pandas": lambda: self_timed("-m", "perf.level_1_pandas", *given),
        "Polars": lambda: self_timed("-m", "perf.level_1_polars", *given),
        "imports": lambda: run_python("-c", _IMPORT),
        "start-up": lambda: calc(one_quote),
        "calc": lambda: calc(quotes),
    }
    # Taken in turn, and each in a new process, so that other load and cold memory fall on all alike.
    rounds = [{name: command() for name, command in commands.items()} for _ in range(repeats + 1)]
    return {name: [each[name] for each in rounds[1:]] for name in commands}


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=7, help="each time is the best of this many")
    repeats = max(1, parser.parse_args().repeats)
    if not find_spec("polars"):
        sys.exit("Polars is missing. Install it with: pip install -c constraints.txt -e '.[perf]'")
    with tempfile.TemporaryDirectory() as folder:
        runs = measure(Path(folder), repeats)
    require_same_values(runs)

    times, work = {name: best(each) for name, each in runs.items()}, "calc, less start-up"
    times[work] = times["calc"][0] - times["start-up"][0], times["calc"][1] - times["start-up"][1]
    # Other load on the machine disturbs processor time much less.
    print(f"{'':32}elapsed  processor")
    for name, (seconds, cpu_seconds) in times.items():
        print(f"{name:32}{seconds:5.3f} s    {cpu_seconds:5.3f} s")
    misses = []
    for ours, yardstick, most in (
        (work, "read_csv", MOST_OF_READING),
        (work, "pandas", 1),
        (work, "Polars", 1),
        ("start-up", "imports", MOST_OF_IMPORTING),
    ):
        name = f"{ours} / {yardstick}"
        ratio, cpu_ratio = (mine / other for mine, other in zip(times[ours], times[yardstick], strict=True))
        print(f"{name:32}{ratio:5.2f}      {cpu_ratio:5.2f}    target: elapsed under {most:g}")
        if ratio >= most:
            misses.append(name)
    peak = max(run.peak_bytes for run in runs["calc"])
    print(f"{'peak memory of calc':32}{peak / 1e6:5.0f} MB            target: under {MOST_BYTES / 1e9:g} GB")
    if peak >= MOST_BYTES:
        misses.append("peak memory")
    if misses:
        sys.exit(f"Missed: {'; '.join(misses)}.")


if __name__ == "__main__":
    main()
