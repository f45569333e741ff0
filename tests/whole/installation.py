"""A real installation, driven through the `fixbook` command."""

import csv
import json
import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from functools import cache
from http.client import HTTPConnection
from pathlib import Path

from tests.access.people import enrol_in_browser
from tests.conftest import PASSWORD
from tests.servers import listening, running, spare_port, wait_for

FIXBOOK = [sys.executable, "-m", "fixbook"]


@cache
def empty_tables():
    """Migrating takes most of an `init`, so a process does it once."""
    with tempfile.TemporaryDirectory() as home:
        Installation(Path(home)).run("migrate")
        assert not Path(home, "fixbook.sqlite3-wal").exists()
        return Path(home, "fixbook.sqlite3").read_bytes()


class Installation:
    def __init__(self, home, **variables):
        self.home = home
        inherited = {k: v for k, v in os.environ.items() if k not in ("DATABASE_URL", "DJANGO_SETTINGS_MODULE")}
        self.environment = inherited | {"FIXBOOK_HOME": str(home), "FIXBOOK_DEMO_PASSWORD": PASSWORD} | variables

    def attempt(self, *arguments, given=""):
        command = [*FIXBOOK, *map(str, arguments)]
        return subprocess.run(command, env=self.environment, input=given, capture_output=True, text=True, timeout=400)

    def run(self, *arguments, given=""):
        database = self.home / "fixbook.sqlite3"
        if arguments[0] == "init" and not self.environment.get("DATABASE_URL") and not database.exists():
            self.home.mkdir(parents=True, exist_ok=True)
            database.write_bytes(empty_tables())
        done = self.attempt(*arguments, given=given)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def run_module(self, name):
        environment = self.environment | {"DJANGO_SETTINGS_MODULE": "fixbook.settings"}
        done = subprocess.run([sys.executable, "-m", name], env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def export(self, key):
        return list(csv.DictReader(self.run("export", key).splitlines()))

    def started(self, *arguments):
        return running([*FIXBOOK, *map(str, arguments)], env=self.environment)

    @contextmanager
    def served(self, command="serve"):
        self.port = spare_port()
        with self.started(command, "--port", self.port) as process:
            wait_for(lambda: listening(self.port) or process.poll() is not None, "the server")
            yield f"http://127.0.0.1:{self.port}"

    def get(self, path):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=400)
        try:
            connection.request("GET", path)
            return connection.getresponse().read().decode()
        finally:
            connection.close()

    def health(self):
        return json.loads(self.get("/health"))

    def published(self, key):
        return list(csv.DictReader(self.get(f"/benchmarks/{key}/history.csv").splitlines()))


def signed_in(browser, site, name):
    page = browser.new_context(base_url=site).new_page()
    page.goto("/accounts/login/")
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    page.get_by_role("button", name="Sign out").wait_for()
    if page.url.endswith("/accounts/factors/"):
        enrol_in_browser(page)
    return page
