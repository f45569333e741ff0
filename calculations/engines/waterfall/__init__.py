"""Order books (Level 1), then dealer-to-client quotes (Level 2), then movement interpolation (Level 3)."""

from calculations.engines.waterfall.explanation import explain
from calculations.engines.waterfall.levels import calculate, complete, observe
from calculations.engines.waterfall.parameters import WaterfallParameters
from calculations.results import Engine

ENGINE = Engine(
    "waterfall",
    "Waterfall",
    WaterfallParameters,
    calculate,
    explain,
    layout="quotes",
    draws_snapshots=True,
    observe=observe,
    complete=complete,
)
