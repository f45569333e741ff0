"""Checks an installation from this machine. It changes no record, and repeats no address, password or error text."""

from collections.abc import Iterator, Sequence
from functools import partial

from celery import Celery

from monitoring.doctor import database, files, services, set_up, signing
from monitoring.doctor.findings import Check, Finding, broke, warning

_TABLES = ("database", "migrations")


def examine(app: Celery, queues: Sequence[str], mail_to: str | None = None) -> Iterator[tuple[str, Finding]]:
    """A check whose ground has failed is reported as not made, and the others go on."""
    failures: set[str] = set()
    for check in _checks(app, queues, mail_to):
        if lacking := next((name for name in check.needs if name in failures), None):
            yield check.name, warning("Not checked.", f"Mend the {lacking} first.")
            continue
        for finding in _findings(check):
            if finding.state == "failed":
                failures.add(check.name)
            yield check.name, finding


def _findings(check: Check) -> Iterator[Finding]:
    try:
        yield from check.find()
    except Exception as error:
        yield broke(error, check.advice)


def _checks(app: Celery, queues: Sequence[str], mail_to: str | None) -> list[Check]:
    server, keys = "Check the database server's log.", "Restore FIXBOOK_HOME/keys from another machine or a backup."
    storage = "Check FIXBOOK_STORAGE_URL, or the space and permissions of FIXBOOK_HOME/stored."
    return [
        Check("settings", set_up.settings_found, "Run `fixbook check --deploy`."),
        Check("database", database.reachable, "Check that its server is running, and DATABASE_URL."),
        Check("migrations", database.migrated, server, ("database",)),
        Check("triggers", database.triggers_found, server, _TABLES),
        Check("role", database.role, server, _TABLES),
        Check("encoding", database.encoding, server, ("database",)),
        Check("durability", database.durability, server, ("database",)),
        Check("clock", database.clock, server, ("database",)),
        Check("broker", services.broker_found, "Check that Redis is running, and REDIS_URL."),
        Check("workers", partial(services.workers, app, queues), "Check Redis and the workers' logs.", ("broker",)),
        Check("schedule", services.schedule_found, server, _TABLES),
        Check("storage", files.storage, storage),
        Check("stored-input", files.stored_input, f"Every machine needs the same storage. {storage}", _TABLES),
        Check("drop-folders", files.drop_folders, "Check the permissions of FIXBOOK_HOME/drop.", _TABLES),
        Check("keys", signing.key_files, keys),
        Check("checkpoint", signing.checkpoint, f"Run `fixbook verify`. {keys}", _TABLES),
        Check("mail", partial(services.mail, mail_to), "Check that the mail server is running, and EMAIL_URL."),
        Check("sign-in", set_up.second_factors, server, _TABLES),
        Check("recipients", set_up.recipients, server, _TABLES),
    ]
