"""A PostgreSQL of the measurement's own, on a spare loopback port, with the planner's usual settings."""

import os
import shutil
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from django.db import connections
from django.db.backends.base.base import BaseDatabaseWrapper


@contextmanager
def postgresql(folder: Path) -> Iterator[str]:
    """Gives its address, to which a database's name is added. It makes the cluster, unless the folder has one."""
    initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if initdb is None:
        sys.exit("PostgreSQL is not installed.")
    programs, user = Path(initdb).resolve().parent, "postgres" if os.geteuid() == 0 else None  # it will not run as root
    if user:
        shutil.chown(folder, user)

    def run(program: str, *arguments: str) -> None:
        command = [str(programs / program), "-D", f"{folder}/data", *arguments]
        subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

    if not (folder / "data").exists():
        run("initdb", "--auth=trust", "--username=fixbook", "--encoding=UTF8", "--no-locale", "--no-sync")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    # These only make loading quicker. It vacuums and analyses once, after loading.
    loading = "fsync=off full_page_writes=off wal_level=minimal max_wal_senders=0 maintenance_work_mem=256MB"
    settings = " ".join(f"-c {each}" for each in [*loading.split(), "autovacuum=off"])
    run("pg_ctl", "start", "-l", f"{folder}/log", "-o", f"-p {port} -h 127.0.0.1 -k {folder} {settings}")
    try:
        yield f"postgresql://fixbook@127.0.0.1:{port}/"
    finally:
        run("pg_ctl", "stop", "-m", "fast")


@cache
def _connection_to(name: str) -> BaseDatabaseWrapper:
    made = connections.create_connection("default")
    made.settings_dict = made.settings_dict | {"NAME": name, "CONN_MAX_AGE": None}
    return made


def use(name: str) -> None:
    """Makes that database the product's. Each keeps its connection, as a server's process does."""
    connections["default"] = _connection_to(name)
