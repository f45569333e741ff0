"""Ingests 1.44 million quotes and ten times as many, and times refusals at the limits: `python -m perf.large_files`."""

import gzip
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from marketdata.reading import limits
from perf.calc_quotes import MOST_BYTES, ROWS, Run, quote_lines, run_python

MOST_RATIO = 11.0
_INGEST = """
import sys, time
from fixbook.cli import run
run(["ingest", "eur-euribor-1100", sys.argv[1]])
start = time.perf_counter()
run(["ingest", "eur-euribor-1100", sys.argv[2]])
print(time.perf_counter() - start)
"""
_REFUSE = """
import sys
from calculations.errors import Refusal
from fixbook.commands.arguments import Path
from marketdata.reading.streams import content_of
from marketdata.reading import read_market_file
try:
    read_market_file("It", content_of(Path(sys.argv[1])), "quotes")
except Refusal as refusal:
    print(refusal)
"""


def write_days(path: Path, text: bytes, days: int) -> None:
    header, _, rows = text.partition(b"\n")
    with path.open("wb") as file:
        file.write(header + b"\n")
        file.writelines(rows.replace(b"2026-03-02", b"2026-03-%02d" % day) for day in range(2, 2 + days))


def ingest(folder: Path, path: Path, after: str | None = None) -> Run:
    """Into a new installation, on SQLite. A file of one quote goes first, so that start-up is not timed."""
    os.environ.pop("DATABASE_URL", None)
    with tempfile.TemporaryDirectory(dir=folder) as home:
        os.environ["FIXBOOK_HOME"] = home
        subprocess.run([sys.executable, "-m", "fixbook", "init", "--catalogue"], check=True, capture_output=True)
        if after:
            run_python("-m", "fixbook", "ingest", "eur-euribor-1100", str(folder / after))
        run = run_python("-c", _INGEST, str(folder / "one"), str(path))
        return run._replace(seconds=float(run.output.split()[-1]))


def write_files(folder: Path) -> None:
    text = "".join(quote_lines()).encode()
    header, row = text[:200].splitlines(keepends=True)[:2]
    write_days(folder / "small", text, 1)
    write_days(folder / "large", text, 10)
    write_days(folder / "repriced", text.replace(b",bid,2.3", b",bid,2.2"), 10)
    (folder / "one").write_bytes(header + row)
    (folder / "unpacked size").write_bytes(gzip.compress(bytes(2**24)) * (4 * limits.LARGEST_UNPACKED // 2**24))
    (folder / "rows").write_bytes(header + b"a,b,c,d,e,f\n" * (limits.MOST_ROWS + 1))
    (folder / "columns").write_bytes(b"a," * 30_000 + b"\n")
    (folder / "line length").write_bytes(header + b"a" * 2**28)
    with (folder / "file size").open("wb") as file:
        file.truncate(limits.LARGEST_FILE + 1)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # In a process of its own: a child's peak memory starts from its parent's.
        run_python("-c", f"from perf.large_files import *; write_files(Path({name!r}))")
        rounds = [[ingest(folder, folder / each) for each in ("small", "large")] for _ in range(5)]
        small, large = (min(run.seconds for run in runs) for runs in zip(*rounds, strict=True))
        ratio, peak = large / small, max(runs[-1].peak_bytes for runs in rounds)
        if f"stored {10 * ROWS:,}" not in rounds[0][-1].output:
            sys.exit(f"Every row should have been stored: {rounds[0][-1].output}")
        print("ingest, best of 5")
        print(f"{ROWS:>12,} quotes {small:6.2f} s")
        print(f"{10 * ROWS:>12,} quotes {large:6.2f} s, {(folder / 'large').stat().st_size / 1e6:.0f} MB")
        print(f"ratio {ratio:.1f}, peak memory {peak / 1e6:.0f} MB")
        ratios = sorted(larger.seconds / smaller.seconds for smaller, larger in rounds)
        print(f"ratio within a round: {ratios[0]:.1f} to {ratios[-1]:.1f}, median {median(ratios):.1f}")
        resent = ingest(folder, folder / "repriced", after="large")
        if "other figures" not in resent.output:
            sys.exit(f"The repriced file should contradict the first: {resent.output}")
        print(f"resent with other prices: {resent.seconds:.1f} s, peak memory {resent.peak_bytes / 1e6:.0f} MB")
        for limit in ("file size", "unpacked size", "rows", "columns", "line length"):
            run = run_python("-c", _REFUSE, str(folder / limit))
            print(f"{limit:<14}{run.seconds:5.1f} s {run.peak_bytes / 1e6:4.0f} MB  {run.output.strip()[:70]}")
    if ratio > MOST_RATIO or max(peak, resent.peak_bytes) >= MOST_BYTES:
        sys.exit(f"Missed: the target is a ratio of at most {MOST_RATIO:g}, in under {MOST_BYTES / 1e9:g} GB.")


if __name__ == "__main__":
    main()
