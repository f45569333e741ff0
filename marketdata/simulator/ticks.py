"""Mids from a primary and a secondary source, in the ticks layout."""

from decimal import Decimal

import numpy as np

from calculations.engines.tick_average import TickAverageParameters
from marketdata.simulator.conditions import Condition, mid_curve_tenor
from marketdata.simulator.draws import Whole
from marketdata.simulator.scene import Scene
from marketdata.simulator.writing import csv_file, decimal_texts

HEADER = "timestamp,source,tenor,mid"

_TICK_BP = "0.01"
_ROWS = 1000
_FIRST_SOURCE_WEIGHT = 1.5
_NOISE_BP = 0.03
_SOURCE_BIAS_BP = 0.1
_LEAD_MS = 5000


def ticks_file(parameters: TickAverageParameters, scene: Scene) -> bytes:
    sources = list(dict.fromkeys((*parameters.sources, "secondary")))
    quoted = np.arange(len(parameters.tenors))
    live = list(range(len(sources)))
    if scene.condition is Condition.PATCHY:
        quoted = np.delete(quoted, mid_curve_tenor(scene.rng, parameters.tenors))
    elif scene.condition is Condition.OUTAGE:
        live = live[1:]

    if scene.condition is Condition.EMPTY or not live or not len(quoted):
        # The last ticks before the feed fell silent: a file with no rows would be refused.
        tenors = np.arange(len(parameters.tenors))
        times, senders = -1 - scene.rng.integers(_LEAD_MS, size=len(tenors)), np.zeros_like(tenors)
    else:
        feeds = [_times(parameters, scene, len(quoted), _count(parameters, scene, at, len(sources))) for at in live]
        times = np.concatenate([feed.ravel() for feed in feeds])
        tenors = np.concatenate([np.repeat(quoted, feed.shape[1]) for feed in feeds])
        senders = np.repeat(live, [feed.size for feed in feeds])
    # In order of time, and no source ticks a tenor twice in one instant.
    _, order = np.unique((times * len(sources) + senders) * len(parameters.tenors) + tenors, return_index=True)
    times, tenors, senders = times[order], tenors[order], senders[order]

    bias = scene.rng.uniform(-_SOURCE_BIAS_BP, _SOURCE_BIAS_BP, (len(sources), len(parameters.tenors)))
    mids = scene.mids(tenors, times) + bias[senders, tenors] + scene.rng.uniform(-_NOISE_BP, _NOISE_BP, len(times))
    tick = Decimal(_TICK_BP) / parameters.basis_points_per_unit
    texts = decimal_texts(np.rint(mids / float(_TICK_BP)).astype(np.int64), tick)
    rows = zip(scene.timestamps(times), senders.tolist(), tenors.tolist(), texts, strict=True)
    return csv_file(HEADER, [f"{at},{sources[by]},{parameters.tenors[tenor]},{mid}" for at, by, tenor, mid in rows])


def _count(parameters: TickAverageParameters, scene: Scene, source: int, sources: int) -> int:
    """A source's ticks for one tenor: never too few for a fixing."""
    share = (_FIRST_SOURCE_WEIGHT if source == 0 else 1) / (_FIRST_SOURCE_WEIGHT + sources - 1)
    count = round(_ROWS * scene.activity * share / len(parameters.tenors))
    if scene.condition is Condition.THIN:
        count = min(count, parameters.blocks // 3)
    return max(count, parameters.minimum_blocks)


def _times(parameters: TickAverageParameters, scene: Scene, tenors: int, count: int) -> Whole:
    """A row for each tenor. Blocks each get one tick, in random order, before any gets a second."""
    once = scene.rng.random((tenors, parameters.blocks)).argsort(axis=1)[:, :count]
    blocks = np.hstack((once, scene.rng.integers(parameters.blocks, size=(tenors, count - once.shape[1]))))
    times: Whole = blocks * scene.block_ms + scene.rng.integers(scene.block_ms, size=blocks.shape)
    return times
