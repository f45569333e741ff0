"""Triggers that keep final rows final, whatever program asks.

They are installed after every migration, not by one: SQLite drops a table's triggers when a migration rebuilds it.
"""

import re
from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.db import connection, connections, transaction

from audit.models import Guarded

_FUNCTION = "fixbook_refuse_change"
_BODY = """
BEGIN
    RAISE EXCEPTION '% is append-only', TG_TABLE_NAME USING ERRCODE = 'integrity_constraint_violation';
END """
_POSTGRESQL_TRIGGERS = """
SELECT relname, tgname, pg_get_triggerdef(pg_trigger.oid, true), tgenabled IN ('O', 'A')
FROM pg_trigger JOIN pg_class ON pg_class.oid = tgrelid WHERE NOT tgisinternal AND pg_table_is_visible(tgrelid)
"""
_SQLITE_TRIGGERS = "SELECT tbl_name, name, sql, 1 FROM sqlite_master WHERE type = 'trigger'"
# Of every role that this one can become. TRIGGER is enough to replace one, and a new schema could hide the tables.
_CAN_DROP = """
SELECT EXISTS (
    SELECT FROM pg_roles AS held WHERE pg_has_role(session_user, held.oid, 'MEMBER') AND (
        rolsuper OR rolcreaterole OR rolname IN ('pg_write_server_files', 'pg_execute_server_program')
        OR has_database_privilege(held.oid, current_database(), 'CREATE')
        OR held.oid IN (SELECT datdba FROM pg_database WHERE datname = current_database())
        OR held.oid IN (SELECT proowner FROM pg_proc WHERE proname = %s)
        OR EXISTS (
            SELECT FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
            WHERE relname = ANY(%s) AND pg_table_is_visible(pg_class.oid)
            AND (held.oid IN (relowner, nspowner) OR has_table_privilege(held.oid, pg_class.oid, 'TRIGGER'))
        )
    )
)
"""


def install_triggers(using: str = "default", **_: Any) -> None:
    database = connections[using]
    with transaction.atomic(using), database.cursor() as cursor:
        if database.vendor == "postgresql":
            cursor.execute(f"CREATE OR REPLACE FUNCTION {_FUNCTION}() RETURNS trigger LANGUAGE plpgsql AS $${_BODY}$$")
        for _table, name, definition in _triggers(using):
            if database.vendor == "postgresql":
                cursor.execute(f"CREATE OR REPLACE TRIGGER {name} {definition}")
            else:
                cursor.execute(f"DROP TRIGGER IF EXISTS {name}")
                cursor.execute(f"CREATE TRIGGER {name} {definition}")


def remove_triggers() -> None:
    """For a restore, which installs them again in the same transaction."""
    with connection.cursor() as cursor:
        for table, name, _ in _triggers():
            cursor.execute(
                f"DROP TRIGGER IF EXISTS {name}{f' ON {table}' if connection.vendor == 'postgresql' else ''}"
            )


def weaknesses() -> list[str]:
    """A sentence for each trigger that is missing, disabled or altered. `fixbook init` puts them back."""
    found = []
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT prosrc FROM pg_proc WHERE oid = to_regprocedure(%s)", [f"{_FUNCTION}()"])
            if any(body != _BODY for (body,) in cursor.fetchall()):
                found.append(f"The triggers' function {_FUNCTION} has been altered.")
            cursor.execute("SHOW session_replication_role")
            if cursor.fetchone()[0] == "replica":
                found.append("Every trigger is disabled, since session_replication_role is set to replica.")
        cursor.execute(_POSTGRESQL_TRIGGERS if connection.vendor == "postgresql" else _SQLITE_TRIGGERS)
        installed = {(table, name): (text, enabled) for table, name, text, enabled in cursor.fetchall()}
    for table, name, definition in _triggers():
        text, enabled = installed.get((table, name), ("", False))
        if not enabled:
            found.append(f"The trigger {name} on {table} is {'disabled' if text else 'missing'}.")
        elif _plain(text) != _plain(f"CREATE TRIGGER {name} {definition}"):
            found.append(f"The trigger {name} on {table} has been altered.")
    return found


def role_can_drop() -> bool:
    """Whether this connection could remove the triggers, or get past them. On SQLite, whoever can write can."""
    if connection.vendor != "postgresql":
        return True
    with connection.cursor() as cursor:
        cursor.execute(_CAN_DROP, [_FUNCTION, [table for table, _, _ in _triggers()]])
        if cursor.fetchone()[0]:
            return True
        if connection.get_database_version() < (15,):
            return False
        cursor.execute("SELECT has_parameter_privilege('session_replication_role', 'SET, ALTER SYSTEM')")
        return bool(cursor.fetchone()[0])


def _triggers(using: str = "default") -> Iterator[tuple[str, str, str]]:
    """The table, name and definition of each that there should be."""
    tables = set(connections[using].introspection.table_names())
    for model in apps.get_models():
        if not issubclass(model, Guarded) or (table := model._meta.db_table) not in tables:
            continue
        if connections[using].vendor == "postgresql":
            final, refuse = f"WHEN ({model.final_when})", f"EXECUTE FUNCTION {_FUNCTION}()"
            yield table, "append_only", f"BEFORE DELETE OR UPDATE ON {table} FOR EACH ROW {final} {refuse}"
            yield table, "no_truncate", f"BEFORE TRUNCATE ON {table} FOR EACH STATEMENT {refuse}"
        else:
            refuse = f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
            for verb in ("update", "delete"):
                yield table, f"{table}_no_{verb}", f"BEFORE {verb.upper()} ON {table} WHEN {model.final_when} {refuse}"


def _plain(definition: str) -> str:
    """PostgreSQL gives a condition back in lower case, and with its casts written out."""
    return re.sub(r"::text\b", "", definition).replace("OLD.", "old.")
