import hmac
from collections import Counter, namedtuple
from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil, floor

from tests.calculations.twins.conventions import SECOND, mean, rounded, window

Quote = namedtuple("Quote", "timestamp venue dealer client_category tenor side price size")

DEFAULTS = {
    "blocks": 24,
    "block_seconds": 5,
    "decimals": 3,
    "levels": [1, 2, 3],
    "level_2_market_size": {},
    "maximum_age_seconds": 300,
    "lower_percentile": 25,
    "upper_percentile": 75,
    "minimum_snapshots": 6,
    "neighbour_months": 12,
}


@dataclass
class Snapshot:
    instant: int
    standing: list  # the rows of every book that counts
    chosen: list  # those left after the choice of categories
    fate: str = "kept"
    vwb: Fraction = None
    vwo: Fraction = None
    uncrossed: Fraction = 0
    filled: Counter = field(default_factory=Counter)

    @property
    def vwamp(self):
        return (self.vwb + self.vwo) / 2


@dataclass
class Result:
    level: str = "none"
    unrounded: Fraction = None
    snapshots: dict = field(default_factory=dict)  # by level tried
    bounds: dict = field(default_factory=dict)
    shares: dict = field(default_factory=dict)


def instants(rules, key, day, seed, level):
    start, _ = window(rules, day)
    length = rules["block_seconds"] * 1000
    found = []
    for block in range(rules["blocks"]):
        digest = hmac.new(seed, f"{key}|{day:%Y-%m-%d}|{level}|{block}".encode(), "sha256").hexdigest()
        found.append(start + (block * length + int(digest[:16], 16) % length) * 10**6)
    return found


def standing_rows(rules, quotes, instant):
    standing = []
    for owner in {(q.venue, q.dealer, q.client_category) for q in quotes}:
        sent = [q for q in quotes if (q.venue, q.dealer, q.client_category) == owner and q.timestamp <= instant]
        latest = max((q.timestamp for q in sent), default=None)
        if sent and instant - latest <= rules["maximum_age_seconds"] * SECOND:
            standing += [q for q in sent if q.timestamp == latest]
    return standing


def orders(quotes, side):
    """Price and size of each order, best first."""
    found = [[Fraction(q.price), Fraction(q.size)] for q in quotes if q.side == side and Fraction(q.size) > 0]
    return sorted(found, reverse=side == "bid")


def ranking(quotes, venue, dealer):
    """A dealer's categories, best first, as spread, volume negated and name."""
    own = [q for q in quotes if (q.venue, q.dealer) == (venue, dealer)]
    ranks = []
    for category in {q.client_category for q in own}:
        book = [q for q in own if q.client_category == category]
        bids, offers = orders(book, "bid"), orders(book, "offer")
        spread = offers[0][0] - bids[0][0] if bids and offers else float("inf")
        ranks.append((spread, -sum(Fraction(q.size) for q in book), category))
    return sorted(ranks)


def fill(side_orders, size):
    taken = Counter()
    for price, available in side_orders:
        if taken.total() < size:
            taken[price] += min(available, size - taken.total())
    return taken


def take_snapshot(rules, quotes, instant, level, size):
    chosen = standing = standing_rows(rules, quotes, instant)
    if level == 2:
        best = {quoter: ranking(standing, *quoter)[0][2] for quoter in {(q.venue, q.dealer) for q in standing}}
        chosen = [q for q in standing if q.client_category == best[q.venue, q.dealer]]
    snapshot = Snapshot(instant, standing, chosen)
    bids, offers = orders(chosen, "bid"), orders(chosen, "offer")
    while level == 2 and bids and offers and bids[0][0] >= offers[0][0]:
        smaller = min(bids[0][1], offers[0][1])
        bids[0][1] -= smaller
        offers[0][1] -= smaller
        snapshot.uncrossed += smaller
        bids, offers = [o for o in bids if o[1]], [o for o in offers if o[1]]
    bought, sold = fill(bids, size), fill(offers, size)
    if not any(Fraction(q.size) for q in chosen):
        snapshot.fate = "empty"
    elif bids and offers and bids[0][0] >= offers[0][0]:
        snapshot.fate = "crossed"
    elif bought.total() < size or sold.total() < size:
        snapshot.fate = "thin"
    else:
        snapshot.vwb = sum(price * amount for price, amount in bought.items()) / size
        snapshot.vwo = sum(price * amount for price, amount in sold.items()) / size
        for side, taken in (("bid", bought), ("offer", sold)):
            live = [q for q in chosen if q.side == side and Fraction(q.size)]
            for price, amount in taken.items():
                there = [q for q in live if Fraction(q.price) == price]
                for q in there:
                    snapshot.filled[q.venue, q.dealer] += (
                        amount * Fraction(q.size) / sum(Fraction(o.size) for o in there)
                    )
    return snapshot


def percentile(values, percent):
    values = sorted(values)
    rank = Fraction(percent, 100) * (len(values) - 1)
    return values[floor(rank)] + (rank - floor(rank)) * (values[ceil(rank)] - values[floor(rank)])


def observe(rules, result, quotes, times, level, size):
    snapshots = result.snapshots[level] = [take_snapshot(rules, quotes, instant, level, size) for instant in times]
    if liquid := [s for s in snapshots if s.fate == "kept"]:
        mids = [s.vwamp for s in liquid]
        low, high = result.bounds[level] = [percentile(mids, rules[f"{end}_percentile"]) for end in ("lower", "upper")]
        for s in liquid:
            s.fate = "low" if s.vwamp < low else "high" if s.vwamp > high else "kept"
    kept = [s for s in snapshots if s.fate == "kept"]
    if len(kept) >= rules["minimum_snapshots"]:
        result.level = str(level)
        result.unrounded = sum(s.vwamp / (s.vwo - s.vwb) for s in kept) / sum(1 / (s.vwo - s.vwb) for s in kept)
        filled = sum((s.filled for s in kept), Counter())
        result.shares = {quoter: amount / filled.total() for quoter, amount in filled.items()}


def length_of(tenor):
    return int(tenor[:-1]) * {"Y": 12, "M": 1}[tenor[-1]]


def interpolate(rules, results, yesterday, tenor):
    def before(name):
        value, level = yesterday.get(name, (None, "none"))
        return Fraction(value) if level in ("1", "2") else None

    moves = [
        rounded(result.unrounded, rules["decimals"]) - before(name)
        for name, result in results.items()
        if abs(length_of(name) - length_of(tenor)) == rules["neighbour_months"]
        and result.level in ("1", "2")
        and before(name) is not None
    ]
    if len(moves) == 2 and before(tenor) is not None:
        results[tenor].level, results[tenor].unrounded = "3", before(tenor) + mean(moves)


def calculate(rules, key, day, seed, quotes, yesterday):
    """`yesterday` gives each tenor's value and level on the previous business day."""
    results = {tenor: Result() for tenor in rules["standard_market_size"]}
    for tenor, result in results.items():
        for level in (1, 2):
            if level in rules["levels"] and result.level == "none":
                sizes = rules["standard_market_size"] | (rules["level_2_market_size"] if level == 2 else {})
                own = [q for q in quotes if q.tenor == tenor and bool(q.dealer) == (level == 2)]
                observe(rules, result, own, instants(rules, key, day, seed, level), level, Fraction(sizes[tenor]))
    for tenor, result in results.items():
        if 3 in rules["levels"] and result.level == "none":
            interpolate(rules, results, yesterday, tenor)
    return results


def row_fate(rules, day, results, quote):
    start, end = window(rules, day)
    level = 2 if quote.dealer else 1
    if not start - rules["maximum_age_seconds"] * SECOND <= quote.timestamp < end:
        return "OUTSIDE_WINDOW"
    if quote.tenor not in results:
        return "OTHER_TENOR"
    if level not in rules["levels"]:
        return "OTHER_SOURCE"
    result = results[quote.tenor]
    if level not in result.snapshots:
        return "NOT_NEEDED"
    fates = [s.fate for s in result.snapshots[level] if quote in s.chosen]
    if "kept" in fates:
        return "USED" if result.level == str(level) else "LEVEL_FAILED"
    if fates:
        return "DROPPED_SNAPSHOT"
    return "OTHER_CATEGORY" if any(quote in s.standing for s in result.snapshots[level]) else "NOT_STANDING"
