"""What can go wrong in a market, how often, and which tenors it strikes."""

from collections.abc import Sequence
from datetime import date
from enum import StrEnum

import numpy as np

from calculations.tenors import months
from marketdata.simulator.draws import pick, uniforms

SPIKE_BP = 40


class Condition(StrEnum):
    NORMAL = "normal"
    THIN = "thin"
    CROSSED = "crossed"
    PATCHY = "patchy"
    OUTAGE = "outage"
    EMPTY = "empty"
    SPIKE = "spike"


# A spike is never drawn: its hold would wait for two people.
_CHANCES = {
    Condition.THIN: 0.05,
    Condition.CROSSED: 0.035,
    Condition.PATCHY: 0.03,
    Condition.OUTAGE: 0.03,
    Condition.EMPTY: 0.005,
}


def condition_of(key: str, fixing_date: date, seed: int) -> Condition:
    draw = uniforms("condition", seed, key, fixing_date)[0]
    for condition, chance in _CHANCES.items():
        if draw < chance:
            return condition
        draw -= chance
    return Condition.NORMAL


def mid_curve_tenor(rng: np.random.Generator, tenors: Sequence[str]) -> int:
    """The position of a tenor in the middle third of the curve."""
    third = (len(tenors) + 1) // 3
    return pick(rng, range(third, len(tenors) - third) or range(len(tenors)))


def patches(rng: np.random.Generator, tenors: Sequence[str], neighbour_months: int) -> tuple[list[int], int]:
    """The positions of up to two tenors that Level 3 can fill, and of a long one that it cannot."""
    position = {months(tenor): at for at, tenor in enumerate(tenors)}
    neighbours = {
        at: (position[length - neighbour_months], position[length + neighbour_months])
        for length, at in position.items()
        if length - neighbour_months in position and length + neighbour_months in position
    }
    needed = {at for pair in neighbours.values() for at in pair}
    last = len(tenors) - 1
    lost = pick(rng, [at for at in range(last - last // 5, last) if at not in {*neighbours, *needed}] + [last])
    gaps: list[int] = []
    for _ in range(pick(rng, (1, 2))):
        free = [
            at
            for at, pair in neighbours.items()
            if not {lost, *gaps} & set(pair) and all(abs(at - gap) > 1 for gap in gaps)
        ]
        if free:
            gaps.append(pick(rng, free))
    return gaps, lost
