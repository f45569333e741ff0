"""Each fault takes the rig through at least one round of fixings, and makes sure that it really struck."""

import os
import signal
import time
from contextlib import contextmanager
from datetime import timedelta
from functools import partial
from pathlib import Path

import pytest
from django.db import Error as DatabaseFailure
from django.db import connection
from redis import Redis

from audit import log
from audit.models import Verification
from fixings.clock import now
from fixings.models import Bookmark, Publication
from outbox.mail import queue_mail
from tests.faults.machines import STEPS, TICK_SECONDS
from tests.faults.timetable import LATE_AFTER

RUN_STEPS = [step for step in STEPS if step != "verify"]
_IN_TRANSACTION = ["secret", "recording", "publishing", "checkpoint"]


def _at_step(rig, step, fault):
    def strike(pid):
        fault(pid)
        rig.mended()

    rig.trap(step, strike)
    rig.live_round()
    if rig.traps:  # the values are there before the last step is reached
        rig.wait(lambda: not rig.traps, f"a worker to reach '{step}'")
        rig.mended_at = None


def _machine_of(rig, pid):
    return next(each for each in rig.workers if each.pid == os.getpgid(pid))


def kill_worker(step, rig, _):
    def kill(pid):
        _machine_of(rig, pid).kill()
        rig.start()

    _at_step(rig, step, kill)


def kill_one_process(rig, chance):
    _at_step(rig, chance.choice(RUN_STEPS), lambda pid: os.kill(pid, signal.SIGKILL))


def kill_celery(rig, chance):
    """With no other worker, so `fixbook worker` has to start it again."""

    def kill(pid):
        parent = int(Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[1])
        os.kill(pid, signal.SIGKILL)
        os.kill(parent, signal.SIGKILL)

    rig.workers[1].kill()
    _at_step(rig, chance.choice(RUN_STEPS[:-1]), kill)


def freeze_with_the_lock(rig, chance):
    frozen = []

    def freeze(pid):
        frozen.append(os.getpgid(pid))
        os.killpg(frozen[0], signal.SIGSTOP)

    _at_step(rig, chance.choice(_IN_TRANSACTION), freeze)
    os.killpg(frozen[0], signal.SIGCONT)


def stall_past_the_deadline(rig, _):
    """It began to publish on time, and commits late."""

    def stall(_):
        rig.move_to(rig.due[-1].publish_at + LATE_AFTER + timedelta(seconds=10))

    _at_step(rig, "checkpoint", stall)
    assert not _on_time(rig, rig.due[-1])


def _on_time(rig, each):
    return Publication.objects.filter(benchmark__key__startswith=each.city, fixing_date=each.day, late=False).exists()


def lose_redis(rig, chance):
    def lose(_):
        for worker in rig.workers:
            os.killpg(worker.pid, signal.SIGSTOP)
        with Redis.from_url(rig.broker.url) as redis:
            rig.wait(lambda: redis.llen("fixbook"), "a message to lose")
        rig.broker.crash()
        for worker in rig.workers:
            os.killpg(worker.pid, signal.SIGCONT)
        time.sleep(0.5)
        rig.broker.start()

    _at_step(rig, chance.choice(RUN_STEPS[:-1]), lose)


def _restart_postgresql(rig):
    rig.database.crash()
    rig.database.start()


def crash_postgresql_in_a_run(rig, chance):
    _at_step(rig, chance.choice(_IN_TRANSACTION), lambda _: (_restart_postgresql(rig), connection.close()))


def crash_postgresql_in_a_vote(rig, _):
    """Just after input and one vote were accepted. The second vote is refused, and can be cast again."""
    rig.open()
    rig.deliver()
    rig.vote()
    with pytest.raises(DatabaseFailure), log.changing():
        rig.cast()
        _restart_postgresql(rig)
    connection.close()
    rig.mended()
    rig.vote()
    rig.calculate()
    rig.publish()


@contextmanager
def switched_on(rig, *switches):
    for name in switches:
        (rig.controls / name).touch()
    yield
    for name in switches:
        (rig.controls / name).unlink()


def deliver_twice(rig, _):
    """With no leases, so that both copies run at once, and only the database keeps them apart."""
    (rig.controls / "repeated").unlink(missing_ok=True)
    with switched_on(rig, "twice", "no-leases"):
        rig.live_round()
    assert (rig.controls / "repeated").exists()


def two_beats(rig, _):
    rig.hurried = False
    rig.beats[1].start()
    rig.live_round()
    rig.beats[0].kill()
    rig.beats.reverse()
    rig.hurried = True


def fail_storage(reading, rig, _):
    rig.open()
    rig.upload()
    if reading:
        rig.drop()
        rig.wait(lambda: not any(rig.stored.parent.glob("drop/*/[0-9]*.csv")), "the file to be claimed")
        rig.wait(lambda: not any(rig.stored.parent.glob("drop/*/.claimed/*/*")), "the file to be stored")
    away = rig.stored.rename(rig.stored.with_name("away"))
    rig.stored.touch()
    rig.move_to(rig.due[-1].closes + timedelta(minutes=5)) if reading else rig.drop()
    rig.wait(Bookmark.objects.exclude(fault="").exists, "the fault to show on the board")
    rig.stored.unlink()
    away.rename(rig.stored)
    rig.mended()
    rig.calculate()
    rig.publish()
    rig.wait(lambda: not Bookmark.objects.exclude(fault="").exists(), "the board to clear")


def _fail_mail(rig, mood):
    rig.mail.mood, failed = mood, rig.mail.failed
    rig.letters.append(f"Letter {len(rig.letters)}.")
    queue_mail("someone@example.org", "A test", rig.letters[-1], now() - timedelta(days=999))  # first in the queue
    _ask_until(rig, "fixbook.chores", lambda: rig.mail.failed > failed)


def _ask_until(rig, task, condition):
    asked = 0.0

    def ask():
        nonlocal asked
        if not (done := condition()) and time.monotonic() > asked + 2:
            asked = time.monotonic()
            rig.send(task)
        return done

    rig.wait(ask, task)


def _mend_mail(rig):
    rig.mail.mood = "accept"
    rig.move_to(now() + timedelta(minutes=30))
    _ask_until(rig, "fixbook.chores", lambda: any(rig.letters[-1] in each for each in rig.mail.got))


def fail_mail(rig, _):
    _fail_mail(rig, "refuse")
    rig.live_round()
    _mend_mail(rig)


def fail_webhook(rig, _):
    rig.webhook.mood, failed = "refuse", rig.webhook.failed
    rig.live_round()
    rig.wait(lambda: rig.webhook.failed > failed, "the webhook to be called")
    rig.webhook.mood = "accept"


def hang_every_errand(rig, _):
    """Three tasks hang, and the one worker has two slots for fixings."""

    def meanwhile(_):
        _fail_mail(rig, "hang")
        rig.webhook.mood, failed = "hang", rig.webhook.failed
        rig.live_round()
        rig.wait(lambda: rig.webhook.failed > failed, "the webhook to be called")
        rig.live_round()
        rig.webhook.mood = "accept"

    rig.workers[1].kill()
    rig.trap("verify", meanwhile)
    _ask_until(rig, "fixbook.verify", lambda: not rig.traps)
    _mend_mail(rig)
    rig.wait(lambda: not Verification.objects.filter(finished_at=None).exists(), "the nightly check")
    assert not Verification.objects.exclude(finding="").exists()


def _stay_down(rig, is_long_enough):
    """Input still arrives."""
    missed = []
    while not is_long_enough(missed):
        missed.append(rig.take_round())
        rig.deliver()
    rig.move_to(missed[-1].publish_at + timedelta(hours=1))
    rig.start()
    rig.mended()
    rig.await_publication()
    assert not any(_on_time(rig, each) for each in missed)


def down_across_a_fixing(rig, _):
    for worker in rig.workers:
        worker.ask_to_stop()
    rig.wait(lambda: all(worker.has_stopped() for worker in rig.workers), "the workers to stop")
    with Redis.from_url(rig.broker.url) as redis:  # beat runs on, and must not fill the queue
        rig.wait(lambda: redis.llen("fixbook"), "a tick")
        waiting = redis.llen("fixbook")
        time.sleep(1.2 * TICK_SECONDS)
        assert redis.llen("fixbook") == waiting
    _stay_down(rig, bool)


def down_across_a_weekend(rig, _):
    for worker in rig.workers:
        worker.kill()
    _stay_down(rig, _span_a_weekend)


def _span_a_weekend(missed):
    return len({each.day.isocalendar().week for each in missed}) > 1 and missed[-1].city == "london"


def wrong_clock(machine, sign, rig, chance):
    rig.set_clocks(**{machine: sign * chance.choice([20 * 60, 3 * 3600, 2 * 86_400])})
    rig.hurried = machine != "beat"
    rig.live_round()
    rig.hurried = True
    rig.set_clocks(**{machine: 0})


KINDS = {
    **{f"kill-at-{step}": partial(kill_worker, step) for step in RUN_STEPS},
    "kill-one-process": kill_one_process,
    "kill-celery": kill_celery,
    "freeze-with-the-lock": freeze_with_the_lock,
    "stall-past-the-deadline": stall_past_the_deadline,
    "lose-redis": lose_redis,
    "crash-postgresql-in-a-run": crash_postgresql_in_a_run,
    "crash-postgresql-in-a-vote": crash_postgresql_in_a_vote,
    "deliver-twice": deliver_twice,
    "two-beats": two_beats,
    "fail-storage-writing": partial(fail_storage, False),
    "fail-storage-reading": partial(fail_storage, True),
    "fail-mail": fail_mail,
    "fail-webhook": fail_webhook,
    "hang-every-errand": hang_every_errand,
    "worker-clock-fast": partial(wrong_clock, "worker", 1),
    "worker-clock-slow": partial(wrong_clock, "worker", -1),
    "beat-clock-slow": partial(wrong_clock, "beat", -1),
    "down-across-a-fixing": down_across_a_fixing,
    "down-across-a-weekend": down_across_a_weekend,
}
