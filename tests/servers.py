"""PostgreSQL and Redis of the tests' own, on spare loopback ports."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from perf.servers import postgresql as postgresql_in
from perf.servers import postgresql_programs, redis_command, running, spare_port


def lacking(what):
    """CI must run these tests; elsewhere they may skip."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


def wait_for(condition, what, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"Waited {seconds} s for {what}"
        time.sleep(0.2)
    return found


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def postgresql():
    postgresql_programs() or lacking("PostgreSQL")
    # Each test rolls back, so autovacuum would tell the planner that every table is empty, and get very bad plans.
    with (
        tempfile.TemporaryDirectory(prefix="fixbook-postgresql-") as folder,
        postgresql_in(Path(folder), "fsync=off autovacuum=off") as address,
    ):
        yield f"{address}postgres"


@contextmanager
def redis():
    shutil.which("redis-server") or lacking("Redis")
    with running(redis_command(port := spare_port()), stdout=subprocess.DEVNULL):
        wait_for(lambda: listening(port), "Redis")
        yield f"redis://127.0.0.1:{port}/0"
