import gc
from datetime import UTC, date, datetime

import pytest
import time_machine
from django.test import Client

from backtests import observing
from benchmarks.catalogue import find_family, reference_families
from fixbook import cli, startup
from fixbook.access import sessions
from fixbook.demo import setting_up
from fixbook.demo.accounts import create_accounts
from fixbook.installation import load_families
from people.models import RoleGrant, User
from tests.desk import SWAP, Desk
from tests.governance.errors.cases import Errors
from tests.market import CURVE, MONDAY, SET_UP, SONIA, TUESDAY, WEDNESDAY, Market
from tests.remembering import remembered

PASSWORD = "correct horse battery"
NOW = datetime(2026, 6, 10, 18, tzinfo=UTC)  # in the demo


def accounts():
    return {user.username: user for user in User.objects.order_by("pk")}


@pytest.fixture(autouse=True, scope="session")
def forced_logins_have_passed_their_second_factor():
    """Signing in through the pages still needs one."""
    plain = Client.force_login

    def force_login(client, user):
        plain(client, user)
        session = client.session
        sessions.begin(session, passed=True)
        session.save()

    Client.force_login = force_login


@pytest.fixture(autouse=True)
def own_folders(settings, tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    settings.FIXBOOK_HOME, settings.DROP_FOLDER = home, home / "drop"
    default = settings.STORAGES["default"] | {"OPTIONS": {"location": home / "stored"}}
    settings.STORAGES = settings.STORAGES | {"default": default}


@pytest.fixture
def market(db):
    """The catalogue's daily fixings, set up early on Monday 2 March 2026."""
    remembered(lambda: load_families([family for family in reference_families() if family.key != "desk"], SET_UP))
    return Market()


@pytest.fixture
def staff(market):
    """The demo's accounts by name, with their roles and their seats on the bodies."""
    remembered(lambda: create_accounts(SET_UP))
    return accounts()


@pytest.fixture
def desk(db):
    """The desk family, with the demo's accounts. Monday has closed with a curve, and it is Tuesday morning."""

    def set_up():
        load_families([find_family(SWAP)[0]], SET_UP)
        Desk(create_accounts(SET_UP)).trade_on_monday()

    remembered(set_up)
    return Desk(accounts())


@pytest.fixture
def person(db):
    def make(name, *roles, family="", ends_on=None, **fields):
        user = User.objects.create_user(name, fields.pop("email", f"{name}@example.org"), PASSWORD, **fields)
        for role in roles:
            RoleGrant.objects.create(
                user=user, role=role, family_key=family, starts_on=date(2020, 1, 1), ends_on=ends_on
            )
        return user

    return make


@pytest.fixture
def fixbook(capsys, monkeypatch, tmp_path):
    """Runs a command in this process, on the test's database, and gives what it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(startup, "require_installation", lambda: None)
    monkeypatch.setattr(startup.django, "setup", lambda: None)  # or the logs would go to this test's stream for good

    def run(line):
        name, *arguments = line.split()
        cli._run_command(name, arguments)
        return capsys.readouterr()

    return run


@pytest.fixture
def small_parts(monkeypatch):
    monkeypatch.setattr(observing, "PART_SIZE", 1)


@pytest.fixture
def thinning(market):
    """3Y is quoted in 1,000 on Monday, and then only in 500, while it rises a basis point a day."""
    market.live_day(SONIA, MONDAY, size=1000)
    for day, mid in ((TUESDAY, "4.110"), (WEDNESDAY, "4.120")):
        market.live_day(SONIA, day, CURVE | {"3Y": mid})


@pytest.fixture
def errors(market, staff):
    return Errors(market, staff)


@pytest.fixture
def demo(db, monkeypatch):
    """The demo with a week of history. Gives its accounts by name."""
    monkeypatch.setattr(setting_up, "BUSINESS_DAYS", 5)
    monkeypatch.setattr(setting_up, "_SHORT_DAYS", 2)
    monkeypatch.setattr(setting_up, "_DESK_DAYS", 1)
    with time_machine.travel(NOW):
        remembered(lambda: setting_up.set_up_demo(PASSWORD, lambda: NOW, print))
        yield accounts()


def pytest_addoption(parser):
    parser.addoption("--database-only", action="store_true", help="only the tests that use the test database")
    parser.addoption("--thorough", action="store_true", help="axe on every kind of page, and not the first 40")
    parser.addoption("--pin-surface", action="store_true", help="add what is new to tests/surface.json")


def pytest_collection_finish():
    """What has been imported lasts, so the collector need not walk it again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


def pytest_collection_modifyitems(config, items):
    if config.getoption("--database-only"):
        items[:] = [item for item in items if "db" in item.fixturenames and not item.get_closest_marker("once")]
