"""Starts Django for a command, and turns a missing or unreachable database into a plain refusal."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.core.management import execute_from_command_line
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader

from calculations.errors import Refusal

_UNLOGGED = {
    "createsuperuser": "Use `fixbook add-user`",
    "flush": "Use a new database and FIXBOOK_HOME",
    "loaddata": "Use `fixbook restore`",
}


@contextmanager
def django_running() -> Iterator[None]:
    os.environ["DJANGO_SETTINGS_MODULE"] = "fixbook.settings"
    django.setup()
    # What is loaded by now lives as long as the process, and the collector would otherwise keep rescanning it.
    gc.freeze()
    gc.set_threshold(20_000)
    try:
        yield
    except DatabaseError as error:
        raise Refusal(f"The database failed: {str(error).strip()}") from None


def run_django_command(arguments: list[str]) -> None:
    if instead := _UNLOGGED.get(arguments[0]):
        raise Refusal(f"Django's {arguments[0]} would change records behind the log's back. {instead}.")
    with django_running():
        execute_from_command_line(["fixbook", *arguments])


def require_no_later_release(loader: MigrationLoader) -> None:
    """This one could misread its formats, and would add to its log."""
    if loader.applied_migrations.keys() - loader.disk_migrations.keys():
        raise Refusal("A later release has upgraded the database. Install that release on this machine.")


def is_up_to_date() -> bool:
    executor = MigrationExecutor(connection)
    require_no_later_release(executor.loader)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def require_installation() -> None:
    if not is_up_to_date():
        raise Refusal("The database is not set up for this release. Run `fixbook init` first.")
