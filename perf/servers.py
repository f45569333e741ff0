"""Servers of a measurement's or a test's own, on spare loopback ports."""

import os
import shutil
import socket
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any


def spare_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


@contextmanager
def running(command: Sequence[str], **options: Any) -> Iterator[subprocess.Popen]:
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


def redis_command(port: int) -> list[str]:
    """It keeps nothing on disk."""
    return ["redis-server", "--port", str(port), "--bind", "127.0.0.1", "--save", ""]


def postgresql_programs() -> Path | None:
    initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    return Path(initdb).resolve().parent if initdb else None


def postgresql_user() -> str | None:
    return "postgres" if os.geteuid() == 0 else None  # it will not run as root


def _run(folder: Path, program: str, *arguments: str) -> None:
    programs = postgresql_programs() or sys.exit("PostgreSQL is not installed.")
    command = [str(programs / program), "-D", "data", *arguments]
    subprocess.run(command, user=postgresql_user(), cwd=folder, check=True, stdout=subprocess.DEVNULL)


def make_cluster(folder: Path) -> None:
    """In `data`, unless that has one."""
    if user := postgresql_user():
        shutil.chown(folder, user)
    if not (folder / "data").exists():
        _run(folder, "initdb", "--auth=trust", "--username=fixbook", "--encoding=UTF8", "--no-locale", "--no-sync")


@contextmanager
def postgresql(folder: Path, settings: str = "") -> Iterator[str]:
    """Gives its address, to which a database's name is added."""
    make_cluster(folder)
    port, options = spare_port(), " ".join(f"-c {each}" for each in settings.split())
    _run(folder, "pg_ctl", "start", "-l", "log", "-o", f"-p {port} -h 127.0.0.1 -k {folder.absolute()} {options}")
    try:
        yield f"postgresql://fixbook@127.0.0.1:{port}/"
    finally:
        _run(folder, "pg_ctl", "stop", "-m", "fast")
