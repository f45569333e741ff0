from collections import namedtuple
from fractions import Fraction

from tests.calculations.twins.conventions import SECOND, mean, window

Tick = namedtuple("Tick", "timestamp source tenor mid")

DEFAULTS = {"blocks": 24, "block_seconds": 5, "decimals": 3, "sources": ["primary", "secondary"], "minimum_blocks": 1}


def blocks(rules, day, ticks, tenor, source):
    """The mids in each block."""
    start, end = window(rules, day)
    length = rules["block_seconds"] * SECOND
    own = [tick for tick in ticks if (tick.tenor, tick.source) == (tenor, source) and tick.mid]
    return [[Fraction(t.mid) for t in own if at <= t.timestamp < at + length] for at in range(start, end, length)]


def calculate(rules, day, ticks, tenor):
    """The unrounded rate, its level and its source."""
    for level, source in enumerate(rules["sources"], 1):
        means = [mean(mids) for mids in blocks(rules, day, ticks, tenor, source) if mids]
        if len(means) >= rules["minimum_blocks"]:
            return mean(means), str(level), source
    return None, "none", None


def row_fate(rules, day, results, tick):
    start, end = window(rules, day)
    if not start <= tick.timestamp < end:
        return "OUTSIDE_WINDOW"
    if tick.tenor not in results:
        return "OTHER_TENOR"
    if tick.source not in rules["sources"]:
        return "OTHER_SOURCE"
    if not tick.mid:
        return "ONE_SIDED"
    _, level, source = results[tick.tenor]
    if tick.source == source:
        return "USED"
    return "NOT_NEEDED" if level == "1" else "LEVEL_FAILED"
