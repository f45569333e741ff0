"""A swap benchmark less a government yield of the same tenor and date, in basis points."""

from collections import Counter
from datetime import UTC, date, datetime, time, timedelta
from fractions import Fraction
from typing import Literal

from pydantic import Field

from calculations.explanations import Step
from calculations.instants import nanoseconds
from calculations.parameters import DerivedParameters, Key
from calculations.results import Calculation, Day, Engine, Level, Outcome, RowFate, Working, sift
from calculations.rounding import fraction_text, round_half_away, value_text
from calculations.rows import Rows

COLUMNS = ("source", "tenor", "value")


class SwapSpreadParameters(DerivedParameters):
    unit: Literal["bp"] = Field("bp", title="Unit")
    yield_series: Key = Field(title="Government yield series")

    def input_span(self, fixing_date: date, start: datetime, end: datetime) -> tuple[datetime, datetime]:
        """A yield has a date and no time; its row is timed at that date's midnight in UTC."""
        midnight = datetime.combine(fixing_date, time(), UTC)
        return midnight, midnight + timedelta(seconds=1)


def calculate(parameters: SwapSpreadParameters, day: Day) -> Calculation:
    midnight = nanoseconds(parameters.timetable(day.fixing_date).input_from)
    fates: Counter[RowFate] = Counter()
    rows = day.rows or Rows.of(COLUMNS, [])
    rows = sift(rows, rows.timestamps == midnight, RowFate.OUTSIDE_WINDOW, fates)
    rows = sift(rows, rows["tenor"].where(parameters.tenors.__contains__), RowFate.OTHER_TENOR, fates)
    rows = sift(rows, rows["source"].where(parameters.yield_series.__eq__), RowFate.OTHER_SOURCE, fates)
    outcomes = []
    for tenor in parameters.tenors:
        yields = rows.select(rows["tenor"].where(tenor.__eq__))
        outcomes.append(_determine(parameters, day, tenor, yields["value"].present()))
        fates[RowFate.LEVEL_FAILED if outcomes[-1].value is None else RowFate.USED] += len(yields)
    return Calculation(tuple(outcomes), +fates)


def _determine(parameters: SwapSpreadParameters, day: Day, tenor: str, yields: list[str]) -> Outcome:
    earlier = day.history.get((day.fixing_date, tenor))
    rate = earlier.value if earlier else None
    working: Working = {"rate": value_text(rate), "yields": yields}
    distinct = {Fraction(text) for text in yields}
    if rate is None or len(distinct) != 1:
        return Outcome(tenor, None, Level.NONE, working)
    spread = (Fraction(rate) - distinct.pop()) * 100
    working["unrounded"] = fraction_text(spread)
    sources = (parameters.underlying, parameters.yield_series)
    value = round_half_away(spread, parameters.decimals)
    return Outcome(tenor, value, Level.DERIVED, working, sources, ((day.fixing_date, tenor),))


def explain(parameters: SwapSpreadParameters, working: Working) -> list[Step]:
    yields = working["yields"]
    if "unrounded" in working:
        verdict = f"A swap rate of {working['rate']}% less a yield of {yields[0]}% is {working['unrounded']} bp."
    elif not working["rate"]:
        verdict = "The swap benchmark has no value for this tenor on this date."
    elif yields:
        verdict = f"The yield series gives different yields for this date: {', '.join(yields)}."
    else:
        verdict = "The yield series has no yield for this tenor on this date."
    return [Step(f"{parameters.underlying} less {parameters.yield_series}", "unrounded" in working, verdict)]


ENGINE = Engine("swap-spread", "Swap rate less a yield", SwapSpreadParameters, calculate, explain, layout="yields")
