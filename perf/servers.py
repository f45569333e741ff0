"""Servers of a measurement's own, on spare loopback ports."""

import os
import shutil
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def spare_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


@contextmanager
def running(*command: str) -> Iterator[None]:
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet) as process:
        try:
            yield
        finally:
            process.terminate()


@contextmanager
def postgresql(folder: Path, settings: str = "") -> Iterator[str]:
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
    port, options = spare_port(), " ".join(f"-c {each}" for each in settings.split())
    run("pg_ctl", "start", "-l", f"{folder}/log", "-o", f"-p {port} -h 127.0.0.1 -k {folder} {options}")
    try:
        yield f"postgresql://fixbook@127.0.0.1:{port}/"
    finally:
        run("pg_ctl", "stop", "-m", "fast")
