"""Every fault once, on one rig. It has a process of its own, since it needs Django to be on its own database."""

import json
import shutil
import subprocess
import sys

import pytest

from tests import servers
from tests.faults.kinds import KINDS
from tests.faults.services import faketime_library

pytestmark = [pytest.mark.installation, pytest.mark.xdist_group("faults")]
FAULTS = [name for name in KINDS if "weekend" not in name]


@pytest.fixture(scope="module")
def outcome():
    """For a fault or a piece of damage: the checks that had failed by its end, and all the figures."""
    needs = {"PostgreSQL": servers.postgresql_programs(), "Redis": shutil.which("redis-server")}
    for name, found in (needs | {"libfaketime": faketime_library()}).items():
        found or servers.lacking(name)
    done = subprocess.run(
        [sys.executable, "-m", "tests.faults.campaign", "--each-once"], capture_output=True, text=True
    )
    lines = {name: rest for name, *rest in map(json.loads, done.stdout.splitlines())}

    def of(name):
        assert name in lines, f"The rig stopped after {list(lines)[-1:]}.\n{done.stderr}"
        return lines[name]

    return of


@pytest.mark.parametrize("fault", [*FAULTS, "down-as-clocks-go-forward", "down-as-clocks-go-back", "at the end"])
def test_every_value_is_published_once_and_nothing_is_lost(outcome, fault):
    failed, found = outcome(fault)
    assert failed == {}
    assert found["published"] == found["due"] > 0


@pytest.mark.parametrize(
    ("damage", "checks"),
    [
        ("trust_a_fast_clock", ["early"]),
        ("mislay_a_file", ["lost inputs", "wrong"]),
        ("hide_lateness", ["late but not recorded"]),
        ("publish_again", ["duplicates"]),
        ("delete_a_vote", ["lost votes"]),
        ("skip_a_round", ["missing", "verify failed"]),
    ],
)
def test_each_check_can_fail(outcome, damage, checks):
    assert outcome(damage)[0].keys() >= {*checks}
