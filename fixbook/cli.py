"""The `fixbook` command. It imports only the command asked for, so that `calc` starts without Django."""

import gc
import os
import sys
from argparse import ArgumentParser
from enum import Enum, auto
from importlib import import_module
from io import TextIOWrapper
from typing import NoReturn

from calculations.errors import Refusal


class Needs(Enum):
    NOTHING = auto()
    DJANGO = auto()
    INSTALLATION = auto()


COMMANDS = {
    "calc": (Needs.NOTHING, "Calculate a day's values from files, and store nothing"),
    "backtest": (Needs.NOTHING, "Run a methodology over a period, from files or stored input, and publish nothing"),
    "simulate": (Needs.NOTHING, "Write seeded, realistic input files"),
    "init": (Needs.DJANGO, "Create or upgrade the database and keys"),
    "demo": (Needs.DJANGO, "Set up a simulated installation and serve it"),
    "add-user": (Needs.INSTALLATION, "Create an account with its roles"),
    "reset-factor": (Needs.INSTALLATION, "Reset an account's second factor"),
    "deactivate": (Needs.INSTALLATION, "End a leaver's access, tokens included"),
    "add-source": (Needs.INSTALLATION, "Register a source of market data"),
    "serve": (Needs.INSTALLATION, "Serve the web application; without Redis, run the schedule too"),
    "worker": (Needs.INSTALLATION, "Run a Celery worker"),
    "beat": (Needs.INSTALLATION, "Run Celery beat, which starts the schedule every few seconds"),
    "ingest": (Needs.INSTALLATION, "Validate and store input"),
    "import-history": (Needs.INSTALLATION, "Import values published before Fixbook, or government yields"),
    "fix": (Needs.INSTALLATION, "Run a day's fixing now, and publish it if its time has come"),
    "export": (Needs.INSTALLATION, "Print published values"),
    "replay": (Needs.INSTALLATION, "Recalculate from stored input, and compare with the record"),
    "verify": (Needs.INSTALLATION, "Check the log, and every record and stored file against it"),
    "checkpoint": (Needs.INSTALLATION, "Sign the log as it stands, and print the checkpoint"),
    "rotate-key": (Needs.INSTALLATION, "Replace the log's signing key, and print the new one's public half"),
    "evidence": (Needs.INSTALLATION, "Write a day's evidence pack, or a value's receipt"),
    "verify-pack": (Needs.NOTHING, "Check a pack, a receipt or an export, with no database or network"),
    "report": (Needs.INSTALLATION, "Make a disclosure, the oversight pack or an auditor's export"),
    "doctor": (Needs.DJANGO, "Check the settings, database, broker, storage, keys, mail and clock"),
    "backup": (Needs.INSTALLATION, "Write the database, stored files and keys as one consistent file"),
    "restore": (Needs.DJANGO, "Restore a backup into an empty installation, and verify it"),
    "add-token": (Needs.INSTALLATION, "Issue a token for the API"),
}


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise Refusal(f"{self.prog}: {message}\n{self.format_usage().strip()}")


def main() -> None:
    if isinstance(sys.stdout, TextIOWrapper):
        # A terminal may have no € or √. A file is the same whatever the locale.
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="backslashreplace")
    try:
        if sys.argv[1:2] == ["calc"]:
            _import_for_good("fixbook.commands.calc")
        run(sys.argv[1:])
        sys.stdout.flush()
    except Refusal as refusal:
        sys.exit(str(refusal))
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        # The reader has gone, as `head` does; Python would otherwise complain as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _import_for_good(module: str) -> None:
    """Modules last as long as the process. Searching them for garbage, now and at exit, only slows a short command."""
    gc.disable()
    import_module(module)
    gc.freeze()
    gc.enable()


def run(arguments: list[str]) -> None:
    name = arguments[0] if arguments else "--help"
    if name in ("-h", "--help", "help"):
        print("usage: fixbook COMMAND [--help]\n")
        print(*(f"  {command:<16}{summary}" for command, (_, summary) in COMMANDS.items()), sep="\n")
        print("\nDjango's `changepassword NAME` and `check --deploy` work too.")
    elif name == "--version":
        print(import_module("importlib.metadata").version("fixbook"))
    elif name not in COMMANDS:
        import_module("fixbook.startup").run_django_command(arguments)
    elif COMMANDS[name][0] is Needs.NOTHING:
        _run_command(name, arguments[1:])
    else:
        with import_module("fixbook.startup").django_running():
            _run_command(name, arguments[1:])


def _run_command(name: str, arguments: list[str]) -> None:
    needs, summary = COMMANDS[name]
    command = import_module(f"fixbook.commands.{name.replace('-', '_')}")
    parser = _Parser(prog=f"fixbook {name}", description=f"{summary}.", allow_abbrev=False)
    command.add_arguments(parser)
    options = parser.parse_intermixed_args(arguments)
    if needs is Needs.INSTALLATION:
        import_module("fixbook.startup").require_installation()
    command.run(options)
