"""One role may own the tables and their triggers, so that the application's role can only read and write rows."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from django.conf import settings
from django.db import DatabaseError, connection, transaction
from django.db.migrations.exceptions import MigrationSchemaMissing

from calculations.errors import Refusal

_NOT_PERMITTED = "42501"


@contextmanager
def as_owner() -> Iterator[Callable[[], None]]:
    """Connects by DATABASE_OWNER_URL, if that is set. Gives what to call once the tables are made."""
    if not settings.DATABASE_OWNER:
        with _needing_rights("If another role owns the database, set DATABASE_OWNER_URL to it for this command."):
            yield lambda: None
        return
    if connection.vendor != "postgresql":
        raise Refusal("DATABASE_OWNER_URL is set and DATABASE_URL is not. Set both, or neither to use SQLite.")
    (role, *place), usual = _whereabouts(), dict(connection.settings_dict)
    _reconnect(usual | settings.DATABASE_OWNER)
    try:
        owner, *owners_place = _whereabouts()
        if owners_place != place:
            raise Refusal("DATABASE_OWNER_URL and DATABASE_URL must name the same database on the same server.")
        with _needing_rights("The role in DATABASE_OWNER_URL must own the database and all that is in it."):
            yield partial(_grant, role) if role != owner else lambda: None
    finally:
        _reconnect(usual)


def _whereabouts() -> tuple[Any, ...]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT current_user, current_database(), pg_postmaster_start_time()")
        return tuple(cursor.fetchone())


def _reconnect(details: dict[str, Any]) -> None:
    connection.close()
    connection.settings_dict.update(details)


@contextmanager
def _needing_rights(advice: str) -> Iterator[None]:
    try:
        yield
    except (DatabaseError, MigrationSchemaMissing) as error:
        cause: BaseException | None = error
        while cause and getattr(cause, "sqlstate", "") != _NOT_PERMITTED:
            cause = cause.__context__
        if cause is None:
            raise
        raise Refusal(f"The database refused: {str(cause).splitlines()[0]}. {advice}") from None


def _grant(role: str) -> None:
    """Rows alone: no TRUNCATE, and no TRIGGER, which is enough to replace one. Identity columns need no grant."""
    to = '"{}"'.format(role.replace('"', '""'))
    tables = ", ".join(map(connection.ops.quote_name, connection.introspection.table_names()))
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(f"REVOKE ALL ON {tables} FROM PUBLIC, {to}")
        cursor.execute(f"GRANT SELECT, INSERT, UPDATE, DELETE ON {tables} TO {to}")
        cursor.execute(f"REVOKE INSERT, UPDATE, DELETE ON django_migrations FROM {to}")
