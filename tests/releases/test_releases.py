"""What each release wrote must open, replay and verify in every later one."""

import re
import subprocess
import sys
import tarfile
from importlib.metadata import version
from pathlib import Path

import pytest

from tests.whole.installation import Installation

RELEASES = sorted(Path(__file__).parent.glob("[0-9]*/"))
each_release = pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)


def test_this_release_has_its_fixtures():
    assert version("fixbook") in [folder.name for folder in RELEASES], "Run python -m tests.releases.make"


@each_release
@pytest.mark.installation
def test_its_installation_restores_opens_replays_and_exports_the_same(folder, tmp_path):
    command = [sys.executable, "-m", "tests.releases.opening", folder]
    done = subprocess.run(command, env=Installation(tmp_path / "home").environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@each_release
@pytest.mark.parametrize("name", ["pack.zip", "receipt.json", "audit-export.zip"])
def test_its_evidence_verifies(folder, name, fixbook):
    assert "That is the key that you gave." in fixbook(f"verify-pack {folder / name} --key {folder}/verifiers.txt").out


@each_release
def test_its_backup_holds_no_secret_and_no_path(folder):
    with tarfile.open(folder / "backup.tar.gz") as tar:
        members = {each.name: tar.extractfile(each).read() for each in tar}
    assert {name for name in members if name.startswith("keys/")} == {"keys/log-checkpoint", "keys/log-verifiers"}
    assert not [name for name in members if re.search("authenticator|socialtoken", name)]
    secret = re.compile(rb"PRIVATE\+KEY|(pbkdf2_\w+|argon2|md5)\$|\bfixbook_[\w-]{43}\b|whsec_|/tmp/|/home/|/work/")
    assert not [name for name, content in members.items() if secret.search(content)]
