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


def lacking(what):
    """CI must run these tests; elsewhere they may skip."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{what} is not installed")


def spare_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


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
def running(command, **options):
    process = subprocess.Popen(command, stdin=subprocess.DEVNULL, **options)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def postgresql_programs():
    initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    return initdb and Path(initdb).resolve().parent


def postgresql_user():
    return "postgres" if os.geteuid() == 0 else None  # it will not run as root


@contextmanager
def postgresql():
    programs, user = postgresql_programs() or lacking("PostgreSQL"), postgresql_user()
    with tempfile.TemporaryDirectory(prefix="fixbook-postgresql-") as folder:
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments):
            command = [programs / program, "-D", f"{folder}/data", *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        port = spare_port()
        run("initdb", "--auth=trust", "--username=fixbook", "--encoding=UTF8", "--no-locale", "--no-sync")
        # Each test rolls back, so autovacuum would tell the planner that every table is empty, and get very bad plans.
        options = f"-p {port} -h 127.0.0.1 -k {folder} -c fsync=off -c autovacuum=off"
        run("pg_ctl", "start", "-l", f"{folder}/log", "-o", options)
        try:
            yield f"postgresql://fixbook@127.0.0.1:{port}/postgres"
        finally:
            run("pg_ctl", "stop", "-m", "immediate")


@contextmanager
def redis():
    program, port = shutil.which("redis-server") or lacking("Redis"), spare_port()
    with running([program, "--port", str(port), "--bind", "127.0.0.1", "--save", ""], stdout=subprocess.DEVNULL):
        wait_for(lambda: listening(port), "Redis")
        yield f"redis://127.0.0.1:{port}/0"
