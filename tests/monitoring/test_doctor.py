import json
import shutil
import socketserver
import threading
from base64 import b64encode
from datetime import timedelta
from types import SimpleNamespace

import pytest
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from django.core import checks
from django.core.files.base import ContentFile
from django.db import OperationalError, connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from audit import checkpoints, keys, log
from audit.notes import Head, sign
from backtests import tasks
from benchmarks.models import Benchmark
from calculations.errors import Refusal
from fixbook.celery import app
from fixbook.installation import migrate
from fixbook.models import Demo
from fixbook.startup import require_installation
from fixings import schedule
from fixings.models import Bookmark
from marketdata.storage import WholeFileStorage
from monitoring import doctor
from monitoring.doctor import database, services
from tests.market import MONDAY, SET_UP, SONIA
from tests.servers import spare_port


def found(name, mail_to=None):
    (check,) = [each for each in doctor._checks(app, ["one", "two"], mail_to) if each.name == name]
    return "; ".join(f"{each.state}: {each.found}" for each in doctor._findings(check))


@pytest.fixture
def signed(db, settings):
    keys.keep_checkpoint(checkpoints.make_checkpoint(SET_UP).note)
    return settings.FIXBOOK_HOME / "keys"


@pytest.mark.once
def test_a_new_installation_has_warnings_and_is_left_as_it_was(signed, fixbook, settings):
    size = log.length()
    rows = json.loads(fixbook("doctor --format json").out)
    assert {row["state"] for row in rows} == {"ok", "warning"}
    assert all(bool(row["advice"]) == (row["state"] != "ok") for row in rows)
    assert (log.length(), list((settings.FIXBOOK_HOME / "stored").iterdir())) == (size, [])
    with pytest.raises(Refusal, match="one e-mail address"):
        fixbook("doctor --mail-to nobody")


def test_it_goes_on_with_the_database_and_redis_down(signed, fixbook, settings, capsys):
    settings.REDIS_URL = f"redis://:hunter2@127.0.0.1:{spare_port()}"

    def refuse(*_):
        raise OperationalError("postgresql://fixbook:hunter2@host: Connection refused")

    with connection.execute_wrapper(refuse), pytest.raises(Refusal, match=r"^Failed: database, broker\.$"):
        fixbook("doctor")
    said = " ".join(capsys.readouterr().out.split())
    assert "failed database OperationalError (connection refused). Check" in said
    assert "warning triggers Not checked." in said
    assert ("ok storage" in said, "ok keys" in said, "hunter2" in said) == (True, True, False)


def test_settings(settings, monkeypatch):
    settings.SECRET_KEY = "short"
    assert "warning: Django's deployment checks warn: security.W009" in found("settings")
    monkeypatch.setattr(doctor.set_up, "run_checks", lambda **_: [checks.Error("Wrong.", id="a.E1")])
    assert found("settings").startswith("failed: a.E1: Wrong.; warning: The site is served over plain HTTP")


def test_sign_in_with_another_web_secret_and_in_a_demo(person, settings):
    RecoveryCodes.activate(person("ann"))
    assert found("sign-in") == "ok: Signing in needs a second factor."
    settings.SECRET_KEY = "another"
    assert found("sign-in") == "failed: This keys/web-secret cannot read the second factors of 1 account."
    Demo.objects.create(seed=1, started_at=SET_UP)
    assert found("sign-in").startswith("warning: This is a demo")
    settings.SITE_URL = "https://rates.example.org"
    assert found("sign-in").startswith("failed: This is a demo")


def test_migrations(db):
    MigrationRecorder(connection).record_applied("monitoring", "9999_later")
    assert found("migrations").startswith("failed: A later release")
    for start in (require_installation, migrate):
        with pytest.raises(Refusal, match="A later release has upgraded"):
            start()
    MigrationRecorder(connection).record_unapplied("monitoring", "0001_initial")
    assert found("migrations") == "failed: 1 migration not applied."


def test_triggers_and_the_role(db):
    on_postgresql = connection.vendor == "postgresql"
    with connection.cursor() as cursor:
        cursor.execute(
            "ALTER TABLE audit_logentry DISABLE TRIGGER append_only"
            if on_postgresql
            else "DROP TRIGGER audit_logentry_no_update"
        )
    assert found("triggers").startswith("failed: The trigger")
    assert found("role") == "warning: Fixbook's database role could drop the triggers." * on_postgresql


def test_how_postgresql_is_set(monkeypatch):
    answers = {"server_encoding": "LATIN1", "fsync": "off", "synchronous_commit": "on", "transaction_read_only": "on"}
    monkeypatch.setattr(database, "connection", SimpleNamespace(vendor="postgresql", get_database_version=lambda: [15]))
    monkeypatch.setattr(database, "_ask", lambda question: answers[question.split()[1]])
    assert found("database") == "failed: PostgreSQL 15 is read-only."
    assert found("encoding") == "failed: Text is stored as LATIN1."
    assert found("durability").endswith(": fsync off.")
    for seconds, state, words in ((0, "ok", "within"), (5, "warning", "behind"), (-60, "failed", "ahead of")):
        monkeypatch.setattr(database, "now", lambda seconds=seconds: timezone.now() + timedelta(seconds=seconds))
        assert (found("clock").partition(":")[0], words in found("clock")) == (state, True)


def test_workers(settings):
    settings.REDIS_URL = "redis://unused"

    def state(answers):
        inspect = SimpleNamespace(active_queues=lambda: answers)
        (finding,) = services.workers(SimpleNamespace(control=SimpleNamespace(inspect=lambda **_: inspect)), ["a", "b"])
        return finding.state, finding.found

    assert state(None) == ("failed", "No worker answers.")
    assert state({"one": [{"name": "a"}]}) == ("failed", "No worker serves b.")
    assert state({"one": [{"name": "a"}], "two": [{"name": "b"}]})[0] == "warning"
    assert state({"one": [{"name": name} for name in ("a", "b", tasks.QUEUE)]})[0] == "ok"


def test_the_schedule_input_folders_and_recipients(market, settings, person):
    settings.REDIS_URL = "redis://unused"
    assert found("schedule").startswith("failed: It has not ticked")
    schedule.beat(services.now())
    Bookmark.objects.create(benchmark=Benchmark.objects.get(key=SONIA), fault="Broken")
    assert found("schedule").endswith(f"minute.; failed: It cannot advance {SONIA}.")

    market.deliver(SONIA, MONDAY)
    assert found("stored-input").startswith("ok: The latest")
    shutil.rmtree(settings.FIXBOOK_HOME / "stored")
    assert found("stored-input").startswith("failed: DamagedFile")

    shutil.rmtree(settings.DROP_FOLDER, ignore_errors=True)
    settings.DROP_FOLDER.mkdir()
    (settings.DROP_FOLDER / SONIA).write_text("")
    assert found("drop-folders").startswith(f"failed: Cannot be used: {SONIA}.; warning: Missing here")

    person("one", "compliance", "admin")
    person("two", "operator", family="waterfall")
    assert found("recipients").endswith("mailed input-at-risk, input-missing, file-refused.")
    person("three", "operator")
    assert found("recipients").startswith("ok")


def test_storage(settings, monkeypatch):
    (settings.FIXBOOK_HOME / "stored").write_text("")
    assert found("storage").startswith("failed: FileExistsError")
    (settings.FIXBOOK_HOME / "stored").unlink()
    monkeypatch.setattr(WholeFileStorage, "delete", lambda *_: None)
    assert found("storage").endswith("could not be deleted: it is still there.")
    monkeypatch.setattr(WholeFileStorage, "open", lambda *_: ContentFile(b"other"))
    assert found("storage") == "failed: A file was read back changed."


def test_keys(signed):
    signer, key = keys.signer(), signed / "log-signing-key"
    key.chmod(0o644)
    assert found("keys") == "failed: Others have access to log-signing-key."
    for size in (log.length(), log.length() + 1):
        keys.keep_checkpoint(sign(str(Head(signer.verifier.name, size, bytes(32))), signer))
        assert found("checkpoint") == "failed: The log does not follow from its last checkpoint."
    (signed / "log-checkpoint").unlink()
    assert found("checkpoint").startswith("warning: No checkpoint is kept")
    old = key.read_text()
    checkpoints.rotate_key("", SET_UP)
    key.write_text(old)
    assert found("checkpoint") == "failed: This machine does not have the log's current key."
    key.unlink()
    assert (found("keys"), key.exists()) == ("failed: The log's signing key is missing.", False)


class Smtp(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            self.server.heard += line
            word = line[:4].upper()
            if word == b"DATA":
                self.wfile.write(b"354 go on\r\n")
                self.server.heard += b"".join(iter(self.rfile.readline, b".\r\n"))
            signed_in = b"235 ok" if b64encode(b"\0fixbook\0right") in line else b"535 not hunter2"
            answers = {b"EHLO": b"250-here\r\n250 AUTH PLAIN", b"AUTH": signed_in, b"QUIT": b"221 bye"}
            self.wfile.write(answers.get(word, b"250 ok") + b"\r\n")


def test_mail(settings):
    settings.EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    assert (found("mail")[:7], found("mail", "to@example.org")[:6]) == ("warning", "failed")
    settings.EMAIL_BACKEND, settings.EMAIL_HOST_USER = "django.core.mail.backends.smtp.EmailBackend", "fixbook"
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Smtp) as server:
        server.heard, server.daemon_threads = b"", True
        settings.EMAIL_HOST, settings.EMAIL_PORT = server.server_address
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        settings.EMAIL_HOST_PASSWORD = "hunter2"
        assert found("mail") == "failed: SMTPAuthenticationError (535)."
        settings.EMAIL_HOST_PASSWORD = "right"
        assert ("accepts the password" in found("mail"), b"To:" in server.heard) == (True, False)
        assert "accepted a test message" in found("mail", "to@example.org")
        assert b"To: to@example.org" in server.heard
        server.shutdown()
    assert found("mail") == "failed: ConnectionRefusedError (connection refused)."
