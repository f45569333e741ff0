"""Finds, among any number of updates, the few books that stand at the snapshots."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from calculations.engines.waterfall.updates import Updates
from calculations.rows import Mask
from calculations.wholes import (
    Indices,
    Wholes,
    holding,
    largest,
    parsed,
    ranges,
    ranks,
    run_edges,
    running,
)

COLUMNS = ("venue", "dealer", "client_category", "tenor", "side", "price", "size")
_NEVER = np.iinfo(np.int64).min


class Quoter(NamedTuple):
    venue: str
    dealer: str


@dataclass(frozen=True)
class Books:
    """Book `n` has the orders from `edges[n]` to `edges[n + 1]`. A row of no size is no order."""

    row_counts: Indices
    edges: Indices
    is_offer: Mask
    price_ranks: Indices
    sizes: Wholes
    prices: Wholes  # distinct and ascending
    price_decimals: int
    size_decimals: int


@dataclass(frozen=True)
class Standing:
    """An entry for each book at each snapshot that it stands at. Snapshots are numbered tenor by tenor."""

    books: Books
    book: Indices
    snapshot: Indices
    quoter: Indices
    is_chosen: Mask  # of a quoter's client categories, one is
    quoters: list[Quoter]  # in sorted order


def standing_books(
    updates: Updates, level: int, tenors: Sequence[str], instants: Sequence[int], maximum_age: int, size_decimals: int
) -> Standing:
    """The instants ascend. Sizes get at least so many decimals."""
    wanted, moments = updates.series_of(tenors, level), np.array(instants, dtype=np.int64)
    # A cell is a series between one instant and the next, and only its last book can stand. That has its number.
    slots = len(instants) + 1
    cells = updates.series * slots + _slots_of(updates.timestamps, moments)
    latest = np.full((len(wanted), slots), _NEVER)
    np.maximum.at(latest.ravel(), cells, updates.timestamps)
    latest[~wanted] = latest[:, -1] = _NEVER
    last = np.flatnonzero(latest.take(cells) == updates.timestamps)
    last = last[np.argsort(cells[last])]
    books = _books(updates, last, cells[last], latest.size, size_decimals)

    series, instant = np.nonzero(np.maximum.accumulate(latest[:, :-1], axis=1) >= moments - maximum_age)
    last_filled = np.maximum.accumulate((latest != _NEVER) * np.arange(slots), axis=1)
    book = series * slots + last_filled[series, instant]

    quoters = sorted(map(Quoter._make, {(each.venue, each.dealer) for each in updates.names}))
    quoter_at = {(venue, dealer): at for at, (venue, dealer) in enumerate(quoters)}
    tenor_at = {name: at for at, name in enumerate(tenors)}
    quoter = np.array([quoter_at[each.venue, each.dealer] for each in updates.names], dtype=np.intp)[series]
    tenor = np.array([tenor_at.get(each.tenor, -1) for each in updates.names], dtype=np.intp)[series]
    snapshot = tenor * len(instants) + instant
    is_chosen = np.ones(len(book), dtype=bool)
    if level == 2:
        is_chosen = _one_category_each(books, book, snapshot * len(quoters) + quoter)
    return Standing(books, book, snapshot, quoter, is_chosen, quoters)


def _slots_of(timestamps: NDArray[np.int64], instants: NDArray[np.int64]) -> Indices:
    """How many instants lie before each timestamp. Most files are in time order, and need no search for each row."""
    if (timestamps[1:] < timestamps[:-1]).any():
        return np.searchsorted(instants, timestamps)
    ends = np.searchsorted(timestamps, instants, side="right")
    return np.repeat(np.arange(len(instants) + 1), np.diff(ends, prepend=0, append=len(timestamps)))


def _books(updates: Updates, chosen: Indices, numbers: Indices, count: int, least_decimals: int) -> Books:
    """From some updates and the number of each one's book, which ascend."""
    columns, lengths = updates.rows.columns, updates.lengths[chosen]
    rows, book = ranges(updates.starts[chosen], lengths), np.repeat(numbers, lengths)
    row_counts = order_counts = np.bincount(book, minlength=count)
    distinct, places, size_decimals = parsed(columns["size"], rows, least_decimals)
    sizes = distinct.take(places)
    if not distinct.all():
        has_size = sizes != 0
        rows, sizes, order_counts = rows[has_size], sizes[has_size], np.bincount(book[has_size], minlength=count)
    distinct, places, price_decimals = parsed(columns["price"], rows)
    prices, price_ranks = np.unique(distinct, return_inverse=True)
    side = columns["side"]
    is_offer = np.array([name != "bid" for name in side.values], dtype=bool).take(side.codes.take(rows))
    return Books(
        row_counts, running(order_counts), is_offer, price_ranks[places], sizes, prices, price_decimals, size_decimals
    )


def _one_category_each(books: Books, book: Indices, rivals: Indices) -> Mask:
    """Among equal `rivals`, a book with two sides wins, then the tightest, the largest, and the first by name."""
    count, none = len(books.row_counts), len(books.prices)
    owner = np.repeat(np.arange(count), np.diff(books.edges))
    best_bid, best_offer = np.full(count, -1), np.full(count, none)
    np.maximum.at(best_bid, owner, np.where(books.is_offer, -1, books.price_ranks))
    np.minimum.at(best_offer, owner, np.where(books.is_offer, books.price_ranks, none))
    bid, offer = best_bid[book], best_offer[book]
    two_sided = (bid >= 0) & (offer < none)
    prices = holding(2 * largest(books.prices), books.prices)
    spread = np.zeros(len(book), dtype=prices.dtype)
    spread[two_sided] = prices[offer[two_sided]] - prices[bid[two_sided]]
    volume = np.diff(running(holding(largest(books.sizes) * (len(owner) + 1), books.sizes))[books.edges])[book]
    # The sort is stable, and the entries are in the order of their categories' names.
    order = np.lexsort((-ranks(volume), ranks(spread), ~two_sided, rivals))
    is_chosen = np.zeros(len(book), dtype=bool)
    is_chosen[order[run_edges(rivals[order])[:-1]]] = True
    return is_chosen
