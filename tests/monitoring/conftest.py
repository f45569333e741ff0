import json
import logging
from io import StringIO

import pytest

from monitoring.formatters import JsonFormatter, TextFormatter


class Written:
    def __init__(self):
        self.json, self.text = StringIO(), StringIO()

    def lines(self, event):
        return [line for line in map(json.loads, self.json.getvalue().splitlines()) if line["event"] == event]

    def leaks(self, *private):
        return [each for each in private if each in self.json.getvalue() + self.text.getvalue()]


@pytest.fixture
def written():
    """What a service would write, in both formats."""
    found, root, events = Written(), logging.getLogger(), logging.getLogger("fixbook.events")
    handlers, level = [logging.StreamHandler(found.json), logging.StreamHandler(found.text)], events.level
    for handler, formatter in zip(handlers, (JsonFormatter(), TextFormatter()), strict=True):
        handler.setFormatter(formatter)
        root.addHandler(handler)
    events.setLevel(logging.INFO)
    yield found
    events.setLevel(level)
    for handler in handlers:
        root.removeHandler(handler)
