"""The slow half of a replay. It needs no database, so it can run in any process."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from audit.canonical import canonical
from calculations.engines import ENGINES
from calculations.parameters import Parameters
from calculations.results import Calculation, Day
from calculations.rounding import value_text
from marketdata.pins import RECEIVED, rows_of
from marketdata.storage import DamagedFile, require_sound


@dataclass(frozen=True)
class Pinned:
    """All that a run depended on. The day's rows are still in storage."""

    engine: str
    parameters: Parameters
    day: Day
    inputs: Sequence[Mapping[str, Any]]

    def calculate(self) -> Calculation:
        for pin in self.inputs:
            require_sound(RECEIVED, pin["digest"])
        rows, left_out = rows_of(self.inputs)
        calculation = ENGINES[self.engine].calculate(self.parameters, replace(self.day, rows=rows))
        return Calculation(calculation.outcomes, {**calculation.row_fates, **left_out})


class Recalculated(NamedTuple):
    """An outcome as a determination stores it."""

    value: str
    level: str
    sources: list[str]
    working: str


def recalculated(pinned: Pinned) -> dict[str, Recalculated] | DamagedFile:
    try:
        outcomes = pinned.calculate().outcomes
    except DamagedFile as damage:
        return DamagedFile(str(damage))  # without its traceback, which holds the file's bytes
    return {
        each.tenor: Recalculated(value_text(each.value), each.level.value, list(each.sources), canonical(each.working))
        for each in outcomes
    }


def each_recalculated(part: Sequence[Pinned]) -> list[dict[str, Recalculated] | DamagedFile]:
    return [recalculated(pinned) for pinned in part]
