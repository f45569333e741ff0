"""What needs no real processes."""

import errno
import os
import shutil
import time
from datetime import timedelta
from functools import partial

import pytest

from audit import checkpoints, keys, log
from audit.models import LogEntry
from audit.notes import open_note
from benchmarks.rulebook import Rulebook
from calculations.errors import Refusal
from evidence.verifying import verify
from fixings import actions, drop_folder, queues, schedule, tasks
from fixings.models import Bookmark, Publication, RefusedFile
from fixings.snapshot_secrets import secret_of
from outbox import mail
from tests import servers
from tests.desk import SWAP
from tests.desk import at as madrid_time
from tests.market import MONDAY, SET_UP, SONIA, TUESDAY, WEDNESDAY, at_level


def test_a_machine_that_missed_a_rotation_publishes_but_never_signs_with_the_old_key(market, settings, tmp_path):
    market.live_day(SONIA, MONDAY)
    first = settings.FIXBOOK_HOME
    shutil.copytree(first / "keys", tmp_path / "keys")
    rotated = checkpoints.rotate_key("Yearly.", SET_UP)

    settings.FIXBOOK_HOME = tmp_path
    market.live_day(SONIA, TUESDAY)
    assert market.published(SONIA, TUESDAY) == at_level("1")
    assert checkpoints.latest() == rotated
    assert "has been replaced" in LogEntry.objects.filter(action="checkpoint.missed").latest("pk").note.reason
    with pytest.raises(Refusal, match="has been replaced"):
        checkpoints.rotate_key("Again.", SET_UP)

    shutil.copytree(first / "keys", tmp_path / "keys", dirs_exist_ok=True)
    market.live_day(SONIA, WEDNESDAY)
    assert open_note(checkpoints.latest().note, keys.verifiers())[1] == keys.verifiers()[1:]
    assert "went out with no checkpoint" in verify()


def test_a_secret_that_waited_for_the_lock_until_its_window_opened_is_logged_as_late(market, monkeypatch):
    fixing, changing = market.fixing(SONIA, MONDAY), log.changing
    now = [fixing.times.window_start - timedelta(seconds=1)]

    def slowly():
        now[0] = fixing.times.window_start
        return changing()

    monkeypatch.setattr(log, "changing", slowly)
    secret_of(fixing, lambda: now[0])
    assert LogEntry.objects.latest("pk").action == actions.SECRET_DRAWN_LATE.code


def test_a_slow_mail_server_gets_one_short_turn(db, monkeypatch, mailoutbox):
    for number in range(3):
        mail.queue_mail("someone@example.org", f"Letter {number}", "Text.", SET_UP)
    monkeypatch.setattr(mail, "monotonic", lambda: 8 * len(mailoutbox))
    mail.send_due(SET_UP)
    assert len(mailoutbox) == 2
    mail.send_due(SET_UP)
    assert len(mailoutbox) == 3


@pytest.fixture
def broker(settings):
    with servers.redis() as settings.REDIS_URL:
        yield queues.broker()
        queues.broker().close()


@pytest.mark.once
def test_a_tick_sends_nothing_behind_waiting_work_and_a_benchmark_takes_one_slot(market, broker, monkeypatch):
    monkeypatch.setattr(tasks.advance, "apply_async", lambda kwargs: broker.lpush(queues.QUEUE, kwargs["key"]))
    tasks.start_what_is_due(Rulebook())
    sent = broker.lrange(queues.QUEUE, 0, -1)
    tasks.start_what_is_due(Rulebook())
    assert broker.lrange(queues.QUEUE, 0, -1) == sent != []
    broker.flushall()
    tasks.start_what_is_due(Rulebook())
    assert broker.lrange(queues.QUEUE, 0, -1) == sent

    advanced = []
    monkeypatch.setattr(tasks.schedule, "advance", lambda _, benchmark, __: advanced.append(benchmark.key))
    with queues.turn(f"advance:{SONIA}"):
        tasks.advance(key=SONIA)
    assert advanced == []
    tasks.advance(key=SONIA)
    assert advanced == [SONIA]


def test_failing_benchmarks_come_last_a_few_at_a_time_and_recover_together(market):
    rulebook, at = Rulebook(), market.times(SONIA, MONDAY).calculate_at
    failing = [each for each in rulebook.benchmarks.values() if each.key != SONIA]
    Bookmark.objects.bulk_create(Bookmark(benchmark=each, fault=f"No file of {each.key}.") for each in failing)
    first, *others = schedule.benchmarks_due(rulebook, at)
    assert (first.key, len(others)) == (SONIA, 2)
    schedule.advance(rulebook, others[0], lambda: at)
    assert not Bookmark.objects.exclude(fault="").exists()


def fail_to_list(_):
    raise OSError(errno.EIO, "Input/output error")


def test_a_fixing_with_its_input_does_not_wait_behind_the_failure_of_every_drop_folder(market, monkeypatch):
    rulebook, times = Rulebook(), market.times(SONIA, MONDAY)
    market.ingest(SONIA, market.file(SONIA, MONDAY), at=times.window_end)
    monkeypatch.setattr(drop_folder, "_entries", fail_to_list)
    for each in rulebook.benchmarks.values():
        schedule.advance(rulebook, each, lambda: SET_UP)
    assert Bookmark.objects.exclude(fault="").count() == len(rulebook.benchmarks)
    assert len(schedule.benchmarks_due(rulebook, SET_UP)) == 2
    for _ in range(5):
        due = [each.key for each in schedule.benchmarks_due(rulebook, times.calculate_at)[:-2]]
        assert (SONIA in due, "eur-euribor-1100" in due) == (True, False)  # the second is owed, and has no input


@pytest.mark.parametrize(("entries", "close"), [(["10y bid 2.51 200m"], ["2.511"]), ([], [])])
def test_while_its_drop_folder_fails_a_desk_closes_only_on_typed_events(desk, monkeypatch, entries, close):
    desk.run_to("09:00")
    for text in entries:
        desk.type(text, "10:00")
    monkeypatch.setattr(drop_folder, "_entries", fail_to_list)
    rulebook = Rulebook()
    for clock in ("17:00", "18:31"):
        schedule.advance(rulebook, rulebook.benchmark(SWAP), partial(madrid_time, clock))
    assert [each.value for each in Publication.objects.filter(fixing_date=TUESDAY, tenor="10Y")] == close


@pytest.mark.once
def test_a_lease_is_renewed_but_never_taken_back_from_a_later_holder(broker, monkeypatch):
    monkeypatch.setattr(queues, "LEASE_SECONDS", 0.15)
    with queues.turn("work"):
        broker.delete("fixbook-turn:work")
        servers.wait_for(lambda: broker.get("fixbook-turn:work"), "the renewal")
        broker.set("fixbook-turn:work", "another's")
        time.sleep(0.2)
    assert (broker.get("fixbook-turn:work"), broker.ttl("fixbook-turn:work")) == (b"another's", -1)


def test_a_long_loop_under_the_lock_keeps_the_database_hearing(db, django_assert_num_queries):
    with django_assert_num_queries(2):
        assert list(log.audibly(range(4000))) == list(range(4000))


def test_files_dropped_together_are_taken_in_the_order_of_their_names(market, settings):
    names = [f"part-{number}.csv" for number in range(8)]
    for name in names:
        (path := settings.DROP_FOLDER / SONIA / name).write_text("No table.")
        os.utime(path, (0, 0))
    market.tick(SONIA, SET_UP)
    assert [each.name for each in RefusedFile.objects.order_by("pk")] == names


def test_a_file_servers_own_entries_in_a_drop_folder_stop_nothing(market, settings):
    taken = settings.DROP_FOLDER / SONIA / ".taken"
    (taken / "@eaDir").mkdir(parents=True)
    for name in ("Thumbs.db", "@eaDir/x"):
        (taken / name).write_text("Theirs.")
    market.live_day(SONIA, MONDAY)
    assert market.published(SONIA, MONDAY) == at_level("1")
