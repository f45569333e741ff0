import json
import subprocess
import sys

import pytest

from tests.whole.installation import Installation

pytestmark = pytest.mark.installation


def test_two_last_votes_at_once_take_effect_once_on_postgresql(tmp_path, postgresql_url):
    installation = Installation(tmp_path / "home", DATABASE_URL=postgresql_url)
    installation.run("init", "--catalogue")
    environment = installation.environment | {"DJANGO_SETTINGS_MODULE": "fixbook.settings"}
    done = subprocess.run([sys.executable, "-m", "tests.whole.racing_votes"], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    each = [["The Oversight Committee has already decided: approved.", "cast"], 2, "agreed"]
    assert json.loads(done.stdout) == {"results": [each] * 10, "carried": 10}
