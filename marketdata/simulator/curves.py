"""Where a currency's curves stand on a day, in basis points. The levels are invented, in the style of 2026."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache

import numpy as np

from calculations.tenors import months
from marketdata.simulator.draws import Floats, uniforms

_PILLAR_YEARS = (0, 1, 2, 3, 5, 7, 10, 15, 20, 30, 50)


@dataclass(frozen=True)
class _Market:
    """The curves that a currency moves around, at the pillars, and how lively it is."""

    rates: tuple[int, ...]
    spreads: tuple[int, ...]
    volatility: float


_MARKETS = {
    "EUR": _Market(
        (208, 216, 227, 238, 257, 272, 292, 313, 321, 319, 298), (14, 14, 14, 13, 11, 9, 5, -2, -11, -24, -38), 0.85
    ),
    "GBP": _Market(
        (378, 364, 360, 363, 374, 388, 408, 434, 447, 453, 436), (2, 0, -6, -11, -20, -29, -42, -55, -66, -76, -80), 1.0
    ),
    "USD": _Market(
        (368, 349, 339, 340, 351, 364, 382, 404, 415, 413, 388),
        (-8, -12, -18, -22, -28, -35, -41, -53, -65, -70, -76),
        1.0,
    ),
    "CHF": _Market((-3, 0, 6, 14, 29, 43, 60, 78, 86, 85, 74), (8, 10, 13, 16, 21, 25, 29, 33, 35, 36, 36), 0.65),
}
_OTHER = _Market(
    (280, 285, 292, 300, 315, 328, 345, 362, 370, 370, 355), (5, 5, 4, 3, 1, -1, -4, -9, -14, -20, -25), 0.9
)

# Level, slope and curvature: the usual size of a day's move, in basis points.
_RATE_FACTORS = np.array([3.2, 1.5, 0.9])
_SPREAD_FACTORS = np.array([0.55, 0.35, 0.2])
_PERIODS = (1, 2, 4, 8, 16, 32, 64, 128)
_WEEKEND_DAY = 0.15  # of a weekday's movement
_LARGEST_BASIS_BP = 3.0
_LARGEST_HOURLY_BP = 0.6


def swap_rates(key: str, currency: str, tenors: Sequence[str], day: date, seed: int) -> Floats:
    market = _MARKETS.get(currency, _OTHER)
    factors = _factors("rates", currency, day, seed) * _RATE_FACTORS * market.volatility
    return _curve(market.rates, factors, tenors) + _basis(key)


def swap_spreads(currency: str, tenors: Sequence[str], day: date, seed: int) -> Floats:
    factors = _factors("spreads", currency, day, seed) * _SPREAD_FACTORS
    return _curve(_MARKETS.get(currency, _OTHER).spreads, factors, tenors)


def time_of_day_shift(currency: str, moment: datetime, seed: int) -> float:
    """Sets a currency's 11:00 and 12:00 fixings a little apart."""
    return float(2 * uniforms("hour", seed, currency, moment.isoformat())[0] - 1) * _LARGEST_HOURLY_BP


def _basis(key: str) -> float:
    """Keys that differ only in their fixing time measure the same swap."""
    return float(2 * uniforms("basis", re.sub(r"-[0-9]{4}$", "", key))[0] - 1) * _LARGEST_BASIS_BP


def _curve(pillars: Sequence[int], factors: Floats, tenors: Sequence[str]) -> Floats:
    years = np.array([months(tenor) / 12 for tenor in tenors])
    level, slope, curvature = factors
    curve: Floats = np.interp(np.log1p(years), np.log1p(_PILLAR_YEARS), pillars)
    # Policy anchors the short end, so it follows the level less.
    curve += level * (1 - 0.5 * np.exp(-years / 1.5))
    curve += slope * (0.6 - 1.4 * np.exp(-years / 7))
    curve += curvature * (years / 5 * np.exp(1 - years / 5) - 0.5)
    return curve


@lru_cache(maxsize=1024)
def _factors(curve: str, currency: str, day: date, seed: int) -> Floats:
    """Three paths that step like random walks of about 1 a day, yet stay in bounds and need no earlier day.

    Each is a sum of straight lines between random points, at spacings that double. Heights that grow with the root
    of the spacing give a random walk's moves, up to the longest spacing.
    """
    weeks, weekday = divmod(day.toordinal() - 1, 7)
    clock = weeks * (5 + 2 * _WEEKEND_DAY) + min(weekday, 4) + max(weekday - 4, 0) * _WEEKEND_DAY
    total = np.zeros(3)
    for period in _PERIODS:
        knot, part = divmod(clock / period, 1)
        before, after = (uniforms(curve, seed, currency, period, int(knot) + step)[:3] for step in (0, 1))
        total += (2 * (before + part * (after - before)) - 1) * period**0.5
    return total
