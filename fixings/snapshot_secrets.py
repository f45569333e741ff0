"""Whoever knows the snapshot times can quote for them alone, and whoever may draw twice can pick the result."""

import secrets
from datetime import datetime

from audit import log
from benchmarks.rulebook import Fixing
from fixings import actions
from fixings.models import Secret


def draw_secret(fixing: Fixing, at: datetime) -> Secret:
    """Draws the day's secret and logs its digest, once. After that it gives the same secret."""
    drawn = Secret.objects.filter(benchmark=fixing.benchmark, fixing_date=fixing.date)
    if secret := drawn.first():
        return secret
    with log.changing():
        if secret := drawn.first():
            return secret
        secret = Secret.objects.create(
            benchmark=fixing.benchmark, fixing_date=fixing.date, secret=secrets.token_hex(32), drawn_at=at
        )
        action = actions.SECRET_COMMITTED if at < fixing.times.window_start else actions.SECRET_DRAWN_LATE
        log.record(action, secret, None, at, facts={"date": fixing.date, "commitment": secret.commitment})
    return secret
