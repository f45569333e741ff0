"""Levels 1 and 2: take the snapshots, trim them and weight what remains."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import compress
from math import lcm
from operator import mul

import numpy as np

from calculations.engines.waterfall.books import Standing, standing_books
from calculations.engines.waterfall.parameters import WaterfallParameters
from calculations.engines.waterfall.snapshots import HIGH, KEPT, LOW, Snapshots, take_snapshots
from calculations.engines.waterfall.updates import Updates
from calculations.instants import MILLISECOND, SECOND, nanoseconds
from calculations.results import Day
from calculations.rounding import decimals_of, scaled
from calculations.seeds import snapshot_offset_ms
from calculations.wholes import Indices, Wholes


@dataclass(frozen=True)
class Average:
    rate: Fraction
    weights: list[int]  # of the snapshots that remained
    venues: tuple[str, ...]


@dataclass(frozen=True)
class Sample:
    """Some tenors at one level. Lists and tables have an entry or a row for each tenor."""

    level: int
    tenors: list[str]
    size_texts: list[str]
    sizes: list[int]
    instants: list[int]
    standing: Standing
    snapshots: Snapshots
    fates: Indices  # after trimming
    bounds: Wholes  # a hundred times the two percentiles of the snapshots' total costs
    averages: list[Average | None]  # where enough snapshots remained


def sample_level(parameters: WaterfallParameters, day: Day, level: int, updates: Updates, tenors: list[str]) -> Sample:
    instants, shape = _instants(parameters, day, level), (len(tenors), parameters.blocks)
    size_texts = [f"{parameters.market_size(level, tenor):f}" for tenor in tenors]
    maximum_age = parameters.maximum_age_seconds * SECOND
    standing = standing_books(updates, level, tenors, instants, maximum_age, max(map(decimals_of, size_texts)))
    sizes = [scaled(text, standing.books.size_decimals) for text in size_texts]
    snapshots = take_snapshots(standing, sizes, parameters.blocks, dealer_to_client=level == 2)

    bids, offers = (snapshots.costs[:, side].reshape(shape) for side in (0, 1))
    totals, fates = bids + offers, snapshots.fates.reshape(shape)
    is_liquid = fates == KEPT
    ascending, counts = np.sort(np.where(is_liquid, totals, totals.max(keepdims=True))), is_liquid.sum(axis=1)
    low, high = (_percentile(ascending, counts, p) for p in (parameters.lower_percentile, parameters.upper_percentile))
    fates = np.where(is_liquid & (100 * totals < low), LOW, np.where(is_liquid & (100 * totals > high), HIGH, fates))

    fills, is_kept = snapshots.fills, fates == KEPT
    counted = is_kept.take(fills.snapshot)
    has_filled = np.zeros((len(tenors), len(standing.quoters)), dtype=bool)
    has_filled[fills.snapshot[counted] // parameters.blocks, fills.quoter[counted]] = True
    venues = [quoter.venue for quoter in standing.quoters]
    averages: list[Average | None] = []
    tables = (is_kept.tolist(), totals.tolist(), (offers - bids).tolist(), has_filled.tolist())
    for size, kept, costs, spreads, filled in zip(sizes, *tables, strict=True):
        widths = list(compress(spreads, kept))
        if len(widths) < parameters.minimum_snapshots:
            averages.append(None)
            continue
        common = lcm(*widths)
        weights = [common // width for width in widths]
        unit = size * 10**standing.books.price_decimals  # a side's cost over this is its weighted price
        rate = Fraction(sum(map(mul, weights, compress(costs, kept))), 2 * unit * sum(weights))
        averages.append(Average(rate, weights, tuple(dict.fromkeys(compress(venues, filled)))))
    bounds = np.hstack((low, high))
    return Sample(level, tenors, size_texts, sizes, instants, standing, snapshots, fates, bounds, averages)


def _instants(parameters: WaterfallParameters, day: Day, level: int) -> list[int]:
    start = nanoseconds(parameters.timetable(day.fixing_date).window_start)
    block_ms = parameters.block_seconds * 1000
    return [
        start
        + (block * block_ms + snapshot_offset_ms(day.seed, day.key, day.fixing_date, level, block, block_ms))
        * MILLISECOND
        for block in range(parameters.blocks)
    ]


def _percentile(ascending: Wholes, counts: Indices, percent: int) -> Wholes:
    """Of so many first in each row, as a column: a hundred times the linear interpolation, which keeps it whole."""
    rows = np.arange(len(counts))
    below, part = np.divmod(np.maximum(counts - 1, 0) * percent, 100)
    lower, upper = ascending[rows, below], ascending[rows, below + (part > 0)]
    percentiles: Wholes = 100 * lower + part * (upper - lower)
    return percentiles[:, None]
