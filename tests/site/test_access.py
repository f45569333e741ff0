import re
from types import SimpleNamespace

import pytest
from django.test import Client

from audit.models import LogEntry
from fixbook.models import Demo
from governance.models import Case
from governance.workflow import WORKFLOWS
from people.models import Role
from tests.conftest import PASSWORD
from tests.site.matrix import ANYONE, NOBODY, STAFF, matrix, routes

# test_queries.py opens every page on PostgreSQL too.
pytestmark = pytest.mark.once


@pytest.fixture
def clients(demo, person):
    users = demo | {"superuser": person("root", is_superuser=True, is_staff=True)}
    found = {name: Client() for name in ANYONE}
    for name in ANYONE - {"anonymous"}:
        found[name].force_login(users[name])
    return found


def changes_logged():
    return LogEntry.objects.exclude(action__in=("restricted.read", "evidence.read")).count()


def test_every_url_by_every_role(clients):
    table, logged = matrix(), changes_logged()
    assert sorted(name for name, _ in routes()) == sorted(table)
    wrong = []
    for route, (path, allowed) in table.items():
        for name, client in clients.items():
            page = client.get(path)
            refusals = (302, 403, 404, 405) if name == "anonymous" or allowed == NOBODY else (403, 404)
            if page.status_code not in ((200, 503) if name in allowed else refusals):
                wrong.append((route, name, page.status_code))
            elif (
                name not in allowed
                and route not in ("logout", "desk:preview")
                and client.post(path).status_code not in (*refusals, 405)
            ):
                wrong.append((route, name, "POST"))
    assert wrong == []
    assert changes_logged() == logged


def test_every_role_without_a_second_factor_gets_what_the_public_gets(demo, person, monkeypatch):
    table, client = matrix(), Client()
    monkeypatch.setattr("fixbook.access.sessions.Demo", SimpleNamespace(objects=Demo.objects.none()))
    person("new", *Role)
    assert client.post("/accounts/login/", {"username": "new", "password": PASSWORD}).url == "/accounts/factors/"
    opened = {route for route, (path, _) in table.items() if client.get(path).status_code in (200, 503)}
    public = {route for route, (_, allowed) in table.items() if "anonymous" in allowed}
    assert opened == public - {"login", "account_login"} | {"enrol", "add-app", "add-passkey"}


def test_each_step_that_a_case_offers_has_a_form_that_bears_being_sent_empty(clients):
    assert set(Case.objects.values_list("kind", flat=True)) == set(WORKFLOWS)
    offered = {
        path: clients[name]
        for case in Case.objects.all()
        for name in STAFF
        for path in re.findall(
            rf'class="button[^"]*" href="({case.get_absolute_url()}[^"]+)"',
            clients[name].get(case.get_absolute_url()).text,
        )
    }
    logged = changes_logged()
    assert len(offered) > 60
    assert {path: code for path, client in offered.items() if (code := client.get(path).status_code) != 200} == {}
    assert {client.post(path).status_code for path, client in offered.items()} <= {200, 405}
    assert changes_logged() == logged
