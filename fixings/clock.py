"""Work that takes a while is given a clock, not a moment, so that its records carry the time of each step."""

from collections.abc import Callable
from datetime import UTC, datetime

from django.db import connection
from django.utils import timezone

Clock = Callable[[], datetime]


def now() -> datetime:
    """The database's time, so that no machine's own clock can publish early or hide that a value was late."""
    return _server_time() if connection.vendor == "postgresql" else timezone.now()


def _server_time() -> datetime:
    with connection.cursor() as cursor:
        cursor.execute("SELECT clock_timestamp()")  # its now() stands still in a transaction
        moment: datetime = cursor.fetchone()[0]
    return moment.astimezone(UTC)


def stopped_at(moment: datetime) -> Clock:
    return lambda: moment
