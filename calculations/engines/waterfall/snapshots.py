"""Merges the books and fills the market size, for every tenor and snapshot of a level at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from calculations.engines.waterfall.books import Standing
from calculations.wholes import Indices, Wholes, holding, largest, ranges, run_edges, running


class Fate(StrEnum):
    KEPT = "kept"
    EMPTY = "empty"
    CROSSED = "crossed"
    THIN = "thin"
    LOW = "low"
    HIGH = "high"


FATES = tuple(Fate)
KEPT, EMPTY, CROSSED, THIN, LOW, HIGH = range(len(FATES))


@dataclass(frozen=True)
class Fills:
    """The orders at each price that a fill reached. A price's `taken` is shared among the `shown` there."""

    snapshot: Indices
    quoter: Indices
    size: Wholes
    taken: Wholes
    shown: Wholes


@dataclass(frozen=True)
class Snapshots:
    """A row for each snapshot and, where there are two columns, the bid side and then the offer side."""

    fates: Indices
    uncrossed: Wholes
    best: Wholes
    depths: Wholes
    costs: Wholes  # the sum of price times size over the fill: the weighted price times the market size
    fills: Fills


def take_snapshots(standing: Standing, market_sizes: Sequence[int], blocks: int, dealer_to_client: bool) -> Snapshots:
    """A ladder is one side of a snapshot, and a rung is all its orders at one price. They are sorted best first."""
    books, count = standing.books, len(market_sizes) * blocks
    book = standing.book[standing.is_chosen]
    lengths = np.diff(books.edges)[book]
    orders = ranges(books.edges[book], lengths)
    span = len(books.prices) + 1
    places = np.where(books.is_offer, span + books.price_ranks, span - 1 - books.price_ranks)
    keys = np.repeat(standing.snapshot[standing.is_chosen] * (2 * span), lengths) + places.take(orders)
    by_key = np.argsort(keys)
    keys, orders = keys.take(by_key), orders.take(by_key)

    # Running sums go through all the ladders, and trimming multiplies a snapshot's costs by up to 600.
    most = max(market_sizes)
    bound = max(largest(books.sizes) * (len(orders) + 1) + most, largest(books.prices) * most * max(2 * count, 600))
    sizes, prices = holding(bound, books.sizes).take(orders), holding(bound, books.prices)
    wanted = np.repeat(holding(bound, np.array(market_sizes, dtype=object)), blocks)

    rung_edges = run_edges(keys)
    rung_keys, before = keys.take(rung_edges[:-1]), running(sizes).take(rung_edges)
    rung_prices = prices.take(books.price_ranks.take(orders.take(rung_edges[:-1])))
    edges = np.searchsorted(rung_keys, np.arange(2 * count + 1) * span)
    heights, floors = np.diff(edges), before[edges]
    depths = np.diff(floors).reshape(count, 2)
    best = np.append(rung_prices, holding(bound, np.zeros(1, dtype=np.int64)))[edges[:-1]].reshape(count, 2)
    is_empty = (depths == 0).all(axis=1)
    is_crossed = (depths > 0).all(axis=1) & (best[:, 0] >= best[:, 1])
    uncrossed = np.zeros(count, dtype=sizes.dtype)
    if dealer_to_client:
        # Matching best against best removes the most that could trade at any one price.
        bids = np.flatnonzero(np.repeat(np.arange(2 * count) % 2 == 0, heights))
        ladder, place = np.divmod(rung_keys[bids], span)
        offered = before[np.searchsorted(rung_keys, (ladder + 2) * span - 1 - place, side="right")] - floors[ladder + 1]
        np.maximum.at(uncrossed, ladder // 2, np.minimum(before[bids + 1] - floors[ladder], offered))
        depths, is_crossed = depths - uncrossed[:, None], np.zeros(count, dtype=bool)

    start = floors[:-1] + np.repeat(uncrossed, 2)
    end = start + np.repeat(wanted, 2)
    taken = np.minimum(before[1:], np.repeat(end, heights)) - np.maximum(before[:-1], np.repeat(start, heights))
    reached = np.flatnonzero(taken > 0)
    taken = taken[reached]
    costs = np.diff(running(taken * rung_prices[reached])[np.searchsorted(reached, edges)]).reshape(count, 2)
    is_thin = (depths < wanted[:, None]).any(axis=1)
    fates = np.where(is_empty, EMPTY, np.where(is_crossed, CROSSED, np.where(is_thin, THIN, KEPT)))

    widths = rung_edges[reached + 1] - rung_edges[reached]
    filled = ranges(rung_edges[reached], widths)
    fills = Fills(
        keys[filled] // (2 * span),
        np.repeat(standing.quoter[standing.is_chosen], lengths)[by_key[filled]],
        sizes[filled],
        np.repeat(taken, widths),
        np.repeat(before[reached + 1] - before[reached], widths),
    )
    return Snapshots(fates, uncrossed, best, depths, costs, fills)
