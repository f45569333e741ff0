"""A process that freezes, or is cut off, while it holds the write lock would stop every publication."""

import logging
from datetime import timedelta

from django.db import connection

# Slow work stays outside the lock, or goes through `log.audibly`.
SILENT_FOR = timedelta(seconds=20)
# PostgreSQL's own timeout would also end a long read, and a slow writer that is in no one's way.
_END_SILENT_HOLDER = """
    SELECT pid, pg_terminate_backend(pid) FROM pg_stat_activity
    WHERE datname = current_database() AND usename = current_user AND wait_event_type = 'Client'
        AND state_change < clock_timestamp() - %s * interval '1 second'
        AND pid IN (
            SELECT unnest(pg_blocking_pids(pid)) FROM pg_stat_activity
            WHERE datname = current_database() AND wait_event_type = 'Lock'
        )
"""
_logger = logging.getLogger(__name__)


def end_frozen_writer() -> None:
    """Its transaction is rolled back, so it can commit nothing if it wakes."""
    if connection.vendor != "postgresql":
        return
    with connection.cursor() as cursor:
        cursor.execute(_END_SILENT_HOLDER, [SILENT_FOR.total_seconds()])
        for pid, _ in cursor.fetchall():
            _logger.error("Ended database session %s, which held a lock in silence while others waited", pid)
