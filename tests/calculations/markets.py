"""Small quote markets on coarse grids, where ties are common, timed at the edges that the rules draw."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from hypothesis import strategies as st

from tests.calculations.strategies import draw_clock, generators, number_text
from tests.calculations.twins import waterfall as twin
from tests.calculations.twins.conventions import SECOND, window

KEY = "test-rate"
OWNERS = {
    1: [("venue-a", "", ""), ("venue-b", "", ""), ("venue-b", "", "members")],
    2: [
        ("d2c-a", "north", "funds"),
        ("d2c-a", "north", "banks"),
        ("d2c-a", "north", ""),
        ("d2c-a", "south", "banks"),
        ("d2c-b", "north", "funds"),
    ],
}
CURVES = [["5Y"], ["1Y", "2Y", "3Y"], ["4Y", "5Y", "6Y", "7Y"], ["6M", "18M", "30M"], ["10Y", "12Y", "14Y"]]


@dataclass
class Market:
    given: dict  # only what differs from the defaults, so that the defaults are compared too
    day: date
    seed: bytes
    quotes: list
    yesterday: dict

    @property
    def rules(self):
        return twin.DEFAULTS | self.given


@st.composite
def markets(draw):
    rng = draw(generators)
    day, given = draw_clock(rng)
    given |= _rules(rng)
    market = Market(given, day, draw(st.binary(min_size=32, max_size=32)), [], {})
    rules = market.rules
    centre = rng.choice([0, 0, -1, 5, -1095, 5000, -3, 8081])
    tenors = list(rules["standard_market_size"])
    for at, tenor in enumerate(tenors):
        if not (at == 1 and rng.random() < 0.6):  # a gap for Level 3 to fill
            for level in rng.choice([(1,), (2,), (1, 2), (1, 2)]):
                market.quotes += _quotes(rng, market, tenor, level, centre)
        if rng.random() < 0.95:
            level = rng.choice(["1", "2"] * 8 + ["3", "judgement", "none"])
            value = Decimal(centre // 2 + rng.randint(-3, 3)).scaleb(-rules["decimals"])
            market.yesterday[tenor] = (None if level == "none" else value, level)
    start, end = window(rules, day)
    first = start - rules["maximum_age_seconds"] * SECOND
    for at in rng.sample([first - 1, first, start, end - 1, end, end - 3600 * SECOND, end + 3600 * SECOND], 3):
        market.quotes += _book(rng, rules, at, rng.choice(OWNERS[1] + OWNERS[2]), rng.choice([*tenors, "40Y"]), centre)
    return market


def _rules(rng):
    tenors = rng.choice(CURVES)
    rules = {"standard_market_size": {tenor: rng.choice(["10", "10", "20", "7.5", "12.125"]) for tenor in tenors}}
    if rng.random() < 0.9:
        rules |= {"blocks": rng.choice([1, 3, 4, 5, 6, 9]), "block_seconds": rng.choice([1, 5])}
        rules["minimum_snapshots"] = rng.randint(1, (rules["blocks"] + 1) // 2)
    for name, others in {
        "unit": ["bp"],
        "decimals": [0, 2, 5],
        "levels": [[1], [2, 3], [2, 3], [1, 2], [1, 3]],
        "level_2_market_size": [{tenors[0]: "5"}, {tenors[-1]: "25"}],
        "maximum_age_seconds": [0, 2, 5, 7],
        "lower_percentile": [0, 10, 50],
        "upper_percentile": [50, 90, 100],
        "neighbour_months": [24],
    }.items():
        if rng.random() < 0.25:
            rules[name] = rng.choice(others)
    return rules


def _quotes(rng, market, tenor, level, centre):
    rules = market.rules
    instants = twin.instants(rules, KEY, market.day, market.seed, level)
    age = rules["maximum_age_seconds"] * SECOND
    activity = rng.choice([0, 0.3, 0.9])
    quotes = []
    for owner in rng.sample(OWNERS[level], rng.randint(1, 3)):
        times = {rng.choice([instants[0], instants[0] - age, instants[-1] - age, instants[-1] - age - 1])}
        times |= {at + rng.choice([0, 0, 1, -1, -SECOND // 2]) for at in instants if rng.random() < activity}
        for at in sorted(times):
            quotes += _book(rng, rules, at, owner, tenor, centre)
    return quotes


def _book(rng, rules, at, owner, tenor, centre):
    """Prices are in halves of the last published decimal."""
    kind = rng.choice(["plain"] * 9 + ["deep"] * 6 + ["away", "away", "cleared", "bid", "offer"])
    if kind == "cleared":
        return [twin.Quote(at, *owner, tenor, "bid", rng.choice(["", "0"]), rng.choice(["0", "0.0"]))]
    mid = centre + (rng.choice([-4, -3, 3, 4]) if kind == "away" else rng.randint(-1, 1))
    quotes = []
    for side, sign in (("bid", -1), ("offer", 1)):
        if kind in ("bid", "offer") and kind != side:
            continue
        orders = [(2, "20")]
        if kind == "deep":
            orders = [(rng.randint(1, 4), rng.choice(["0", "2.5", "5", "10", "10.0"])) for _ in range(3)]
        for away, size in orders:
            price = number_text(rng, 5 * (mid + sign * away), rules["decimals"] + 1)
            quotes.append(twin.Quote(at, *owner, tenor, side, price, size))
    return quotes
