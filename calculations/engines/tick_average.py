"""The mean of each block's mean mid, from the first source that has enough blocks."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from math import lcm, prod
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from calculations.explanations import Line, Step, clock_text, counted
from calculations.instants import MILLISECOND, SECOND, nanoseconds
from calculations.parameters import Key, WindowParameters
from calculations.results import Calculation, Day, Engine, Level, Outcome, RowFate, Working
from calculations.rounding import fraction_text, ratio_text, round_half_away, trimmed
from calculations.rows import Column, Rows
from calculations.wholes import Indices, Wholes, holding, largest, parsed

COLUMNS = ("source", "tenor", "mid")


class TickAverageParameters(WindowParameters):
    assumed_defaults = (*WindowParameters.assumed_defaults, "minimum_blocks", "publication_delay_seconds")

    sources: tuple[Key, ...] = Field(("primary", "secondary"), min_length=1, max_length=2, title="Sources, in order")
    minimum_blocks: int = Field(1, ge=1, title="Fewest blocks with a tick")

    @model_validator(mode="after")
    def _attainable(self) -> Self:
        if self.minimum_blocks > self.blocks:
            raise ValueError("minimum_blocks is more than the blocks in the window")
        if len(set(self.sources)) < len(self.sources):
            raise ValueError("sources names a source twice")
        if self.judgement_allowed:
            raise ValueError("judgement_allowed must be false: no judgement may set a tick average")
        return self


class _Blocks(NamedTuple):
    """One source's ticks for one tenor: how many each block has, and the sum of their mids in so many `parts` of 1."""

    level: Level
    source: str
    counts: list[int]
    totals: list[int]
    parts: int
    rate: Fraction | None


def calculate(parameters: TickAverageParameters, day: Day) -> Calculation:
    start = nanoseconds(parameters.timetable(day.fixing_date).window_start) // MILLISECOND
    times = range(start, start + parameters.window_seconds * 1000, parameters.block_seconds * 1000)
    fates: Counter[RowFate] = Counter()
    outcomes = []
    for tenor, tried in _tried(parameters, day, fates).items():
        for blocks in tried:
            fates[RowFate.LEVEL_FAILED if blocks.rate is None else RowFate.USED] += sum(blocks.counts)
            fates[RowFate.NOT_NEEDED] -= sum(blocks.counts)
        outcomes.append(_outcome(parameters, tenor, tried[-1], {"attempts": [_attempt(each, times) for each in tried]}))
    return Calculation(tuple(outcomes), +fates)


def observe(parameters: TickAverageParameters, day: Day) -> dict[str, Outcome]:
    last = {tenor: tried[-1] for tenor, tried in _tried(parameters, day, Counter()).items()}
    return {tenor: _outcome(parameters, tenor, each, {}) for tenor, each in last.items() if each.rate is not None}


def _outcome(parameters: TickAverageParameters, tenor: str, last: _Blocks, working: Working) -> Outcome:
    if last.rate is None:
        return Outcome(tenor, None, Level.NONE, working)
    return Outcome(tenor, round_half_away(last.rate, parameters.decimals), last.level, working, (last.source,))


def _attempt(blocks: _Blocks, times: range) -> Working:
    entries = [
        {"at_ms": time, "ticks": count} | ({"mean": ratio_text(total, count * blocks.parts)} if count else {})
        for time, count, total in zip(times, blocks.counts, blocks.totals, strict=True)
    ]
    attempt: Working = {"level": blocks.level.value, "source": blocks.source, "blocks": entries}
    return attempt if blocks.rate is None else attempt | {"unrounded": fraction_text(blocks.rate)}


def _tried(parameters: TickAverageParameters, day: Day, fates: Counter[RowFate]) -> dict[str, list[_Blocks]]:
    """For each tenor, the sources up to the first that has enough blocks."""
    counts, totals, parts = _sums(parameters, day, fates)
    tried: dict[str, list[_Blocks]] = {tenor: [] for tenor in parameters.tenors}
    for tenor, *by_source in zip(parameters.tenors, counts.tolist(), totals.tolist(), strict=True):
        for level, source, ticks, sums in zip((Level.ONE, Level.TWO), parameters.sources, *by_source, strict=False):
            filled, rate = [(count, total) for count, total in zip(ticks, sums, strict=True) if count], None
            if len(filled) >= parameters.minimum_blocks:
                common = lcm(*(count for count, _ in filled))
                rate = Fraction(sum(common // count * total for count, total in filled), common * parts * len(filled))
            tried[tenor].append(_Blocks(level, source, ticks, sums, parts, rate))
            if rate is not None:
                break
    return tried


def _sums(parameters: TickAverageParameters, day: Day, fates: Counter[RowFate]) -> tuple[Indices, Wholes, int]:
    """By tenor, source and block. The ticks in them count as not needed, for a start."""
    times, rows = parameters.timetable(day.fixing_date), day.rows or Rows.of(COLUMNS, [])
    start, end = nanoseconds(times.window_start), nanoseconds(times.window_end)
    tenors, sources = _places(rows["tenor"], parameters.tenors), _places(rows["source"], parameters.sources)
    is_left, left = np.ones(len(rows), dtype=bool), len(rows)
    for fate, keep in (
        (RowFate.OUTSIDE_WINDOW, (rows.timestamps >= start) & (rows.timestamps < end)),
        (RowFate.OTHER_TENOR, tenors >= 0),
        (RowFate.OTHER_SOURCE, sources >= 0),
        (RowFate.ONE_SIDED, rows["mid"].where(bool)),
    ):
        is_left &= keep
        fates[fate] = left - int(np.count_nonzero(is_left))
        left -= fates[fate]
    fates[RowFate.NOT_NEEDED] = left

    ticks, shape = np.flatnonzero(is_left), (len(parameters.tenors), len(parameters.sources), parameters.blocks)
    cells = (rows.timestamps.take(ticks) - start) // (parameters.block_seconds * SECOND)
    cells += ((tenors * shape[1] + sources) * shape[2]).take(ticks)
    mids, places, decimals = parsed(rows["mid"], ticks)
    mids = holding(largest(mids) * (left + 1), mids)
    totals = np.zeros(prod(shape), dtype=mids.dtype)
    np.add.at(totals, cells, mids.take(places))
    return np.bincount(cells, minlength=len(totals)).reshape(shape), totals.reshape(shape), 10**decimals


def _places(column: Column, names: Sequence[str]) -> NDArray[np.int32]:
    """Of each row's cell among the names, or -1."""
    places = [names.index(value) if value in names else -1 for value in column.values]
    return np.array(places, dtype=np.int32).take(column.codes)


def explain(parameters: TickAverageParameters, working: Working) -> list[Step]:
    steps = [_explain_attempt(parameters, attempt) for attempt in working["attempts"]]
    if not steps[-1].gave_value and len(parameters.sources) == 1:
        steps.append(Step("Level 2", False, "This version of the methodology has no fallback source."))
    return steps


def _explain_attempt(parameters: TickAverageParameters, attempt: Working) -> Step:
    title = f"Level {attempt['level']}: ticks from {attempt['source']}"
    filled = sum(1 for block in attempt["blocks"] if block["ticks"])
    if not filled:
        return Step(title, False, "The source sent no tick for this tenor in the window.")
    rate = attempt.get("unrounded")
    verdict = f"{filled} of {counted(len(attempt['blocks']), 'block')} had ticks"
    verdict += f". The mean of their means is {rate}." if rate else f", and {parameters.minimum_blocks} are needed."
    lines = tuple(
        Line(
            (
                str(number),
                clock_text(block["at_ms"], parameters.zone, "seconds"),
                str(block["ticks"]),
                block.get("mean", ""),
                "Empty, left out" if not block["ticks"] else "Averaged" if rate else "Too few blocks",
            ),
            kept=bool(block["ticks"] and rate),
            value=block.get("mean"),
        )
        for number, block in enumerate(attempt["blocks"], 1)
    )
    headings = ("Block", f"From ({parameters.timezone})", "Ticks", "Mean mid", "Fate")
    return Step(title, bool(rate), verdict, headings, lines, (("Result", trimmed(rate)),) if rate else ())


ENGINE = Engine(
    "tick-average", "Tick average", TickAverageParameters, calculate, explain, layout="ticks", observe=observe
)
