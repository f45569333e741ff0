"""Faults at random, and their figures: python -m tests.faults.campaign --count 200 --seed 1"""

import json
import os
import random
import signal
import sys
import tempfile
import threading
import time
from argparse import ArgumentParser
from collections import Counter
from contextlib import ExitStack, contextmanager
from datetime import timedelta
from itertools import islice
from pathlib import Path

import django

from tests.faults import timetable
from tests.faults.services import Broker, Database, Receiver, Smtp, Webhook


@contextmanager
def running_rig():
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="fixbook-faults-")))
        folder.chmod(0o755)
        database, broker, mail, webhook = Database(folder / "database"), Broker(), Receiver(Smtp), Receiver(Webhook)
        database.set_clock(timetable.START)
        for server in (database, broker):
            stack.callback(server.crash)
            server.start()
        for name in [name for name in os.environ if name.startswith(("FIXBOOK_", "DATABASE_"))]:
            del os.environ[name]
        os.environ.update(
            DJANGO_SETTINGS_MODULE="fixbook.settings",
            FIXBOOK_HOME=str(folder / "home"),
            DATABASE_URL=database.url,
            REDIS_URL=broker.url,
            EMAIL_URL=f"smtp://127.0.0.1:{mail.port}",
        )
        django.setup()
        from tests.faults.machines import preload
        from tests.faults.rig import Rig

        preload()
        rig = Rig(folder, database, broker, mail, webhook)
        stack.callback(rig.stop)
        try:
            rig.start()
            yield rig
        except Exception:
            print((folder / "log").read_text()[-8000:], file=sys.stderr)
            raise


def _with_clock_changes(rig, names):
    """The calendar, not chance, says when the clocks change. The workers are then down from Friday to Monday."""
    for name in names:
        # Any other fault takes two rounds at most, and a weekend takes the rest of the week.
        while change := next(filter(None, (each.clock_change() for each in islice(rig.coming, _reach(rig, name)))), ""):
            yield f"down-as-clocks-go-{change}", "down-across-a-weekend"
        yield name, name


def _reach(rig, name):
    week = rig.coming[0].day.isocalendar().week
    return sum(each.day.isocalendar().week == week for each in islice(rig.coming, 10)) if "weekend" in name else 2


def run(rig, names, chance, count):
    """Gives each fault's name, the figures so far and its time to recover."""
    from tests.faults.checks import figures
    from tests.faults.kinds import KINDS

    for name, kind in islice(_with_clock_changes(rig, names), count):
        rig.recovery = 0.0
        rig.vote()
        KINDS[kind](rig, chance)
        rig.start()
        yield name, figures(rig), round(rig.recovery, 1)


def await_webhooks(rig):
    from fixings.clock import now
    from tests.faults.checks import undelivered

    rig.move_to(now() + timedelta(hours=6))  # past any wait before a retry, and short of the next round
    rig.wait(lambda: not undelivered(rig), "every publication and notice to reach the webhook")


def each_once(rig, names):
    """For the tests: a line of JSON for each fault, and then for each piece of damage."""
    from tests.faults.checks import failures, figures
    from tests.faults.kinds import KINDS
    from tests.faults.sabotage import DAMAGE

    names = names or [name for name in KINDS if "weekend" not in name]  # the clock changes bring two weekends
    for name, found, recovery in run(rig, names, random.Random(0), None):
        print(json.dumps([name, failures(found), {"recovery": recovery} | found]), flush=True)
    await_webhooks(rig)
    print(json.dumps(["at the end", failures(found := figures(rig)), found]), flush=True)
    for damage in DAMAGE:
        damage(rig)
        found = figures(rig, with_verify=damage is DAMAGE[-1])
        print(json.dumps([damage.__name__, failures(found), found]), flush=True)


def at_random(rig, count, seed):
    from tests.faults.checks import failures, figures
    from tests.faults.kinds import KINDS

    chance, counts, longest, loads, started = random.Random(seed), Counter(), Counter(), [], time.monotonic()
    stopping = threading.Event()
    signal.signal(signal.SIGUSR1, lambda *_: stopping.set())  # ends it early, with its figures
    names = chance.choices(list(KINDS), k=count)
    for name, found, recovery in run(rig, names, chance, count):
        counts[name] += 1
        longest[name] = max(longest[name], recovery)
        loads.append(os.getloadavg()[0])
        print(f"{counts.total()} {name} {recovery} s {failures(found) or ''}", file=sys.stderr, flush=True)
        if failures(found) or stopping.is_set():
            break
    await_webhooks(rig)
    found = figures(rig)
    print(f"{'Fault':<30}Count  Longest recovery (s)")
    for name in sorted(counts):
        print(f"{name:<30}{counts[name]:>5}  {longest[name] or '':>20}")
    print(*(f"{name}: {number}" for name, number in found.items()), sep="\n")
    print(f"webhook messages: {len({*rig.webhook.got})}, repeats: {len(rig.webhook.got) - len({*rig.webhook.got})}")
    print(f"{counts.total()} faults, from {rig.due[0].day} to {rig.due[-1].day}, in {time.monotonic() - started:.0f} s")
    print(f"load: mean {sum(loads) / len(loads):.1f}, highest {max(loads):.1f}, on {os.cpu_count()} cores")
    return bool(failures(found))


def main():
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--each-once", nargs="*", metavar="FAULT", help=each_once.__doc__)
    options = parser.parse_args()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    with running_rig() as rig:
        if options.each_once is not None:
            return each_once(rig, options.each_once)
        return at_random(rig, options.count, options.seed)


if __name__ == "__main__":
    sys.exit(main())
