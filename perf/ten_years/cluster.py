"""Turns between the databases of one PostgreSQL."""

from functools import cache

from django.db import connections
from django.db.backends.base.base import BaseDatabaseWrapper


@cache
def _connection_to(name: str) -> BaseDatabaseWrapper:
    made = connections.create_connection("default")
    made.settings_dict = made.settings_dict | {"NAME": name, "CONN_MAX_AGE": None}
    return made


def use(name: str) -> None:
    """Makes that database the product's. Each keeps its connection, as a server's process does."""
    connections["default"] = _connection_to(name)
