"""Writes this release's fixtures: python -m tests.releases.make

Run it once, as the release is made. The folder of an earlier release is never written again.
"""

import os
import shutil
from importlib.metadata import version
from pathlib import Path

import django

if __name__ == "__main__":
    os.environ.pop("TEST_POSTGRESQL_URL", None)
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"  # a temporary home
    django.setup()
    from tests.releases.living import live_and_write

    folder = Path(__file__).with_name(version("fixbook"))
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    live_and_write(folder)
