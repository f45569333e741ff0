"""The mean of the underlying's values on a few business days up to the fixing date."""

from fractions import Fraction
from typing import Annotated

from pydantic import Field, field_validator

from calculations.explanations import Line, Step
from calculations.parameters import FormulaParameters
from calculations.results import Calculation, Day, Engine, Level, Outcome, Working
from calculations.rounding import fraction_text, round_half_away, value_text


class MonthlyAverageParameters(FormulaParameters):
    assumed_defaults = (*FormulaParameters.assumed_defaults, "publication_delay_seconds")

    business_days_before: tuple[Annotated[int, Field(ge=0, le=260)], ...] = Field(
        (0, 5, 10, 15, 20), min_length=1, title="Values averaged (business days before)"
    )

    @field_validator("business_days_before")
    @classmethod
    def _distinct(cls, days: tuple[int, ...]) -> tuple[int, ...]:
        if len(set(days)) < len(days):
            raise ValueError("names a day twice")
        return tuple(sorted(days))

    @property
    def lookback_days(self) -> int:
        return max(self.business_days_before)


def calculate(parameters: MonthlyAverageParameters, day: Day) -> Calculation:
    return Calculation(tuple(_determine(parameters, day, tenor) for tenor in parameters.tenors))


def _determine(parameters: MonthlyAverageParameters, day: Day, tenor: str) -> Outcome:
    dates = [(day.fixing_date, *day.earlier_dates)[before] for before in parameters.business_days_before]
    values = [earlier.value if (earlier := day.history.get((date, tenor))) else None for date in dates]
    working: Working = {
        "values": [
            {"days_before": before, "date": date.isoformat(), "value": value_text(value)}
            for before, date, value in zip(parameters.business_days_before, dates, values, strict=True)
        ]
    }
    found = [Fraction(value) for value in values if value is not None]
    if len(found) < len(values):
        return Outcome(tenor, None, Level.NONE, working)
    mean = sum(found, Fraction()) / len(found)
    working["unrounded"] = fraction_text(mean)
    uses = tuple((date, tenor) for date in dates)
    value = round_half_away(mean, parameters.decimals)
    return Outcome(tenor, value, Level.DERIVED, working, (parameters.underlying,), uses)


def explain(parameters: MonthlyAverageParameters, working: Working) -> list[Step]:
    mean = working.get("unrounded")
    missing = ", ".join(entry["date"] for entry in working["values"] if not entry["value"])
    lines = tuple(
        Line(
            (entry["date"], str(entry["days_before"]), entry["value"], "Found" if entry["value"] else "Missing"),
            kept=bool(entry["value"]),
            value=entry["value"] or None,
        )
        for entry in reversed(working["values"])
    )
    return [
        Step(
            f"Average of {parameters.underlying}",
            bool(mean),
            f"The mean of these values is {mean}." if mean else f"The underlying has no value for {missing}.",
            ("Date", "Business days before", "Value", "Fate"),
            lines,
            (("Result", mean),) if mean else (),
        )
    ]


ENGINE = Engine("monthly-average", "Monthly average", MonthlyAverageParameters, calculate, explain)
