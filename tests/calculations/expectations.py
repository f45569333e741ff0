"""What holds for the results of every engine."""

import json
from datetime import datetime
from fractions import Fraction
from zoneinfo import ZoneInfo

from calculations.results import Level
from tests.calculations.twins.conventions import is_half, rounded


def assert_plain(data):
    assert type(data) in (dict, list, str, int), f"{data!r} is not plain data"
    if isinstance(data, dict):
        assert all(type(key) is str for key in data)
        data = list(data.values())
    if isinstance(data, list):
        for item in data:
            assert_plain(item)


def assert_outcome(engine, parameters, outcome, unrounded, level):
    """The outcome is the twin's, and its working can be stored and then explained."""
    assert outcome.level == level
    if unrounded is None:
        assert (outcome.value, outcome.level, outcome.sources) == (None, Level.NONE, ())
    else:
        assert Fraction(outcome.value) == rounded(unrounded, parameters.decimals)
        assert outcome.value.as_tuple().exponent == -parameters.decimals
        assert outcome.value.is_signed() == (outcome.value < 0)
    assert_plain(outcome.working)
    steps = engine.explain(parameters, json.loads(json.dumps(outcome.working, sort_keys=True)))
    assert [step.gave_value for step in steps] == [False] * (len(steps) - 1) + [unrounded is not None]
    for step in steps:
        assert step.title
        assert step.verdict.endswith(".")
        for line in step.lines:
            assert [type(cell) for cell in line.cells] == [str] * len(step.headings)


def assert_shown(text, exact):
    """A figure of the working is the exact one to nine decimals."""
    assert (text and Fraction(text)) == (exact and rounded(exact, 9))


def value_cases(unrounded, level, decimals):
    """Names the cases that a result belongs to, so that a comparison can show that it met them all."""
    yield f"level {level}"
    if unrounded is not None:
        sign = "negative" if unrounded < 0 else "positive"
        yield sign
        if is_half(unrounded, decimals):
            yield f"{sign} half"
        if unrounded < 0 and not rounded(unrounded, decimals):
            yield "zero from below"


def clock_case(rules, day):
    summer = datetime(day.year, day.month, day.day, 11, tzinfo=ZoneInfo(rules["timezone"])).dst()
    return f"{rules['timezone'].split('/')[0]} {'spring' if day.month == 3 else 'autumn'} {'on' if summer else 'off'}"


VALUE_CASES = {"level none", "negative", "positive", "negative half", "positive half", "zero from below"}
CLOCK_CASES = {
    f"{place} {change} {summer_time}"
    for place in ("Europe", "America")
    for change in ("spring", "autumn")
    for summer_time in ("on", "off")
}


def assert_reached(reached, wanted):
    assert not wanted - set(+reached), "the strategy no longer reaches these cases"
