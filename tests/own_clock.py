"""A plugin for tests on PostgreSQL, whose clock time_machine cannot move. tests/faults/ uses the server's own."""

import pytest
from django.utils import timezone


@pytest.fixture(autouse=True)
def own_clock(monkeypatch):
    monkeypatch.setattr("fixings.clock._server_time", timezone.now)
