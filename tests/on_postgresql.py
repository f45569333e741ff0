"""Runs the tests that use the database again, on PostgreSQL: python -m tests.on_postgresql [PYTEST ARGUMENTS]"""

import os
import subprocess
import sys

from tests.servers import postgresql, postgresql_programs

if not postgresql_programs():
    print("PostgreSQL is not installed, so the tests ran on SQLite alone.")
    sys.exit(1 if os.environ.get("CI") else 0)
with postgresql() as url:
    command = [sys.executable, "-m", "pytest", "-p", "tests.own_clock", "--database-only", *sys.argv[1:]]
    sys.exit(subprocess.run(command, env=os.environ | {"TEST_POSTGRESQL_URL": url}).returncode)
