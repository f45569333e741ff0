"""What a condition means for a quoted market: who quotes each tenor, how often, and when their books go wrong."""

from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from calculations.engines.waterfall.parameters import WaterfallParameters
from marketdata.simulator.conditions import Condition, patches
from marketdata.simulator.draws import Floats, pick
from marketdata.simulator.quoters import DEALERS, ORDER_BOOKS, QUOTERS
from marketdata.simulator.scene import Scene

_ORDER_BOOKS = range(len(ORDER_BOOKS))
_DEALERS = range(len(ORDER_BOOKS), len(QUOTERS))
_ALWAYS = 10**9  # milliseconds; longer than any window
_GLITCH_CHANCE = 0.3
_GLITCH_BLOCKS = 2

# Books a window from the average order book and the average dealer. Files stay small because the level that
# gives the rate gets most of them.
_BOOKS = {Condition.THIN: (4.5, 4.6), Condition.CROSSED: (2.8, 3.6), Condition.OUTAGE: (0.0, 5.8)}
_USUAL_BOOKS = (4.4, 1.8)
_DEALER_ONLY_BOOKS = (0.0, 5.8)


class Fault(Enum):
    THIN = auto()  # one small order a side
    HIGH = auto()  # so far off the market that the book crosses the others
    LOW = auto()


@dataclass(frozen=True)
class Episode:
    fault: Fault
    tenor: int
    quoters: range
    start: int = -_ALWAYS
    end: int = _ALWAYS


@dataclass
class Script:
    books: Floats  # how many each quoter (column) sends for each tenor (row); 0 is silence
    episodes: list[Episode] = field(default_factory=list)
    still: bool = False  # each quoter repeats one book


def write_script(parameters: WaterfallParameters, scene: Scene) -> Script:
    has_order_books = 1 in parameters.levels
    rates = _BOOKS.get(scene.condition, _USUAL_BOOKS) if has_order_books else _DEALER_ONLY_BOOKS
    books = [rates[0] * quoter.liveliness for quoter in ORDER_BOOKS] + [rates[1] * each.liveliness for each in DEALERS]
    spare = _spare_blocks(parameters)
    # Where trimming would leave too few snapshots even of a full window, only ties can give a rate.
    script = Script(np.tile(books, (len(parameters.tenors), 1)) * scene.activity, still=spare < 0)
    tenors = list(range(len(parameters.tenors)))
    best = _ORDER_BOOKS if has_order_books else _DEALERS

    match scene.condition:
        case Condition.EMPTY:
            script.books[:] = 0
        case Condition.THIN if has_order_books:
            script.episodes = [Episode(Fault.THIN, tenor, _ORDER_BOOKS) for tenor in tenors]
        case Condition.THIN:
            # With no level to fall to, dealers step back for no longer than the rate can bear.
            if (blocks := min(spare, parameters.blocks // 3)) > 0:
                start, end = _stretch(scene, parameters.blocks, blocks)
                script.episodes = [Episode(Fault.THIN, tenor, _DEALERS, start, end) for tenor in tenors]
        case Condition.CROSSED:
            # One quoter's feed is stuck off the market, and recovers too late to save Level 1.
            sound_blocks = min(parameters.minimum_snapshots - 1, parameters.blocks // 5)
            end = scene.window_ms - sound_blocks * scene.block_ms + int(scene.rng.integers(scene.block_ms // 2))
            fault, culprit = _off_market(scene, best)
            script.episodes = [Episode(fault, tenor, culprit, end=_ALWAYS if script.still else end) for tenor in tenors]
        case Condition.OUTAGE:
            if not has_order_books:
                script.books[:, [quoter.venue == DEALERS[0].venue for quoter in QUOTERS]] = 0
        case Condition.PATCHY:
            gaps, lost = patches(scene.rng, parameters.tenors, parameters.neighbour_months)
            script.books[lost] = 0
            script.episodes = [Episode(Fault.THIN, tenor, range(len(QUOTERS))) for tenor in gaps]
        case Condition.NORMAL | Condition.SPIKE:
            if spare >= _GLITCH_BLOCKS:
                struck = [tenor for tenor in tenors if scene.rng.random() < _GLITCH_CHANCE]
                script.episodes = [_glitch(scene, parameters.blocks, tenor, best) for tenor in struck]
    return script


def _spare_blocks(parameters: WaterfallParameters) -> int:
    """How many snapshots can be lost with enough sure to remain after trimming; -1 if even all are too few."""
    for lost in range(parameters.blocks):
        last = parameters.blocks - lost - 1
        lowest, highest = -(-last * parameters.lower_percentile // 100), last * parameters.upper_percentile // 100
        if highest - lowest + 1 < parameters.minimum_snapshots:
            return lost - 1
    return parameters.blocks - 1


def _glitch(scene: Scene, window_blocks: int, tenor: int, quoters: range) -> Episode:
    fault, culprits = (Fault.THIN, quoters) if scene.rng.random() < 0.4 else _off_market(scene, quoters)
    return Episode(fault, tenor, culprits, *_stretch(scene, window_blocks, pick(scene.rng, (1, _GLITCH_BLOCKS))))


def _off_market(scene: Scene, quoters: range) -> tuple[Fault, range]:
    # A dealer's wider category is never chosen, so it could cross nothing.
    culprit = pick(scene.rng, [at for at in quoters if QUOTERS[at].client_category != "corporate"])
    return pick(scene.rng, (Fault.HIGH, Fault.LOW)), range(culprit, culprit + 1)


def _stretch(scene: Scene, window_blocks: int, blocks: int) -> tuple[int, int]:
    """A start and an end just inside so many blocks."""
    first = int(scene.rng.integers(window_blocks - blocks + 1))
    late, early = scene.rng.integers(1, scene.block_ms // 5, 2).tolist()
    return first * scene.block_ms + late, (first + blocks) * scene.block_ms - early
