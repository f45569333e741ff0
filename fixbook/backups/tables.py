"""Rows as lines of JSON that mean the same on either database.

The models are those of a state of the migrations, so no code of today's models touches an earlier release's rows.
"""

import json
from base64 import b64encode
from collections.abc import Iterable, Iterator
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.db import connection
from django.db.migrations.state import ProjectState
from django.db.models import Field, JSONField, Model, TextField
from django.db.models.functions import Cast
from django.utils.duration import duration_iso_string

_LEFT_OUT = ("django_session",)
_PART_BYTES = 4 << 20


def models_of(state: ProjectState) -> dict[str, type[Model]]:
    """By table."""
    models = state.apps.get_models(include_auto_created=True)
    return {
        model._meta.db_table: model
        for model in sorted(models, key=lambda model: model._meta.db_table)
        if model._meta.managed and not model._meta.proxy and model._meta.db_table not in _LEFT_OUT
    }


def fields_of(model: type[Model]) -> dict[str, Field]:
    """By column."""
    return {str(field.column): field for field in model._meta.local_concrete_fields if not field.generated}


def dumped(model: type[Model]) -> Iterator[bytes]:
    """In parts of a few megabytes. JSON goes as its text, which keeps its null apart from the database's."""
    cells = [
        Cast(field.attname, TextField()) if isinstance(field, JSONField) else field.attname
        for field in fields_of(model).values()
    ]
    encode = json.JSONEncoder(separators=(",", ":"), default=_as_text).encode
    part = bytearray()
    for row in model._base_manager.order_by(model._meta.pk.attname).values_list(*cells).iterator(chunk_size=200):
        part += f"{encode(row)}\n".encode()
        if len(part) >= _PART_BYTES:
            yield bytes(part)
            part.clear()
    if part:
        yield bytes(part)


def _as_text(value: Any) -> str:
    """As the field's `to_python` reads it."""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, Decimal | UUID):
        return str(value)
    if isinstance(value, timedelta):
        return duration_iso_string(value)
    return b64encode(value).decode()


def load(model: type[Model], columns: list[str], lines: Iterable[bytes]) -> None:
    """Not through the model, which would fill in times and write history."""
    fields, quote = list(map(fields_of(model).__getitem__, columns)), connection.ops.quote_name
    rows = ([_cell(*each) for each in zip(fields, json.loads(line), strict=True)] for line in lines)
    into = f"{quote(model._meta.db_table)} ({', '.join(map(quote, columns))})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {into} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            cursor.executemany(f"INSERT INTO {into} VALUES ({', '.join(['%s'] * len(columns))})", list(rows))


def _cell(field: Field, value: Any) -> Any:
    if value is None or isinstance(field, JSONField):
        return value
    return field.get_db_prep_save(field.to_python(value), connection)
