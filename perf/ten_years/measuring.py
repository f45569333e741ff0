"""Times whole requests, through the middleware, turn about between the two databases."""

import re
import sys
import time
from collections.abc import Callable
from datetime import timedelta
from functools import cache, partial
from statistics import quantiles

from django.db import transaction
from django.test import Client

from audit.models import LogEntry
from benchmarks.rulebook import Rulebook
from fixbook.demo.feed import deliver
from fixings.clock import stopped_at
from fixings.models import Determination, Run, TapeLine
from fixings.publishing import publish_run
from fixings.runs import run_fixing
from fixings.schedule import benchmarks_due
from fixings.tasks import start_what_is_due
from governance.models import Case
from marketdata.simulator import Condition
from people.models import User
from perf.ten_years import NOW, SIZES
from perf.ten_years.cluster import use
from perf.ten_years.pages import WATERFALL, Page, pages

MOST_SECONDS, MOST_RATIO = 0.2, 2
Work = Callable[[], float]


@cache
def _client(size: str, account: str) -> Client:
    client = Client(headers={"Host": "localhost"})
    if account:
        client.force_login(User.objects.get(username=account))
    return client


def _open(size: str, page: Page) -> float:
    """Its seconds, or those for each of its rows."""
    client, start = _client(size, page.account), time.perf_counter()
    answer = client.get(page.path)
    content, seconds = answer.getvalue(), time.perf_counter() - start
    if answer.status_code != 200:
        sys.exit(f"{page.path} answered {answer.status_code}.")
    return seconds / content.count(page.row_mark) if page.row_mark else seconds


def _tick() -> float:
    if benchmarks_due(Rulebook(), NOW):
        sys.exit("The schedule is not idle.")
    start = time.perf_counter()
    start_what_is_due(Rulebook())
    return time.perf_counter() - start


def _publication() -> float:
    """Tomorrow's, from stored input to published. It is rolled back, so that it can be made again."""
    rulebook = Rulebook()
    fixing = rulebook.fixing(rulebook.benchmark(WATERFALL), NOW.date() + timedelta(days=1))
    with transaction.atomic():
        deliver(rulebook, fixing, 1, Condition.NORMAL, fixing.times.window_end)
        clock, start = stopped_at(fixing.times.publish_at), time.perf_counter()
        published = publish_run(run_fixing(rulebook, fixing, clock)[0], None, clock)
        seconds = time.perf_counter() - start
        if not published or LogEntry.objects.filter(action="checkpoint.missed").exists():
            sys.exit("The publication failed.")
        transaction.set_rollback(True)
    return seconds


def _times(works: list[Work], rounds: int) -> list[list[float]]:
    seconds: list[list[float]] = [[] for _ in SIZES]
    for _ in range(rounds):
        for size, work, own in zip(SIZES, works, seconds, strict=True):
            use(size)
            own.append(work())
    return seconds


def _is_met(name: str, works: list[Work], rounds: int) -> bool:
    """The first time is shown apart, since it may also compile a template or fill a cache."""
    times = _times(works, rounds + 1)
    small, large = (quantiles(each[1:], n=20, method="inclusive")[-1] for each in times)
    is_met = large < MOST_SECONDS and large <= MOST_RATIO * small
    figures = f"{1000 * small:7.0f} {1000 * large:7.0f} {large / small:6.2f} {1000 * times[1][0]:7.0f}"
    print(f"{figures}  {name}{'' if is_met else '  MISSED'}", flush=True)
    return is_met


def measure(only: str, rounds: int) -> None:
    listed = []
    for size in SIZES:
        use(size)
        models = (Run, Determination, LogEntry, TapeLine, Case)
        print(f"{size}:", ", ".join(f"{m.objects.count():,} {m.__name__}" for m in models))
        listed.append([page for page in pages() if re.search(only, page.name)])
    timed = [(each[0], [*map(partial(partial, _open), SIZES, each)]) for each in zip(*listed, strict=True)]
    works: dict[str, list[Work]] = {page.name: [*both] for page, both in timed if not page.row_mark}
    for name, work in (("an idle tick of the schedule", _tick), ("a publication", _publication)):
        works |= {name: [work, work]} if re.search(only, name) else {}
    print(f"\np95 of {rounds} in ms with one year, with ten, their ratio, and the first time with ten")
    missed = [name for name, both in works.items() if not _is_met(name, both, rounds)]
    print("\nWhole histories: microseconds a row with one year, with ten, and their ratio, best of 2")
    for page, both in timed:
        if page.row_mark:
            small, large = map(min, _times([*both], 2))
            print(f"{1e6 * small:7.0f} {1e6 * large:7.0f} {large / small:6.2f}  {page.name}", flush=True)
    if missed:
        target = f"a p95 under {1000 * MOST_SECONDS:.0f} ms, and at most {MOST_RATIO} times that with one year"
        sys.exit(f"Missed by {len(missed)} of {len(works)}: the target is {target}.")
