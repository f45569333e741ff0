"""Levels 1 and 2: take the snapshots, trim them and weight what remains."""

from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from math import lcm

from calculations.engines.waterfall.books import Book, Standing, standing_books
from calculations.engines.waterfall.parameters import WaterfallParameters
from calculations.engines.waterfall.snapshots import Fate, Snapshot, filled_sizes, take_snapshot
from calculations.instants import MILLISECOND, SECOND, nanoseconds
from calculations.results import Day, RowFate, Working
from calculations.rounding import fraction_text, ratio_text, scaled, trimmed
from calculations.rows import Rows
from calculations.seeds import snapshot_offset_ms


@dataclass(frozen=True)
class Sample:
    """One tenor at one level. It has a rate if enough snapshots remained."""

    working: Working
    row_fates: Counter[RowFate]
    rate: Fraction | None = None
    venues: tuple[str, ...] = ()
    largest_quoter: tuple[str, Fraction] | None = None


def sample_level(
    parameters: WaterfallParameters, day: Day, level: int, rows: Rows, tenors: list[str]
) -> dict[str, Sample]:
    start = nanoseconds(parameters.timetable(day.fixing_date).window_start)
    block_ms = parameters.block_seconds * 1000
    instants = [
        start
        + (block * block_ms + snapshot_offset_ms(day.seed, day.key, day.fixing_date, level, block, block_ms))
        * MILLISECOND
        for block in range(parameters.blocks)
    ]
    sizes = {tenor: f"{parameters.market_size(level, tenor):f}" for tenor in tenors}
    standing = standing_books(rows, instants, parameters.maximum_age_seconds * SECOND, sizes.values())
    return {tenor: _sample(parameters, level, tenor, sizes[tenor], instants, standing) for tenor in tenors}


def _sample(
    parameters: WaterfallParameters, level: int, tenor: str, size_text: str, instants: list[int], standing: Standing
) -> Sample:
    working: Working = {"level": str(level), "market_size": trimmed(size_text), "snapshots": []}
    books = standing.books.get(tenor, [])
    if not any(books):
        return Sample(working, Counter())
    size = scaled(size_text, standing.size_decimals)
    unit = size * 10**standing.price_decimals  # a side's cost over this is its weighted price
    snapshots = [take_snapshot(at_instant, size, dealer_to_client=level == 2) for at_instant in books]
    if totals := sorted(snapshot.total_cost for snapshot in snapshots if snapshot.fate is Fate.KEPT):
        low, high = _percentile(totals, parameters.lower_percentile), _percentile(totals, parameters.upper_percentile)
        snapshots = [_trim(snapshot, low, high) for snapshot in snapshots]
        working["bounds"] = [ratio_text(bound, 200 * unit) for bound in (low, high)]
    working["snapshots"] = [
        _describe(snapshot, instant, unit, standing) for snapshot, instant in zip(snapshots, instants, strict=True)
    ]
    kept = [snapshot for snapshot in snapshots if snapshot.fate is Fate.KEPT]
    enough = len(kept) >= parameters.minimum_snapshots
    fates = _row_fates(books, snapshots, enough)
    if not enough:
        return Sample(working, fates)

    widths = [snapshot.offer_cost - snapshot.bid_cost for snapshot in kept]
    common = lcm(*widths)
    weights = [common // width for width in widths]
    whole = sum(weights)
    rate = Fraction(sum(w * snapshot.total_cost for w, snapshot in zip(weights, kept, strict=True)), 2 * unit * whole)
    for entry, weight in zip((e for e in working["snapshots"] if e["fate"] == Fate.KEPT), weights, strict=True):
        entry["weight"] = ratio_text(100 * weight, whole, 2)
    shares = {quoter: filled / (2 * size * len(kept)) for quoter, filled in sorted(filled_sizes(kept, size).items())}
    working["unrounded"] = fraction_text(rate)
    working["shares"] = [
        {"venue": quoter.venue, "dealer": quoter.dealer, "share": fraction_text(100 * share, 2)}
        for quoter, share in shares.items()
    ]
    largest = max(shares, key=shares.__getitem__)
    name = f"{largest.dealer} on {largest.venue}" if largest.dealer else largest.venue
    return Sample(working, fates, rate, tuple(sorted({quoter.venue for quoter in shares})), (name, shares[largest]))


def _percentile(ascending: list[int], percent: int) -> int:
    """A hundred times the linearly interpolated percentile, which keeps it whole."""
    below, part = divmod((len(ascending) - 1) * percent, 100)
    return 100 * ascending[below] + (part and part * (ascending[below + 1] - ascending[below]))


def _trim(snapshot: Snapshot, low: int, high: int) -> Snapshot:
    if snapshot.fate is not Fate.KEPT or low <= 100 * snapshot.total_cost <= high:
        return snapshot
    return replace(snapshot, fate=Fate.LOW if 100 * snapshot.total_cost < low else Fate.HIGH)


def _describe(snapshot: Snapshot, instant: int, unit: int, standing: Standing) -> Working:
    def exact(amount: int, decimals: int) -> str:
        return trimmed(ratio_text(amount, 10**decimals, decimals)) if decimals else str(amount)

    entry: Working = {"at_ms": instant // MILLISECOND, "fate": snapshot.fate.value, "books": len(snapshot.books)}
    if snapshot.uncrossed_size:
        entry["uncrossed"] = exact(snapshot.uncrossed_size, standing.size_decimals)
    if snapshot.fate is Fate.CROSSED:
        entry["best"] = [exact(ladder[0][0], standing.price_decimals) for ladder in (snapshot.bids, snapshot.offers)]
    elif snapshot.fate is Fate.THIN:
        entry["depth"] = [
            exact(sum(size for _, size in ladder), standing.size_decimals)
            for ladder in (snapshot.bids, snapshot.offers)
        ]
    elif snapshot.fate is not Fate.EMPTY:
        entry["vwb"] = ratio_text(snapshot.bid_cost, unit)
        entry["vwo"] = ratio_text(snapshot.offer_cost, unit)
        entry["vwamp"] = ratio_text(snapshot.total_cost, 2 * unit)
    return entry


def _row_fates(books: list[list[Book]], snapshots: list[Snapshot], enough: bool) -> Counter[RowFate]:
    """A book that stood at several snapshots takes the best of its fates."""
    fate_of = {book: RowFate.OTHER_CATEGORY for at_instant in books for book in at_instant}
    fate_of |= {book: RowFate.DROPPED_SNAPSHOT for snapshot in snapshots for book in snapshot.books}
    best = RowFate.USED if enough else RowFate.LEVEL_FAILED
    fate_of |= {book: best for snapshot in snapshots if snapshot.fate is Fate.KEPT for book in snapshot.books}
    fates: Counter[RowFate] = Counter()
    for book, fate in fate_of.items():
        fates[fate] += book.rows
    return fates
