import os
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).resolve().parents[2]
OPEN_PAGES = """
import os, fixbook.cli
fixbook.cli.run(["init", "--catalogue"])
from django.test import Client
paths = "/", "/static/fixbook.css", "/accounts/login/", "/calendar/?download=pdf", "/benchmarks/eur-annual-swap/"
client = Client(headers={"Host": "localhost"})
print(os.path.dirname(fixbook.__path__[0]), {client.get(each).status_code for each in paths})
"""


def test_a_wheel_has_every_file_and_works_outside_the_checkout(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
        packed = {name.replace("fixbook/site_templates", "templates") for name in archive.namelist()}
    layers = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["root_packages"]
    files = [path for name in (*layers, "templates") for path in (ROOT / name).rglob("*") if path.is_file()]
    assert {str(path.relative_to(ROOT)) for path in files if path.suffix != ".pyc"} - packed == set()

    variables = {
        "PATH": os.environ["PATH"],
        "PYTHONPATH": str(tmp_path / "site"),
        "FIXBOOK_HOME": str(tmp_path / "home"),
    }
    done = subprocess.run(
        [sys.executable, "-c", OPEN_PAGES], env=variables, cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.splitlines()[-1:] == [f"{tmp_path / 'site'} {{200}}"], done.stderr
