"""Government yields, in the yields layout: the underlying's swap curve less the currency's swap spreads."""

from datetime import date
from decimal import Decimal
from itertools import count

import numpy as np

from calculations.engines.swap_spread import SwapSpreadParameters
from calculations.tenors import tenor_of
from marketdata.simulator import curves
from marketdata.simulator.conditions import SPIKE_BP, Condition, mid_curve_tenor
from marketdata.simulator.draws import generator, pick
from marketdata.simulator.writing import csv_file, decimal_texts

HEADER = "date,source,tenor,value"


def yields_file(
    key: str, currency: str, parameters: SwapSpreadParameters, fixing_date: date, seed: int, condition: Condition
) -> bytes:
    rng = generator("yields", seed, key, fixing_date)
    tenors = list(parameters.tenors)
    struck = mid_curve_tenor(rng, tenors)
    if condition is Condition.PATCHY:
        del tenors[struck]
    if condition in (Condition.EMPTY, Condition.OUTAGE) or not tenors:
        # A series has no fallback. A bill that the benchmark does not use keeps the file from being refused.
        tenors = [next(bill for bill in map(tenor_of, count(1)) if bill not in parameters.tenors)]
    values = curves.swap_rates(parameters.underlying, currency, tenors, fixing_date, seed)
    values -= curves.swap_spreads(currency, tenors, fixing_date, seed)
    if condition is Condition.SPIKE:
        values[struck] += pick(rng, (-SPIKE_BP, SPIKE_BP))
    texts = decimal_texts(np.rint(values * 10).astype(np.int64), Decimal("0.001"))
    rows = zip(tenors, texts, strict=True)
    return csv_file(HEADER, [f"{fixing_date},{parameters.yield_series},{tenor},{text}" for tenor, text in rows])
