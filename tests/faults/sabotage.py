"""Real damage, done last, to show that each check can fail."""

from datetime import timedelta

from django.db import connection

from audit import log
from fixings.actions import VALUES_PUBLISHED
from fixings.clock import now
from fixings.models import Publication
from governance.models import Vote
from tests.faults.kinds import switched_on
from tests.tampering import triggers_off


def trust_a_fast_clock(rig):
    rig.open()
    rig.deliver()
    rig.calculate()
    with switched_on(rig, "own-clock"):
        rig.set_clocks(worker=timedelta(minutes=20).seconds)
        rig.await_publication()
    rig.set_clocks(worker=0)


def mislay_a_file(rig):
    rig.open()
    rig.upload()
    rig.calculate()
    rig.publish()


def hide_lateness(rig):
    rig.stop()
    rig.move_to(now() + timedelta(minutes=1))
    with log.changing(), triggers_off(Publication):
        Publication.objects.filter(pk=Publication.objects.latest("pk").pk).update(late=False)


def publish_again(rig):
    last = Publication.objects.latest("pk")
    with log.changing():
        log.record(VALUES_PUBLISHED, last.determination.run, None, now(), facts=last.entry.content["facts"])


def delete_a_vote(rig):
    with triggers_off(Vote):
        connection.cursor().execute(f"DELETE FROM {Vote._meta.db_table} WHERE id = %s", [rig.votes[-1]])


def skip_a_round(rig):
    rig.take_round()


DAMAGE = [trust_a_fast_clock, mislay_a_file, hide_lateness, publish_again, delete_a_vote, skip_a_round]
