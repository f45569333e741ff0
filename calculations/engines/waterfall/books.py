"""Finds, among any number of rows, the few books that stand at the snapshots."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from calculations.rounding import decimals_of, scaled
from calculations.rows import Rows

COLUMNS = ("venue", "dealer", "client_category", "tenor", "side", "price", "size")
_NEVER = np.iinfo(np.int64).min
_DENSE_LIMIT = 100_000

Order = tuple[int, int]  # price and size, in whole units of `Standing`'s decimals


class Quoter(NamedTuple):
    venue: str
    dealer: str


@dataclass(eq=False, slots=True)
class Book:
    quoter: Quoter
    client_category: str
    timestamp: int
    rows: int = 0
    bids: list[Order] = field(default_factory=list)
    offers: list[Order] = field(default_factory=list)


@dataclass(frozen=True)
class Standing:
    """For each tenor, the books that count at each instant."""

    books: dict[str, list[list[Book]]]
    price_decimals: int
    size_decimals: int


def standing_books(rows: Rows, instants: Sequence[int], maximum_age: int, market_sizes: Iterable[str]) -> Standing:
    """The instants ascend. Sizes get enough decimals for the market sizes to be whole too."""
    slots = len(instants) + 1
    chosen, cells = _last_in_each_slot(rows, instants)
    prices, sizes = rows["price"].cells(chosen), rows["size"].cells(chosen)
    price_decimals = max(map(decimals_of, set(prices)), default=0)
    size_decimals = max(map(decimals_of, {*sizes, *market_sizes}), default=0)
    price_of = {text: scaled(text, price_decimals) for text in set(prices) if text}
    size_of = {text: scaled(text, size_decimals) for text in set(sizes)}

    distinct, first = np.unique(cells, return_index=True)
    heads = chosen[first]
    names = (rows[name].cells(heads) for name in ("tenor", "venue", "dealer", "client_category"))
    books: dict[int, Book] = {}
    series: dict[tuple[str, int], dict[int, Book]] = {}
    for cell, timestamp, tenor, venue, dealer, category in zip(
        distinct.tolist(), rows.timestamps[heads].tolist(), *names, strict=True
    ):
        books[cell] = Book(Quoter(venue, dealer), category, timestamp)
        series.setdefault((tenor, cell // slots), {})[cell % slots] = books[cell]
    for cell, side, price, size in zip(cells.tolist(), rows["side"].cells(chosen), prices, sizes, strict=True):
        book = books[cell]
        book.rows += 1
        if amount := size_of[size]:
            (book.bids if side == "bid" else book.offers).append((price_of[price], amount))

    standing: dict[str, list[list[Book]]] = {}
    for (tenor, _), by_slot in series.items():
        at_instants = standing.setdefault(tenor, [[] for _ in instants])
        latest = None
        for slot, instant in enumerate(instants):
            latest = by_slot.get(slot, latest)
            if latest and instant - latest.timestamp <= maximum_age:
                at_instants[slot].append(latest)
    return Standing(standing, price_decimals, size_decimals)


def _last_in_each_slot(rows: Rows, instants: Sequence[int]) -> tuple[NDArray[np.intp], NDArray[np.int64]]:
    """The rows of each quoter's last book between one instant and the next, and the cell of each.

    A cell numbers a series (tenor, venue, dealer and category) and a slot. No row is sorted.
    """
    slots = len(instants) + 1
    cells, span = np.zeros(len(rows), dtype=np.int64), 1
    for name in ("tenor", "venue", "dealer", "client_category"):
        column = rows[name]
        if len(column.values) > 1:
            cells *= len(column.values)
            cells += column.codes
            span *= len(column.values)
        if span > _DENSE_LIMIT:
            distinct, cells = np.unique(cells, return_inverse=True)
            span = len(distinct)
    cells *= slots
    cells += _slots_of(rows.timestamps, instants)
    latest = np.full(span * slots, _NEVER)
    np.maximum.at(latest, cells, rows.timestamps)
    latest[slots - 1 :: slots] = _NEVER  # rows after the last instant stand at none
    chosen = np.flatnonzero(latest.take(cells) == rows.timestamps)
    return chosen, cells[chosen]


def _slots_of(timestamps: NDArray[np.int64], instants: Sequence[int]) -> NDArray[np.integer]:
    """How many instants lie before each timestamp. Most files are in time order, and need no search for each row."""
    if (timestamps[1:] < timestamps[:-1]).any():
        return np.searchsorted(np.array(instants, dtype=np.int64), timestamps)
    ends = np.searchsorted(timestamps, np.array(instants, dtype=np.int64), side="right")
    return np.repeat(np.arange(len(instants) + 1, dtype=np.int16), np.diff([0, *ends, len(timestamps)]))
