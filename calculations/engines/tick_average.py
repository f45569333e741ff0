"""The mean of each block's mean mid, from the first source that has enough blocks."""

from collections import Counter
from fractions import Fraction
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from calculations.explanations import Line, Step, clock_text, counted
from calculations.instants import MILLISECOND, SECOND, nanoseconds
from calculations.parameters import Key, WindowParameters
from calculations.results import Calculation, Day, Engine, Level, Outcome, RowFate, Working, sift
from calculations.rounding import decimals_of, fraction_text, round_half_away, scaled, trimmed
from calculations.rows import Rows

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


def calculate(parameters: TickAverageParameters, day: Day) -> Calculation:
    times = parameters.timetable(day.fixing_date)
    start, end = nanoseconds(times.window_start), nanoseconds(times.window_end)
    fates: Counter[RowFate] = Counter()
    rows = day.rows or Rows.of(COLUMNS, [])
    rows = sift(rows, (rows.timestamps >= start) & (rows.timestamps < end), RowFate.OUTSIDE_WINDOW, fates)
    rows = sift(rows, rows["tenor"].where(parameters.tenors.__contains__), RowFate.OTHER_TENOR, fates)
    rows = sift(rows, rows["source"].where(parameters.sources.__contains__), RowFate.OTHER_SOURCE, fates)
    rows = sift(rows, rows["mid"].where(bool), RowFate.ONE_SIDED, fates)
    outcomes = tuple(
        _determine(parameters, tenor, rows.select(rows["tenor"].where(tenor.__eq__)), start, fates)
        for tenor in parameters.tenors
    )
    fates[RowFate.NOT_NEEDED] += len(rows) - fates[RowFate.USED] - fates[RowFate.LEVEL_FAILED]
    return Calculation(outcomes, +fates)


def observe(parameters: TickAverageParameters, day: Day) -> dict[str, Outcome]:
    return {each.tenor: each for each in calculate(parameters, day).outcomes if each.value is not None}


def _determine(
    parameters: TickAverageParameters, tenor: str, rows: Rows, start: int, fates: Counter[RowFate]
) -> Outcome:
    attempts: list[Working] = []
    length = parameters.block_seconds * SECOND
    for level, source in zip((Level.ONE, Level.TWO), parameters.sources, strict=False):
        ticks = rows.select(rows["source"].where(source.__eq__))
        means = _block_means(ticks, start, length)
        blocks = [
            {"at_ms": (start + block * length) // MILLISECOND, "ticks": 0}
            | ({"ticks": means[block][0], "mean": fraction_text(means[block][1])} if block in means else {})
            for block in range(parameters.blocks)
        ]
        attempts.append({"level": level.value, "source": source, "blocks": blocks})
        if len(means) >= parameters.minimum_blocks:
            fates[RowFate.USED] += len(ticks)
            rate = sum((mean for _, mean in means.values()), Fraction()) / len(means)
            attempts[-1]["unrounded"] = fraction_text(rate)
            return Outcome(tenor, round_half_away(rate, parameters.decimals), level, {"attempts": attempts}, (source,))
        fates[RowFate.LEVEL_FAILED] += len(ticks)
    return Outcome(tenor, None, Level.NONE, {"attempts": attempts})


def _block_means(ticks: Rows, start: int, length: int) -> dict[int, tuple[int, Fraction]]:
    """For each block with a tick, how many it has and their mean. Equal mids are counted, not added one by one."""
    mids = ticks["mid"]
    pairs, repeats = np.unique((ticks.timestamps - start) // length * len(mids.values) + mids.codes, return_counts=True)
    found = [divmod(pair, len(mids.values)) for pair in pairs.tolist()]
    decimals = max((decimals_of(mids.values[code]) for _, code in found), default=0)
    counts: Counter[int] = Counter()
    totals: Counter[int] = Counter()
    for (block, code), times in zip(found, repeats.tolist(), strict=True):
        counts[block] += times
        totals[block] += times * scaled(mids.values[code], decimals)
    return {block: (count, Fraction(totals[block], count * 10**decimals)) for block, count in counts.items()}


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
