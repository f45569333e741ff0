"""Whoever knows the snapshot times can quote for them alone, and whoever may draw twice can pick the result."""

import secrets
from datetime import datetime

from audit import log
from benchmarks.rulebook import Fixing
from fixings import actions
from fixings.clock import Clock
from fixings.models import Secret


def _drawn(fixing: Fixing) -> Secret | None:
    return Secret.objects.filter(benchmark=fixing.benchmark, fixing_date=fixing.date).first()


def secret_of(fixing: Fixing, clock: Clock) -> Secret:
    """A new one is timed under the lock, as the window may open during the wait for that."""
    if secret := _drawn(fixing):
        return secret
    with log.changing():
        return draw_secret(fixing, clock())


def draw_secret(fixing: Fixing, at: datetime) -> Secret:
    """Draws the day's secret and logs its digest, once. After that it gives the same secret."""
    with log.changing():
        if secret := _drawn(fixing):
            return secret
        secret = Secret.objects.create(
            benchmark=fixing.benchmark, fixing_date=fixing.date, secret=secrets.token_hex(32), drawn_at=at
        )
        action = actions.SECRET_COMMITTED if at < fixing.times.window_start else actions.SECRET_DRAWN_LATE
        log.record(action, secret, None, at, facts={"date": fixing.date, "commitment": secret.commitment})
    return secret
