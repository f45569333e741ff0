"""Tests never touch the user's own installation: they get a temporary home, and ignore its variables."""

import atexit
import os
import shutil
import tempfile

_home = tempfile.mkdtemp(prefix="fixbook-tests-")
atexit.register(shutil.rmtree, _home, ignore_errors=True)
for _name in [
    name for name in os.environ if name.startswith(("FIXBOOK_", "DATABASE_")) or name in ("REDIS_URL", "EMAIL_URL")
]:
    del os.environ[_name]
os.environ["FIXBOOK_HOME"] = _home
# Set by tests/on_postgresql.py, to a server that it has started.
if _url := os.environ.get("TEST_POSTGRESQL_URL"):
    os.environ["DATABASE_URL"] = _url

from fixbook.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
PLAIN_HOSTS = [*PLAIN_HOSTS, "testserver"]  # noqa: F405
IDLE_MINUTES = 10**8  # tests travel through days on one sign-in
