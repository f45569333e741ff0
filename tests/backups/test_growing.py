"""A trial on SQLite grows into PostgreSQL with two roles and a bucket, and goes back while it is being written to."""

import json
import re
import sqlite3
import subprocess
import sys
import tarfile
from contextlib import closing
from datetime import UTC, datetime

import psycopg
import pytest

from tests import servers
from tests.bucket import bucket
from tests.market import CURVE, SONIA, WEDNESDAY, quotes
from tests.releases.test_releases import RELEASES
from tests.whole.installation import Installation

DRIVER = [sys.executable, "-m", "tests.backups.driving"]
OPENS = datetime(2026, 3, 4, 10, 58, tzinfo=UTC)
NOT_PERMITTED = [
    "DROP TRIGGER append_only ON audit_logentry",
    "ALTER TABLE audit_logentry DISABLE TRIGGER append_only",
    "CREATE OR REPLACE TRIGGER append_only BEFORE UPDATE ON audit_logentry FOR EACH ROW WHEN (1 = 2) "
    "EXECUTE FUNCTION fixbook_refuse_change()",
    "CREATE OR REPLACE FUNCTION fixbook_refuse_change() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END'",
    "DROP FUNCTION fixbook_refuse_change CASCADE",
    "SET session_replication_role = replica",
    "CREATE RULE quiet AS ON INSERT TO audit_logentry DO INSTEAD NOTHING",
    "ALTER TABLE audit_logentry ALTER body TYPE text USING ''",
    "ALTER TABLE audit_logentry RENAME TO other",
    "TRUNCATE audit_checkpoint",
    "DROP TABLE audit_checkpoint",
    "DROP SCHEMA public CASCADE",
    "CREATE SCHEMA application",
    "DELETE FROM django_migrations",
    "SET ROLE owner",
]


def drive(installation, *steps):
    done = subprocess.run([*DRIVER, *steps], env=installation.environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def database():
    """Gives the address of a role."""
    with servers.postgresql() as url:
        with psycopg.connect(url, autocommit=True) as superuser:
            superuser.execute("CREATE ROLE owner LOGIN; CREATE ROLE application LOGIN")
            superuser.execute("CREATE DATABASE rates OWNER owner")
        yield lambda role, name="rates": f"postgresql://{role}@{url.partition('@')[2].partition('/')[0]}/{name}"


def rows_in(path, table):
    with tarfile.open(path) as tar:
        lines = [line for each in tar if each.name.startswith(f"tables/{table}/") for line in tar.extractfile(each)]
    return list(map(json.loads, lines))


@pytest.mark.installation
def test_a_trial_grows_into_production_and_back(database, tmp_path, monkeypatch):
    trial, taken = RELEASES[-1] / "backup.tar.gz", tmp_path / "taken"
    with bucket(monkeypatch) as (storage, objects):
        variables = {"DATABASE_URL": database("application"), "FIXBOOK_STORAGE_URL": storage}
        service = Installation(tmp_path / "home", **variables)
        owner = Installation(service.home, **variables, DATABASE_OWNER_URL=database("owner"))
        assert "set DATABASE_OWNER_URL" in service.attempt("restore", trial).stderr
        said = drive(owner, f"restore {trial}", "rotate-key", "init", "say_what_the_role_can_do")
        assert "agree" in said
        assert "Can drop: False. Weaknesses: []." in said
        assert len(list(objects.objects.all())) > 20
        assert not (service.home / "stored").exists()

        with psycopg.connect(database("application"), autocommit=True) as application:
            for statement in NOT_PERMITTED:
                with pytest.raises(psycopg.errors.InsufficientPrivilege):
                    application.execute(statement)
            for statement in ("UPDATE fixings_publication SET value = '1'", "DELETE FROM audit_checkpoint"):
                with pytest.raises(psycopg.IntegrityError, match="append-only"):
                    application.execute(statement)
            assert application.execute("SELECT to_regclass('titles_by_trigram')").fetchone()[0]

        (file := tmp_path / "quotes.csv").write_bytes(quotes(OPENS, CURVE))
        steps = [f"ingest {SONIA} {file}", f"fix {SONIA} --date {WEDNESDAY}", "init", "verify", f"export {SONIA}"]
        with servers.running([*DRIVER, "write_for_ever"], env=service.environment, stdout=subprocess.PIPE) as writer:
            first = int(writer.stdout.readline())
            said = drive(service, *steps, f"backup {taken}")
            entries = len(rows_in(taken, "audit_logentry"))
            assert any(int(size) > entries > first for size in writer.stdout)
        writer.stdout.close()
    exported = [line for line in said.splitlines() if re.match(r"\d{4}-\d\d-\d\d,", line)]
    assert any(line.startswith(f"{WEDNESDAY},3Y,4.100,") for line in exported)
    published = rows_in(trial, "fixings_publication")
    assert rows_in(taken, "fixings_publication")[: len(published)] == published

    again = Installation(tmp_path / "again")
    said = drive(again, "as_a_later_release", "start_an_installation", f"restore {taken}", f"export {SONIA}")
    assert f"{entries:,} log entries" in said
    assert said.splitlines()[-len(exported) :] == exported
    with closing(sqlite3.connect(again.home / "fixbook.sqlite3")) as restored:
        assert restored.execute("SELECT * FROM later_tally").fetchall() == [
            (len(rows_in(taken, "fixings_publication")),)
        ]
