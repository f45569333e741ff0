"""Triggers that keep final rows final, whatever program asks.

They are installed after every migration, not by one: SQLite drops a table's triggers when a migration rebuilds it.
"""

from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.db import connections, transaction

from audit.models import Guarded

_POSTGRESQL_FUNCTION = """
CREATE OR REPLACE FUNCTION fixbook_refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION '% is append-only', TG_TABLE_NAME USING ERRCODE = 'integrity_constraint_violation';
END $$
"""


def install_triggers(using: str = "default", **_: Any) -> None:
    connection = connections[using]
    tables = set(connection.introspection.table_names())
    statements = _postgresql if connection.vendor == "postgresql" else _sqlite
    with transaction.atomic(using), connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(_POSTGRESQL_FUNCTION)
        for model in apps.get_models():
            if issubclass(model, Guarded) and model._meta.db_table in tables:
                for statement in statements(model._meta.db_table, model.final_when):
                    cursor.execute(statement)


def _postgresql(table: str, final_when: str) -> Iterator[str]:
    refuse = "EXECUTE FUNCTION fixbook_refuse_change()"
    yield (
        f"CREATE OR REPLACE TRIGGER append_only BEFORE UPDATE OR DELETE ON {table} "
        f"FOR EACH ROW WHEN ({final_when}) {refuse}"
    )
    yield f"CREATE OR REPLACE TRIGGER no_truncate BEFORE TRUNCATE ON {table} FOR EACH STATEMENT {refuse}"


def _sqlite(table: str, final_when: str) -> Iterator[str]:
    for verb in ("update", "delete"):
        yield f"DROP TRIGGER IF EXISTS {table}_no_{verb}"
        yield (
            f"CREATE TRIGGER {table}_no_{verb} BEFORE {verb.upper()} ON {table} WHEN {final_when} "
            f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
        )
