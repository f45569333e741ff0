"""What a level records beside its rates: each snapshot, each quoter's share and each row's fate."""

from collections import Counter
from fractions import Fraction
from math import lcm
from typing import NamedTuple

import numpy as np

from calculations.engines.waterfall.sampling import Sample
from calculations.engines.waterfall.snapshots import CROSSED, EMPTY, FATES, KEPT, THIN
from calculations.instants import MILLISECOND
from calculations.results import RowFate, Working
from calculations.rounding import fraction_text, ratio_text, trimmed
from calculations.wholes import holding, ratio_texts

_WORST_FIRST = (RowFate.OTHER_CATEGORY, RowFate.DROPPED_SNAPSHOT, RowFate.LEVEL_FAILED, RowFate.USED)


class Attempt(NamedTuple):
    working: Working
    largest_quoter: tuple[str, Fraction] | None = None


def attempts_of(sample: Sample) -> list[Attempt]:
    """One for each tenor."""
    blocks, quoters, attempts = len(sample.instants), sample.standing.quoters, []
    units = [size * 10**sample.standing.books.price_decimals for size in sample.sizes]
    entries, bounds = _entries(sample, units), sample.bounds.tolist()
    for at, (average, (filled, denominator)) in enumerate(zip(sample.averages, _filled_sizes(sample), strict=True)):
        own = entries[at * blocks : (at + 1) * blocks]
        working: Working = {"level": str(sample.level), "market_size": trimmed(sample.size_texts[at])}
        working["snapshots"] = own if any(entry["books"] for entry in own) else []
        if any("vwamp" in entry for entry in own):
            working["bounds"] = [ratio_text(bound, 200 * units[at]) for bound in bounds[at]]
        if average is None:
            attempts.append(Attempt(working))
            continue
        whole = sum(average.weights)
        for block, weight in zip((sample.fates[at] == KEPT).nonzero()[0].tolist(), average.weights, strict=True):
            own[block]["weight"] = ratio_text(100 * weight, whole, 2)
        denominator *= 2 * sample.sizes[at] * len(average.weights)
        working["unrounded"] = fraction_text(average.rate)
        working["shares"] = [
            {"venue": quoters[by].venue, "dealer": quoters[by].dealer, "share": ratio_text(100 * size, denominator, 2)}
            for by, size in filled.items()
        ]
        largest = max(filled, key=filled.__getitem__)
        venue, dealer = quoters[largest]
        name = f"{dealer} on {venue}" if dealer else venue
        attempts.append(Attempt(working, (name, Fraction(filled[largest], denominator))))
    return attempts


def row_fates_of(sample: Sample) -> Counter[RowFate]:
    """Of the books that stood. One that stood at several snapshots takes the best of its fates."""
    standing = sample.standing
    has_rate = np.array([average is not None for average in sample.averages])
    of_snapshot = np.where(sample.fates == KEPT, 2 + has_rate[:, None], 1)
    best = np.full(len(standing.books.row_counts), -1)
    np.maximum.at(best, standing.book, of_snapshot.take(standing.snapshot) * standing.is_chosen)
    return Counter({fate: int(standing.books.row_counts[best == at].sum()) for at, fate in enumerate(_WORST_FIRST)})


def _entries(sample: Sample, units: list[int]) -> list[Working]:
    standing, snapshots, fates = sample.standing, sample.snapshots, sample.fates.ravel()
    price_decimals, size_decimals = standing.books.price_decimals, standing.books.size_decimals
    times = [instant // MILLISECOND for instant in sample.instants] * len(sample.tenors)
    counts = np.bincount(standing.snapshot[standing.is_chosen], minlength=len(fates)).tolist()
    names = [fate.value for fate in FATES]
    entries: list[Working] = [
        {"at_ms": time, "fate": names[fate], "books": count}
        for time, fate, count in zip(times, fates.tolist(), counts, strict=True)
    ]
    for at in np.flatnonzero(snapshots.uncrossed).tolist():
        entries[at]["uncrossed"] = _exact(int(snapshots.uncrossed[at]), size_decimals)
    for at in np.flatnonzero(fates == CROSSED).tolist():
        entries[at]["best"] = [_exact(price, price_decimals) for price in snapshots.best[at].tolist()]
    for at in np.flatnonzero(fates == THIN).tolist():
        entries[at]["depth"] = [_exact(size, size_decimals) for size in snapshots.depths[at].tolist()]
    priced = np.flatnonzero((fates != EMPTY) & (fates != CROSSED) & (fates != THIN))
    unit = holding(2 * max(units), np.array(units, dtype=object))[priced // len(sample.instants)]
    bids, offers = snapshots.costs[priced].T
    texts = (ratio_texts(bids, unit), ratio_texts(offers, unit), ratio_texts(bids + offers, 2 * unit))
    for at, vwb, vwo, vwamp in zip(priced.tolist(), *texts, strict=True):
        entry = entries[at]
        entry["vwb"], entry["vwo"], entry["vwamp"] = vwb, vwo, vwamp
    return entries


def _exact(amount: int, decimals: int) -> str:
    return trimmed(ratio_text(amount, 10**decimals, decimals))


def _filled_sizes(sample: Sample) -> list[tuple[dict[int, int], int]]:
    """For each tenor, the size that each quoter filled, over one denominator, as adding fractions is slow."""
    fills, shape = sample.snapshots.fills, (len(sample.tenors), len(sample.standing.quoters))
    is_kept, tenor = sample.fates.take(fills.snapshot) == KEPT, fills.snapshot // len(sample.instants)
    is_whole = fills.taken == fills.shown
    whole, part = np.flatnonzero(is_kept & is_whole), np.flatnonzero(is_kept & ~is_whole)
    sums = np.zeros(shape[0] * shape[1], dtype=fills.size.dtype)
    np.add.at(sums, tenor[whole] * shape[1] + fills.quoter[whole], fills.size[whole])
    edges = np.searchsorted(tenor[part], np.arange(shape[0] + 1)).tolist()
    columns = [column[part].tolist() for column in (fills.quoter, fills.size, fills.taken, fills.shown)]
    found = []
    for at, wholes in enumerate(sums.reshape(shape).tolist()):
        parts = [column[edges[at] : edges[at + 1]] for column in columns]
        common = lcm(*set(parts[-1]))
        filled = [size * common for size in wholes]
        for quoter, size, taken, shown in zip(*parts, strict=True):
            filled[quoter] += size * taken * (common // shown)
        found.append(({quoter: size for quoter, size in enumerate(filled) if size}, common))
    return found
