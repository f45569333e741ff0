"""An engine's parameters as form fields, and back. The engine's own model decides what is allowed."""

import re
from collections.abc import Mapping
from decimal import Decimal
from types import NoneType
from typing import Any, get_args

from django import forms
from pydantic.fields import FieldInfo

from benchmarks.catalogue import Methodology
from benchmarks.describing import UNITS
from calculations.calendars import CALENDAR_NAMES
from calculations.engines import ENGINES
from calculations.errors import Refusal
from calculations.parameters import Parameters
from calculations.results import Engine
from governance.changes import parameter_tables as tables

_LISTS = {
    "tenors": "With commas between, such as 18M, 2Y, 10Y.",
    "sources": "One or two source keys, with a comma between.",
    "business_days_before": "With commas between. 0 is the fixing date itself.",
}
_HELP = {
    "timezone": "Such as Europe/London or UTC.",
    "window_end": "In the benchmark's time zone.",
    "underlying": "Its key, such as gbp-sonia-1100.",
}


def parameter_fields(engine: Engine | str, parameters: Parameters | None) -> dict[str, forms.Field]:
    """A field for every parameter, starting from `parameters`, or else from the engine's defaults."""
    model = _engine(engine).parameters
    values = dict(parameters) if parameters else _defaults(model)
    sized = "standard_market_size" in model.model_fields
    fields = tables.size_fields(values) if sized else {}
    for name, info in model.model_fields.items():
        if name not in (*tables.TABLES, "assumed") and not (sized and name == "tenors"):
            fields[name] = _field(name, info, values.get(name))
    if "adjustment" in model.model_fields:
        fields |= tables.adjustment_fields(values)
    fields |= tables.convention_fields(values)
    if assumed := parameters.assumed if parameters else model.assumed_defaults:
        fields["confirmed"] = forms.MultipleChoiceField(
            label="Confirm assumed values",
            choices=[(name, str(model.model_fields[name].title)) for name in assumed],
            widget=forms.CheckboxSelectMultiple,
            required=False,
            help_text="No source gives these. One that you tick, or change above, stops being marked as assumed.",
        )
    return fields


def rules_from(engine: Engine | str, cleaned: Mapping[str, Any], previous: Mapping[str, Any] | None) -> dict[str, Any]:
    """What a version stores for the benchmark. Faults are a `Refusal`, which names fields by their labels."""
    engine = _engine(engine)
    model = engine.parameters
    given = {
        name: tables.items_of(cleaned[name]) if name in _LISTS else cleaned[name]
        for name in model.model_fields
        if name in cleaned
    }
    given["conventions"] = tables.conventions_from(cleaned)
    if "levels" in given:
        given["levels"] = [int(level) for level in given["levels"]]
    if "standard_market_size" in model.model_fields:
        given |= tables.sizes_from(cleaned)
    if "adjustment" in model.model_fields:
        given |= tables.adjustments_from(cleaned)
    try:
        methodology = Methodology.of({"engine": engine.name, **given})
    except Refusal as refusal:
        raise Refusal(_by_title(str(refusal), model)) from None
    before = dict(Methodology.of(previous).parameters) if previous else _defaults(model)
    kept = {name for name, value in methodology.parameters if name in before and before[name] == value}
    assumed = before["assumed"] if previous else model.assumed_defaults
    # An equal value keeps its spelling, so that 40.0 typed over 40 is no change.
    return (
        methodology.rules()
        | {name: value for name, value in (previous or {}).items() if name in kept}
        | {"assumed": [name for name in assumed if name in kept and name not in cleaned.get("confirmed", ())]}
    )


def _engine(engine: Engine | str) -> Engine:
    return ENGINES[engine] if isinstance(engine, str) else engine


def _defaults(model: type[Parameters]) -> dict[str, Any]:
    return {name: info.default for name, info in model.model_fields.items() if not info.is_required()}


def _field(name: str, info: FieldInfo, value: Any) -> forms.Field:
    shared: dict[str, Any] = {"label": info.title, "initial": value, "help_text": _HELP.get(name, "")}
    if name in _LISTS:
        shared |= {"initial": ", ".join(map(str, value or ())), "help_text": _LISTS[name]}
        return forms.CharField(max_length=1000, **shared)
    if name == "unit":
        return forms.ChoiceField(choices=[(unit, UNITS[unit]) for unit in get_args(info.annotation)], **shared)
    if name == "calendar":
        return forms.ChoiceField(choices=[(each, each) for each in CALENDAR_NAMES], **shared)
    if name == "levels":
        levels = [(level, f"Level {level}") for level in (1, 2, 3)]
        return forms.MultipleChoiceField(choices=levels, widget=forms.CheckboxSelectMultiple, **shared)
    if name == "window_end":
        return forms.TimeField(input_formats=["%H:%M:%S", "%H:%M"], widget=forms.TimeInput(format="%H:%M:%S"), **shared)
    if info.annotation is bool:
        return forms.BooleanField(required=False, **shared)
    if info.annotation is int:
        return forms.IntegerField(**shared)
    if info.annotation is Decimal:
        return forms.DecimalField(max_digits=18, **shared)
    if NoneType in get_args(info.annotation):
        shared["help_text"] = "Empty for no such check."
        return forms.DecimalField(max_digits=18, required=False, **shared)
    return forms.CharField(max_length=100, **shared)


def _by_title(faults: str, model: type[Parameters]) -> str:
    """A fault starts with its parameter's name, and may mention another's."""

    def title(match: re.Match[str]) -> str:
        info = model.model_fields.get(match[1])
        if info is None or (match.start() and "_" not in match[1] and faults[match.start() - 2] != ";"):
            return match[0]
        within = [f"entry {int(part) + 1}" if part.isdigit() else part for part in match[2].split(".")[1:]]
        return ", ".join([f"“{info.title}”", *within]).replace("_", " ")

    named = re.sub(r"\b([a-z][a-z0-9_]*)((?:\.\w+)*)", title, faults)
    return named[0].upper() + named[1:]
