"""One snapshot: merge the books and fill the market size. All arithmetic is in whole numbers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction

from calculations.engines.waterfall.books import Book, Order, Quoter

Ladder = list[Order]  # the total size at each price, best first


class Fate(StrEnum):
    KEPT = "kept"
    EMPTY = "empty"
    CROSSED = "crossed"
    THIN = "thin"
    LOW = "low"
    HIGH = "high"


@dataclass(frozen=True, slots=True)
class Snapshot:
    """A side's cost is the sum of price times size over its fill: its weighted price times the market size."""

    books: Sequence[Book]
    bids: Ladder
    offers: Ladder
    uncrossed_size: int
    fate: Fate
    bid_cost: int = 0
    offer_cost: int = 0

    @property
    def total_cost(self) -> int:
        return self.bid_cost + self.offer_cost


def take_snapshot(books: Sequence[Book], market_size: int, dealer_to_client: bool) -> Snapshot:
    if dealer_to_client:
        books = _one_category_each(books)
    bids = _ladder((book.bids for book in books), highest_first=True)
    offers = _ladder((book.offers for book in books), highest_first=False)
    if not bids and not offers:
        return Snapshot(books, bids, offers, 0, Fate.EMPTY)
    uncrossed = 0
    while bids and offers and bids[0][0] >= offers[0][0]:
        if not dealer_to_client:
            return Snapshot(books, bids, offers, 0, Fate.CROSSED)
        size = min(bids[0][1], offers[0][1])
        uncrossed += size
        for ladder in (bids, offers):
            price, available = ladder[0]
            ladder[:1] = [(price, available - size)] if available > size else []
    bid_cost, offer_cost = _cost(bids, market_size), _cost(offers, market_size)
    if bid_cost is None or offer_cost is None:
        return Snapshot(books, bids, offers, uncrossed, Fate.THIN)
    return Snapshot(books, bids, offers, uncrossed, Fate.KEPT, bid_cost, offer_cost)


def filled_sizes(snapshots: Iterable[Snapshot], market_size: int) -> dict[Quoter, Fraction]:
    """The size that each quoter filled. Quoters at one price share its fill in proportion to their sizes."""
    parts: dict[tuple[Quoter, int], int] = {}  # numerators by denominator, as adding fractions is slow
    for snapshot in snapshots:
        for ladder, side in ((snapshot.bids, "bids"), (snapshot.offers, "offers")):
            taken = dict(_fill(ladder, market_size))
            shown = dict.fromkeys(taken, 0)
            orders: list[tuple[Quoter, int, int]] = [
                (book.quoter, price, size)
                for book in snapshot.books
                for price, size in getattr(book, side)
                if price in taken
            ]
            for _, price, size in orders:
                shown[price] += size
            for quoter, price, size in orders:
                key, part = (quoter, 1), size
                if taken[price] != shown[price]:
                    key, part = (quoter, shown[price]), size * taken[price]
                parts[key] = parts.get(key, 0) + part
    filled: dict[Quoter, Fraction] = {}
    for (quoter, denominator), numerator in parts.items():
        filled[quoter] = filled.get(quoter, 0) + Fraction(numerator, denominator)
    return filled


def _one_category_each(books: Sequence[Book]) -> list[Book]:
    chosen: dict[Quoter, Book] = {}
    for book in books:
        rival = chosen.get(book.quoter)
        if rival is None or _rank(book) < _rank(rival):
            chosen[book.quoter] = book
    return list(chosen.values())


def _rank(book: Book) -> tuple[bool, int, int, str]:
    one_sided = not (book.bids and book.offers)
    spread = 0 if one_sided else min(book.offers)[0] - max(book.bids)[0]
    return one_sided, spread, -sum(size for _, size in book.bids + book.offers), book.client_category


def _ladder(sides: Iterable[list[Order]], highest_first: bool) -> Ladder:
    sizes: dict[int, int] = {}
    for orders in sides:
        for price, size in orders:
            sizes[price] = sizes.get(price, 0) + size
    return sorted(sizes.items(), reverse=highest_first)


def _fill(ladder: Ladder, market_size: int) -> Ladder:
    """The orders that fill the size, the last in part; none if the ladder is too thin."""
    wanted = market_size
    for at, (price, size) in enumerate(ladder):
        if size >= wanted:
            return [*ladder[:at], (price, wanted)]
        wanted -= size
    return []


def _cost(ladder: Ladder, market_size: int) -> int | None:
    fill = _fill(ladder, market_size)
    return sum([price * size for price, size in fill]) if fill else None
