import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests import servers
from tests.whole.installation import Installation

_QUIET = "gpu quic background-networking component-update sync"


@pytest.fixture
def installation(tmp_path):
    return Installation(tmp_path / "home")


@pytest.fixture
def postgresql_url():
    with servers.postgresql() as url:
        yield url


@pytest.fixture
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    arguments = ["--no-first-run", *(f"--disable-{feature}" for feature in _QUIET.split())]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program or servers.lacking("Chromium"), args=arguments)
