"""Real `fixbook worker` and `beat` processes, forked from the rig so that they start at once.

Each is first given traps, shorter timers and a clock that the rig sets. The rig steers them through files in a folder.
"""

import gc
import os
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from datetime import timedelta
from pkgutil import resolve_name

import time_machine
from celery.signals import task_prerun
from django.conf import settings
from django.db import connections
from django.utils import timezone
from kombu.transport.redis import Channel
from time_machine import escape_hatch

from fixbook import celery, cli
from fixings import clock, queues, schedule, tasks, watchdog

TICK_SECONDS, LEASE_SECONDS, SILENT_SECONDS = 1, 1, 3
# Where a process can be stopped: before a call, or after one that gave something other than an empty list.
STEPS = {
    "secret": ("after", "fixings.snapshot_secrets:draw_secret"),
    "claim": ("after", "fixings.drop_folder:_claim_all"),
    "storing": ("after", "marketdata.inputs:keep_stream"),
    "stored": ("before", "fixings.drop_folder:_set_aside"),
    "calculation": ("after", "fixings.runs:calculate"),
    "recording": ("after", "fixings.runs:record_run"),
    "publishing": ("before", "fixings.publishing:checkpoint_publication"),
    "checkpoint": ("after", "fixings.publishing:checkpoint_publication"),
    "committed": ("before", "audit.keys:keep_checkpoint"),
    "verify": ("before", "evidence.nightly:verify"),
}


def preload():
    """Once, and not in every fork."""
    celery.app.loader.import_default_modules()
    for name in (
        "bin.celery",
        "apps.worker",
        "apps.beat",
        "concurrency.prefork",
        "worker.components",
        "worker.strategy",
    ):
        resolve_name(f"celery.{name}")
    os.environ["CELERY_SKIP_CHECKS"] = "1"


class Machine:
    def __init__(self, home, controls, *command):
        self.home, self.controls, self.command, self.pid = home, controls, list(command), None

    def start(self):
        connections.close_all()
        sys.stdout.flush()
        gc.freeze()  # as the command does once it has started
        gc.set_threshold(20_000)
        if pid := os.fork():
            os.setpgid(pid, pid)
            self.pid = pid
            return
        try:
            os.setpgid(0, 0)
            self._run()
        except Exception:
            traceback.print_exc()
        finally:
            os._exit(0)

    def _run(self):
        log = os.open(self.controls.parent / "log", os.O_WRONLY | os.O_APPEND | os.O_CREAT)
        os.dup2(log, 1)
        os.dup2(log, 2)
        settings.FIXBOOK_HOME = self.home
        _shorten_timers()
        _lay_traps(self.controls)
        _follow(self.controls / f"{self.command[0]}-clock")
        cli._run_command(self.command[0], self.command[1:])

    def kill(self):
        if self.pid:
            with suppress(ProcessLookupError):
                os.killpg(self.pid, signal.SIGKILL)
            os.waitpid(self.pid, 0)
            self.pid = None

    def ask_to_stop(self):
        os.kill(self.pid, signal.SIGTERM)

    def has_stopped(self):
        if self.pid and os.waitpid(self.pid, os.WNOHANG)[0]:
            self.pid = None
        return self.pid is None


def _shorten_timers():
    """The rig itself asks for the chores and the nightly check, when a fault needs them."""
    seconds = {"fixbook.tick": TICK_SECONDS, "fixbook.distribute": 2, "fixbook.watchdog": 2}
    celery.PERIODIC_TASKS.update(dict.fromkeys(celery.PERIODIC_TASKS, 10**6) | seconds)
    queues.LEASE_SECONDS, watchdog.SILENT_FOR = LEASE_SECONDS, timedelta(seconds=SILENT_SECONDS)
    schedule.COMMIT_AHEAD = timedelta(hours=1)  # so that each round draws its own secrets


def _follow(path):
    """The file says how far this machine's clock is from the real one."""

    def set_clock(**_):
        traveller.move_to(escape_hatch.time.time() + float(path.read_text()))

    def follow():
        while True:
            set_clock()
            time.sleep(0.5)

    def follow_unless_in_a_pool():
        if os.getppid() == os.getpgid(0):
            threading.Thread(target=follow, daemon=True).start()

    traveller = time_machine.travel(time.time()).start()
    threading.Thread(target=follow, daemon=True).start()
    os.register_at_fork(after_in_child=follow_unless_in_a_pool)
    task_prerun.connect(set_clock, weak=False)


def _lay_traps(controls):
    for step, (when, target) in STEPS.items():
        module, name = target.split(":")
        setattr(resolve_name(module), name, _trapped(resolve_name(target), when, controls / step))

    put, turn, server_time = Channel._put, tasks.turn, clock._server_time

    def put_twice(*arguments, **options):
        put(*arguments, **options)
        if (controls / "twice").exists():
            put(*arguments, **options)
            (controls / "repeated").touch()

    Channel._put = put_twice
    tasks.turn = lambda name: turn(f"{name}:{os.getpid()}" if (controls / "no-leases").exists() else name)
    clock._server_time = lambda: timezone.now() if (controls / "own-clock").exists() else server_time()


def _trapped(function, when, armed):
    def spring():
        """One process takes the trap, and waits in it until the rig lets it go."""
        with suppress(FileNotFoundError):
            sprung = armed.rename(armed.with_name(f"{armed.name}.{os.getpid()}"))
            while sprung.exists():
                time.sleep(0.02)

    def call(*arguments, **options):
        if when == "before":
            spring()
        result = function(*arguments, **options)
        if when == "after" and result != []:
            spring()
        return result

    return call
