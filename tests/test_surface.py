"""The public surface only grows. `python -m pytest tests/test_surface.py --pin-surface` adds what is new to the pin."""

import inspect
import json
import re
from argparse import ArgumentParser
from dataclasses import fields
from importlib import import_module
from pathlib import Path

import pytest
from django.urls import is_valid_path

from calculations.engines import ENGINES
from distribution.api import api
from fixbook import cli, offline
from marketdata.reading.hints import HELP, option_of
from tests.backtests.conftest import restless
from tests.market import MONDAY, SONIA

ROOT = Path(__file__).resolve().parents[1]
PIN = ROOT / "tests" / "surface.json"
DAY = f"--from {MONDAY} --to {MONDAY} --workers 1"
PRINTING = [
    *(f"{command} {SONIA}" for command in ("export", "replay")),
    f"fix {SONIA} --date {MONDAY}",
    f"calc {SONIA} --date {MONDAY} q.csv",
    "report transparency",
    *(
        f"backtest {SONIA} {DAY} {kind}"
        for kind in ("", "--against 1.0", "--sweep blocks=12", "--robustness --draws 1")
    ),
]
EXAMPLES = {"KEY": SONIA, "DATE": str(MONDAY), "TENOR": "2Y", "REVISION": "1"}


def commands():
    for name in cli.COMMANDS:
        parser = ArgumentParser(add_help=False)
        import_module(f"fixbook.commands.{name.replace('-', '_')}").add_arguments(parser)
        yield name
        for place, action in enumerate(each for each in parser._actions if not each.option_strings):
            yield f"{name} {place + 1}:{action.metavar}"
        for action in parser._actions:
            for option in action.option_strings or [action.metavar]:
                yield from [f"{name} {option}{' (required)' * action.required}"] * bool(action.option_strings)
                yield from (f"{name} {option}={choice}" for choice in action.choices or ())


def variables():
    source = "".join(path.read_text() for path in (ROOT / "fixbook").rglob("*.py"))
    read = re.findall(r'(?:_env\.\w+|environ\.(?:get|pop)|_whole_number|_postgresql)\(\s*"([A-Z_]+)"', source)
    return {*read, *re.findall(r"FIXBOOK_OIDC_[A-Z_]*[A-Z]", source)} - {"DJANGO_SETTINGS_MODULE"}


def routes():
    """Those that the manual names. Each must lead somewhere."""
    table = (ROOT / "docs" / "commands.md").read_text().partition("## Routes")[2].partition("## Python")[0]
    for route in re.findall(r"`(/[^`]*)`", table):
        assert is_valid_path(re.sub("|".join(EXAMPLES), lambda found: EXAMPLES[found[0]], route)), route
        yield route


def api_surface():
    schema = api.get_openapi_schema()
    for path, methods in schema["paths"].items():
        for method, operation in methods.items():
            yield f"{method} {path}"
            for each in operation["parameters"]:
                yield f"{method} {path} {each['name']}{' (required)' * each['required']}"
    for name, each in schema["components"]["schemas"].items():
        yield from (f"{name}.{member}" for member in each.get("properties", ()))


def python():
    yield from offline.__all__
    yield from (f"Value.{each.name}" for each in fields(offline.Value))
    for function in (offline.backtest, offline.verify_pack):
        for place, each in enumerate(inspect.signature(function).parameters.values(), 1):
            default = "" if each.default is each.empty else f"={each.default!r}"
            yield f"{function.__name__} {'*' if each.kind == each.KEYWORD_ONLY else place}:{each.name}{default}"


def formats():
    table = (ROOT / "docs" / "architecture.md").read_text().partition("## Stored formats")[2].partition("##")[0]
    yield from (f"{name}: {version}" for name, version in re.findall(r"^\| (.+?) \| (\d+) \|", table, re.MULTILINE))
    for name, engine in ENGINES.items():
        yield from (f"{name}.{parameter}" for parameter in engine.parameters.model_fields)


@pytest.mark.once
def test_nothing_is_taken_from_the_public_surface_and_what_is_added_is_pinned(market, fixbook, request):
    market.live_day(SONIA, MONDAY)
    Path("q.csv").write_bytes(restless(market.times(SONIA, MONDAY).window_start))
    columns = [
        f"{line} {place}:{name}"
        for line in map(str.strip, PRINTING)
        for place, name in enumerate(fixbook(f"{line} --format csv").out.splitlines()[0].split(","), 1)
    ]
    parts = {"commands": commands(), "variables": variables(), "routes": routes(), "api": api_surface()}
    parts |= {"python": python(), "formats": formats(), "columns": columns}
    found, pinned = {name: set(part) for name, part in parts.items()}, json.loads(PIN.read_text())
    assert {name: gone for name, part in pinned.items() if (gone := set(part) - found[name])} == {}
    if request.config.getoption("--pin-surface"):
        PIN.write_text(json.dumps(pinned := {name: sorted(part) for name, part in found.items()}, indent=0) + "\n")
    assert {name: new for name, part in found.items() if (new := part - set(pinned.get(name, ())))} == {}


def test_the_manual_names_each_command_option_variable_and_function():
    manual = "".join(page.read_text() for page in ROOT.glob("docs/**/*.md"))
    names = {word for each in commands() for word in each.split()[:2] if re.fullmatch("[a-z-]+", word)}
    names |= variables() | set(offline.__all__) | set(map(option_of, HELP))
    assert {name for name in names if not re.search(rf"(?<![\w-]){name}(?![\w-])", manual)} == set()
