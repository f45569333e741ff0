"""Order books and dealer quotes, in the quotes layout."""

from dataclasses import dataclass
from decimal import Decimal
from math import ceil

import numpy as np

from calculations.engines.waterfall.parameters import WaterfallParameters
from calculations.tenors import months
from marketdata.simulator.draws import Floats, Whole
from marketdata.simulator.quoters import DEALERS, ORDER_BOOKS, QUOTERS, TICK_BP
from marketdata.simulator.scene import Scene
from marketdata.simulator.script import Fault, Script, write_script
from marketdata.simulator.writing import csv_file, decimal_texts

HEADER = "timestamp,venue,tenor,side,price,size,dealer,client_category"

_LEVELS = max(len(quoter.depth) for quoter in QUOTERS)
_DEPTH = np.array([quoter.depth + (0.0,) * (_LEVELS - len(quoter.depth)) for quoter in QUOTERS])
_THIN_DEPTH = (0.09,) + (0.0,) * (_LEVELS - 1)  # all quoters of a level together fall short of the market size
_HALF_SPREADS = np.array([quoter.half_spread_bp for quoter in QUOTERS])
_IS_DEALER = np.array([bool(quoter.dealer) for quoter in QUOTERS], dtype=np.int64)
_LEAN_BP = 0.04  # how far a quoter's idea of the mid may be from the true one
_OFF_MARKET_BP = 2.0
_LONGEST_LEAD_MS = 8000
_MOST_REFRESHES = 500


@dataclass(frozen=True)
class _Books:
    """When each book is sent, for which tenor and by whom, in order of time."""

    times: Whole
    tenors: Whole
    quoters: Whole


def quotes_file(parameters: WaterfallParameters, scene: Scene) -> bytes:
    script = write_script(parameters, scene)
    if not script.books.any():
        return csv_file(HEADER, _cleared_books(parameters, scene))
    books = _schedule(parameters, scene, script)
    ticks, depths = _price(parameters, scene, script, books)
    book, side, level = np.nonzero(depths)
    tick = Decimal(TICK_BP) / parameters.basis_points_per_unit
    prices = decimal_texts(ticks[book, side, level], tick)
    sizes = _sizes(parameters, books.tenors[book], books.quoters[book], depths[book, side, level])

    quoters = [QUOTERS[at] for at in books.quoters.tolist()]
    heads = [
        f"{timestamp},{quoter.venue},{parameters.tenors[tenor]}"
        for timestamp, quoter, tenor in zip(scene.timestamps(books.times), quoters, books.tenors.tolist(), strict=True)
    ]
    tails = [f"{quoter.dealer},{quoter.client_category}" for quoter in quoters]
    rows = zip(book.tolist(), side.tolist(), prices, sizes, strict=True)
    lines = [f"{heads[at]},{'offer' if offer else 'bid'},{price},{size},{tails[at]}" for at, offer, price, size in rows]
    return csv_file(HEADER, lines)


def _lead_ms(parameters: WaterfallParameters) -> int:
    return max(1, min(_LONGEST_LEAD_MS, parameters.maximum_age_seconds * 500))


def _schedule(parameters: WaterfallParameters, scene: Scene, script: Script) -> _Books:
    """Each quoter opens just before the window, then updates once in each of so many equal parts of it."""
    wanted = script.books.ravel()  # a stream is one quoter's books for one tenor
    streams = np.flatnonzero(wanted)
    # Two updates are less than two parts apart, so with this many no book grows too old.
    refreshes = min(ceil(2 * parameters.window_seconds / max(parameters.maximum_age_seconds, 1)), _MOST_REFRESHES)
    counts = np.maximum((wanted[streams] - 1 + scene.rng.random(len(streams))).astype(np.int64), refreshes)
    part = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    updates = (part + scene.rng.random(len(part))) / np.repeat(counts, counts) * scene.window_ms
    openings = -1 - scene.rng.integers(_lead_ms(parameters), size=len(streams))
    turns = [
        moment * len(wanted) + episode.tenor * len(QUOTERS) + quoter
        for episode in script.episodes
        for moment in (episode.start, episode.end)
        if 0 <= moment < scene.window_ms
        for quoter in episode.quoters
    ]
    # Two books of one stream at one instant would be read as one, so only distinct pairs are kept.
    pairs = (openings * len(wanted) + streams, updates.astype(np.int64) * len(wanted) + np.repeat(streams, counts))
    times, stream = np.divmod(np.unique(np.concatenate((*pairs, np.array(turns, dtype=np.int64)))), len(wanted))
    return _Books(times, *np.divmod(stream, len(QUOTERS)))


def _price(parameters: WaterfallParameters, scene: Scene, script: Script, books: _Books) -> tuple[Whole, Floats]:
    """Prices in ticks and depths in market sizes, by book, side and level. A depth of 0 is no order."""
    if script.still:
        draws = scene.rng.random((*script.books.shape, 4, _LEVELS))[books.tenors, books.quoters]
        mids = scene.mids(books.tenors, np.zeros_like(books.times))
    else:
        draws = scene.rng.random((len(books.times), 4, _LEVELS))
        mids = scene.mids(books.tenors, books.times)
    size_draws, gap_draws, lean, width = draws[:, :2], draws[:, 2], draws[:, 3, 0], draws[:, 3, 1]
    mids += _LEAN_BP * (2 * lean - 1)
    depths = _DEPTH[books.quoters]
    for episode in script.episodes:
        struck = (books.tenors == episode.tenor) & (books.times >= episode.start) & (books.times < episode.end)
        struck &= (books.quoters >= episode.quoters.start) & (books.quoters < episode.quoters.stop)
        if episode.fault is Fault.THIN:
            depths[struck] = _THIN_DEPTH
        else:
            mids[struck] += _OFF_MARKET_BP if episode.fault is Fault.HIGH else -_OFF_MARKET_BP

    long_end = np.array([1 + 0.3 * min(months(tenor) / 360, 1) for tenor in parameters.tenors])
    half_spreads = _HALF_SPREADS[books.quoters] * long_end[books.tenors] * (1 + 0.3 * width)
    gaps = (1 + 3 * gap_draws).astype(np.int64)
    behind = gaps.cumsum(axis=1) - gaps[:, :1]
    bids = np.floor((mids - half_spreads) / float(TICK_BP)).astype(np.int64)[:, None] - behind
    offers = np.ceil((mids + half_spreads) / float(TICK_BP)).astype(np.int64)[:, None] + behind
    return np.stack((bids, offers), axis=1), depths[:, None] * (0.6 + 0.8 * size_draws)


def _sizes(parameters: WaterfallParameters, tenors: Whole, quoters: Whole, depths: Floats) -> list[str]:
    """Depths in whole lots, a lot being a round number of at most a tenth of the market size."""
    market_sizes = [[parameters.market_size(level, tenor) for level in (1, 2)] for tenor in parameters.tenors]
    lots = [[_lot(size) for size in pair] for pair in market_sizes]
    step = Decimal(1).scaleb(min(0, *(lot.adjusted() for pair in lots for lot in pair)))
    at = (tenors, _IS_DEALER[quoters])
    lot = np.array(lots, dtype=np.float64)[at]
    whole_lots = np.maximum(np.rint(depths * np.array(market_sizes, dtype=np.float64)[at] / lot), 1)
    return decimal_texts(np.rint(whole_lots * lot / float(step)).astype(np.int64), step)


def _lot(market_size: Decimal) -> Decimal:
    power = Decimal(1).scaleb(market_size.adjusted() - 1)
    return 5 * power if market_size >= 50 * power else power


def _cleared_books(parameters: WaterfallParameters, scene: Scene) -> list[str]:
    """Everyone withdraws just before the window opens."""
    quoters = ORDER_BOOKS if 1 in parameters.levels else DEALERS
    tenors = np.arange(len(parameters.tenors))
    ticks = np.rint(scene.mids(tenors, np.zeros_like(tenors)) / float(TICK_BP)).astype(np.int64)
    prices = decimal_texts(ticks, Decimal(TICK_BP) / parameters.basis_points_per_unit)
    times = np.sort(-1 - scene.rng.integers(_lead_ms(parameters), size=len(quoters)))
    return [
        f"{timestamp},{quoter.venue},{tenor},bid,{price},0,{quoter.dealer},{quoter.client_category}"
        for timestamp, quoter in zip(scene.timestamps(times), quoters, strict=True)
        for tenor, price in zip(parameters.tenors, prices, strict=True)
    ]
