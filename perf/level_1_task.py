"""What the Level 1 scripts share: the snapshot times and sizes that `calc` uses, and how they are timed."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple


class Task(NamedTuple):
    instants: list[int]  # of the snapshots, in nanoseconds since 1970
    maximum_age: int
    market_sizes: dict[str, float]
    quantiles: tuple[float, float]
    minimum_snapshots: int


def time_script(level_1: Callable[[Path, Task], dict[str, float]]) -> None:
    """A small file goes first, so that what a library sets up on first use is not counted, as it is not for `calc`."""
    task, small, large = Task(**json.loads(sys.argv[1])), Path(sys.argv[2]), Path(sys.argv[3])
    level_1(small, task)
    start, cpu = time.perf_counter(), time.process_time()
    rates = level_1(large, task)
    print(time.perf_counter() - start, time.process_time() - cpu, json.dumps(rates))
