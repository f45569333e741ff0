"""One benchmark's window: the true mid of each tenor through it, which every quoter and source sees."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from calculations.instants import MILLISECOND, nanoseconds
from calculations.parameters import WindowParameters
from marketdata.simulator import curves
from marketdata.simulator.conditions import SPIKE_BP, Condition, mid_curve_tenor
from marketdata.simulator.draws import Floats, Whole, generator, pick

# From a window's lowest mid to its highest. Less than the tightest spread, so that a resting book crosses no other.
LARGEST_DRIFT_BP = 0.3
_STEPS = 48
_TENOR_NOISE_BP = 0.12


@dataclass(frozen=True)
class Scene:
    """Times are milliseconds from the window's start, tenors are positions, and prices are in basis points."""

    condition: Condition
    activity: float
    rng: np.random.Generator
    start_ms: int
    block_ms: int
    window_ms: int
    paths: Floats  # a row for each tenor

    def mids(self, tenors: Whole, times: Whole) -> Floats:
        mids: Floats = self.paths[tenors, np.clip(times * _STEPS // self.window_ms, 0, _STEPS - 1)]
        return mids

    def timestamps(self, times: Whole) -> list[str]:
        moments = (times + self.start_ms).astype("datetime64[ms]")
        texts: list[str] = np.datetime_as_string(moments, timezone="UTC").tolist()
        return texts


def set_scene(
    key: str,
    currency: str,
    parameters: WindowParameters,
    fixing_date: date,
    seed: int,
    condition: Condition,
    activity: float,
) -> Scene:
    times, tenors = parameters.timetable(fixing_date), parameters.tenors
    rng = generator("window", seed, key, fixing_date)
    if parameters.unit == "bp":
        mids = curves.swap_spreads(currency, tenors, fixing_date, seed)
    else:
        mids = curves.swap_rates(key, currency, tenors, fixing_date, seed)
        mids += curves.time_of_day_shift(currency, times.window_end, seed)
    mids += rng.uniform(-_TENOR_NOISE_BP, _TENOR_NOISE_BP, len(tenors))
    paths = mids[:, None] + _drift(rng, len(tenors))
    if condition is Condition.SPIKE:
        paths[mid_curve_tenor(rng, tenors)] += pick(rng, (-SPIKE_BP, SPIKE_BP))
    start_ms = nanoseconds(times.window_start) // MILLISECOND
    block_ms = parameters.block_seconds * 1000
    return Scene(condition, activity, rng, start_ms, block_ms, parameters.blocks * block_ms, paths)


def _drift(rng: np.random.Generator, tenors: int) -> Floats:
    """A walk that the whole curve shares, and a smaller one for each tenor."""
    walks = rng.uniform(-1, 1, (tenors + 1, _STEPS)).cumsum(axis=1)
    drift: Floats = walks[0] + 0.4 * walks[1:]
    drift -= drift.mean(axis=1, keepdims=True)
    drift *= LARGEST_DRIFT_BP * rng.uniform(0.6, 1) / np.ptp(drift, axis=1).max()
    return drift
