"""Starts Django for a command, and turns a missing or unreachable database into a plain refusal."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.core.management import execute_from_command_line
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor

from calculations.errors import Refusal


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
    with django_running():
        execute_from_command_line(["fixbook", *arguments])


def is_up_to_date() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def require_installation() -> None:
    if not is_up_to_date():
        raise Refusal("The database is not set up for this release. Run `fixbook init` first.")
