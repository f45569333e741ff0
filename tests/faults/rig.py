"""Two workers and a beat that live through one fixing after another, as the database's clock is put forward."""

import os
import shutil
import time
from collections import deque
from datetime import timedelta
from itertools import islice

from django.conf import settings
from django.db import Error as DatabaseFailure
from django.db import connection

from audit.checkpoints import make_checkpoint
from benchmarks.catalogue.files import parse_own_benchmark
from benchmarks.models import Benchmark
from benchmarks.rulebook import Rulebook
from distribution.vendors import set_vendor
from fixbook.celery import app
from fixbook.demo.accounts import create_accounts
from fixbook.installation import load_families, migrate
from fixings.clock import now
from fixings.deliveries import receive
from fixings.models import Delivery, Heartbeat, Publication, Run, Secret
from governance.decisions import cast_vote
from governance.disruptions import services
from tests.faults import timetable
from tests.faults.machines import Machine
from tests.faults.services import write_whole
from tests.market import quotes

PATIENCE_SECONDS = 90


class Rig:
    def __init__(self, folder, database, broker, mail, webhook):
        self.database, self.broker, self.mail, self.webhook = database, broker, mail, webhook
        self.controls, self.stored = folder / "controls", settings.FIXBOOK_HOME / "stored"
        self.controls.mkdir()
        self.coming, self.due, self.votes, self.letters = deque(islice(timetable.rounds(), 20_000)), [], [], []
        self.errors = {"worker": 0, "beat": 0}  # of their clocks, in seconds
        self.traps, self.mended_at, self.recovery, self._motion = {}, None, 0.0, None
        self.hurried = True
        self.move_to(timetable.START)
        self._install(folder)
        # The second worker stands for another machine, with its own copy of the keys.
        shutil.copytree(settings.FIXBOOK_HOME / "keys", folder / "other" / "keys")
        homes = settings.FIXBOOK_HOME, folder / "other"
        self.workers = [Machine(home, self.controls, "worker", "--queue", "fixings") for home in homes]
        self.beats = [Machine(home, self.controls, "beat") for home in homes]

    def _install(self, folder):
        migrate()
        make_checkpoint(now())
        for key, text in timetable.definitions():
            load_families([], now(), [parse_own_benchmark(folder / "own.toml", f'key = "{key}"\n{text}'.encode())])
        self.users = create_accounts(now())
        address = f"http://127.0.0.1:{self.webhook.port}/"
        set_vendor(name="Vendor", channel="webhook", address=address, live=True, reason="A test.", by=None, at=now())

    def start(self):
        for machine in (*self.workers, self.beats[0]):
            if machine.pid is None:
                machine.start()

    def stop(self):
        for machine in (*self.workers, *self.beats):
            machine.kill()

    def move_to(self, moment):
        if moment.timestamp() > time.time() + self.database.offset or not self.due:
            self.database.set_clock(moment)
        self.set_clocks()

    def set_clocks(self, **errors):
        self.errors |= errors
        for name, error in self.errors.items():
            write_whole(self.controls / f"{name}-clock", str(self.database.offset + error))

    def send(self, task):
        with app.connection_for_write() as broker:
            app.send_task(task, connection=broker)

    def tick_at(self, moment):
        """The rig saves the wait for beat, except where beat is on trial. After a fault it is always beat that asks."""
        self.move_to(moment)
        if self.hurried:
            self.send("fixbook.tick")

    def trap(self, step, then):
        """`then` gets the id of the first process to reach the step, which waits there meanwhile."""
        self.traps[step] = then
        (self.controls / step).touch()

    def mended(self):
        """The time to recover runs from now until the work in hand is done."""
        self.mended_at = time.monotonic()

    def wait(self, condition, what):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while True:
            self._see_to_traps()
            try:
                if condition():
                    return
            except DatabaseFailure:
                connection.close()
            assert time.monotonic() < deadline, f"Waited {PATIENCE_SECONDS} s for {what}"
            time.sleep(0.1)

    def _see_to_traps(self):
        for step in list(self.traps):
            for sprung in self.controls.glob(f"{step}.*"):
                self.traps.pop(step)(int(sprung.suffix[1:]))
                sprung.unlink()

    def _await_all(self, model, key, wanted):
        last = self.due[-1]
        found = model.objects.filter(benchmark__key__startswith=last.city, fixing_date=last.day)
        self.wait(lambda: found.count() >= wanted, f"the {key} of {last}")
        if self.mended_at:
            self.recovery, self.mended_at = max(self.recovery, time.monotonic() - self.mended_at), None

    def live_round(self):
        self.open()
        self.deliver()
        self.calculate()
        self.publish()

    def take_round(self):
        self.due.append(self.coming.popleft())
        return self.due[-1]

    def open(self):
        self.tick_at(self.take_round().closes - timedelta(minutes=30))
        self._await_all(Secret, "secrets", 2)

    def deliver(self):
        self.upload()
        self.drop()

    def _file(self, kind):
        last = self.due[-1]
        self.move_to(last.closes)
        return quotes(last.closes - timedelta(minutes=2), last.mids(kind))

    def upload(self):
        rulebook, files = Rulebook(), [("quotes.csv", self._file("uploaded"))]
        benchmark = rulebook.benchmark(f"{self.due[-1].city}-uploaded")
        receive(rulebook, benchmark, files, Delivery.Channel.UPLOAD, self.users["operator"], now())

    def drop(self):
        draft = settings.DROP_FOLDER / f"{self.due[-1].city}-dropped" / f"{self.due[-1].day}.csv.part"
        draft.write_bytes(self._file("dropped"))
        os.utime(draft, (0, 0))  # so that no worker waits for it to settle
        draft.rename(draft.with_suffix(""))

    def calculate(self):
        self.tick_at(self.due[-1].closes + timedelta(minutes=5))
        self._await_all(Run, "runs", 2)

    def publish(self):
        """One tick comes just before its time, and could publish it early."""
        self.tick_at(almost := self.due[-1].publish_at - timedelta(seconds=10))
        self.wait(Heartbeat.objects.filter(at__gte=almost).exists, "a tick")
        self.tick_at(self.due[-1].publish_at)
        self.await_publication()

    def await_publication(self):
        for each in self.due[-2:-1]:
            found = Publication.objects.filter(benchmark__key__startswith=each.city, fixing_date=each.day)
            self.wait(lambda found=found: found.count() >= 6, f"the values of {each}")
        self._await_all(Publication, "values", 6)

    def cast(self):
        """Two votes carry a motion."""
        if len(self.votes) % 2 == 0:
            given = {"by": self.users["operator"], "at": now()}
            case = services.declare(benchmarks=[Benchmark.objects.first()], title="Drill", description="None.", **given)
            services.put_plan(case, plan="Wait.", **given)
            self._motion = case.motions.get()
        voter = self.users[("oc-chair", "oc-member")[len(self.votes) % 2]]
        return cast_vote(self._motion, "for", "Agreed.", self._motion.digest, voter, now()).pk

    def vote(self):
        self.votes.append(self.cast())
