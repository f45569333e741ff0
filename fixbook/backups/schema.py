"""Makes the tables as they were when a backup was taken, and brings them up to date, all in one transaction."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from django.contrib.contenttypes.models import ContentType
from django.core.management.color import no_style
from django.core.management.sql import emit_post_migrate_signal
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.state import ProjectState
from django.db.models import Model

from audit import log
from audit.triggers import remove_triggers
from fixbook.backups.archive import BadBackup, Manifest


@contextmanager
def one_transaction() -> Iterator[None]:
    # SQLite alters tables within a transaction only if its checks of links were turned off before that began.
    with connection.constraint_checks_disabled(), log.changing():
        yield


def require_known_migrations(manifest: Manifest) -> None:
    for app, name in sorted(set(manifest.migrations) - MigrationLoader(None).graph.nodes.keys())[:1]:
        raise BadBackup(
            f"The backup is of release {manifest.release!a}, and has the migration {f'{app}.{name}'!a}, which this "
            "release lacks. Upgrade first."
        )


def set_to(migrations: Iterable[tuple[str, str]]) -> ProjectState:
    """Tables that are already so are kept, with their rows. Migrations take most of a small restore's time."""
    loader, wanted = MigrationLoader(connection), set(migrations)
    if loader.applied_migrations.keys() == wanted:
        _settle()
        remove_triggers()
        return loader.project_state(sorted(wanted))
    _drop_tables()
    return _migrate_to(wanted)


def _drop_tables() -> None:
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f"DROP TABLE {connection.ops.quote_name(table)}{cascade}")


def _migrate_to(migrations: Iterable[tuple[str, str]] | None = None) -> ProjectState:
    """By default to the last. It installs no trigger, and adds no content type."""
    executor = MigrationExecutor(connection, lambda action, *_: _settle() if action == "apply_success" else None)
    graph = executor.loader.graph
    wanted = set(graph.nodes if migrations is None else migrations)
    plan = [step for step in executor.migration_plan(graph.leaf_nodes()) if (step[0].app_label, step[0].name) in wanted]
    state = executor.migrate([], plan)
    state.clear_delayed_apps_cache()
    return state


def _settle() -> None:
    """PostgreSQL alters no table while checks of its rows are waiting for the commit."""
    if connection.vendor == "postgresql":
        connection.check_constraints()


def empty(models: Iterable[type[Model]]) -> None:
    """Of the rows that migrations or a bare `init` made."""
    with connection.cursor() as cursor:
        for model in models:
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(model._meta.db_table)}")


def bring_up_to_date(loaded: Iterable[type[Model]]) -> None:
    connection.check_constraints()
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), list(loaded)):
            cursor.execute(statement)
        if connection.vendor == "postgresql":  # or `verify` would be planned for empty tables
            cursor.execute(
                f"ANALYZE {', '.join(map(connection.ops.quote_name, connection.introspection.table_names()))}"
            )
    state = _migrate_to()
    ContentType.objects.clear_cache()
    emit_post_migrate_signal(0, False, connection.alias, apps=state.apps, plan=[])
