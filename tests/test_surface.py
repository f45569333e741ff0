"""The public surface only grows. `python -m pytest tests/test_surface.py --pin-surface` adds what is new to the pin."""

import inspect
import json
import logging
import re
from argparse import ArgumentParser
from dataclasses import fields
from datetime import timedelta
from importlib import import_module
from pathlib import Path

import pytest
from django.core.management import get_commands
from django.urls import is_valid_path
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from audit.models import LogEntry
from calculations.engines import ENGINES
from distribution.api import api
from distribution.messages import message_of
from fixbook import cli, offline
from fixings.desk.showing import MID_HEADINGS
from marketdata.reading.hints import HELP, option_of
from marketdata.reading.layouts import PLAIN, vendors
from monitoring.formatters import JsonFormatter
from monitoring.kinds import KINDS
from monitoring.metrics import exposition
from tests.backtests.conftest import restless
from tests.market import MONDAY, SONIA, TUESDAY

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
    yield from get_commands().keys() & {"changepassword", "check"}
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
            yield f"{method} {path} is {operation['operationId']}"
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


def layouts():
    for layout in (*PLAIN, *vendors()):
        for role, headings in layout.columns.items():
            yield from (f"{layout.name} {role}={heading}" for heading in headings)


def members(name, value):
    """Of JSON, at every depth."""
    if isinstance(value, list):
        for each in value:
            yield from members(name, each)
    elif isinstance(value, dict):
        for member, each in value.items():
            yield from (f"{name}.{member}", *members(f"{name}.{member}", each))


def headings(name, text):
    return [f"{name} {place}:{heading}" for place, heading in enumerate(text.splitlines()[0].split(","), 1)]


def for_other_systems(client):
    yield from members("/health", client.get("/health").json())
    yield from headings("mids.csv", ",".join(MID_HEADINGS))
    yield from members("log line", json.loads(JsonFormatter().format(logging.makeLogRecord({"name": "fixings"}))))
    for family in text_string_to_metric_families(exposition(timezone.now).decode()):
        yield from (f"{family.name}{sorted(sample.labels)}" for sample in family.samples)
    yield from (f"alert {code}" for code in KINDS)
    for action in ("values.published", "notice.issued"):
        message = message_of(LogEntry.objects.filter(action=action).first())
        yield from (*members(action, json.loads(message.json)), *headings(action, message.csv.decode()))


@pytest.mark.once
def test_nothing_is_taken_from_the_public_surface_and_what_is_added_is_pinned(market, fixbook, client, request):
    market.live_day(SONIA, MONDAY)
    market.calculate(SONIA, TUESDAY)
    market.tick(SONIA, market.times(SONIA, TUESDAY).publish_at + timedelta(hours=1))  # late, for its notice
    Path("q.csv").write_bytes(restless(market.times(SONIA, MONDAY).window_start))
    columns = [each for line in PRINTING for each in headings(line.strip(), fixbook(f"{line} --format csv").out)]
    parts = {"commands": commands(), "variables": variables(), "routes": routes(), "api": api_surface()}
    parts |= {"python": python(), "formats": formats(), "columns": columns}
    parts |= {"layouts": layouts(), "messages": for_other_systems(client)}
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
