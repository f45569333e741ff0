"""Which swap a day's values are of, such as the LIBOR swap before SOFR's."""

from datetime import date

from backtests.plans import Plan, Series
from benchmarks.catalogue import Methodology
from calculations.parameters import Parameters


def _swap(parameters: Parameters, tenor: str, day: date) -> str:
    reaching = [each for each in parameters.conventions if day <= (each.back_tests_until or date.max)]
    fitting = [each for each in reaching if tenor in each.tenors or not each.tenors]
    chosen = min(fitting, key=lambda each: (each.back_tests_until or date.max, not each.tenors), default=None)
    return f"{chosen.floating_leg} (fixed leg: {chosen.fixed_leg})" if chosen else ""


def swaps_on(plan: Plan, key: str, methodology: Methodology, day: date) -> dict[str, str]:
    """By tenor. An average that reaches back over a change of swap names both."""
    parameters, dates = methodology.parameters, [day]
    if parameters.underlying_key and any(each.back_tests_until for each in parameters.conventions):
        dates[:0] = plan.calendar(key, methodology).days_before(day, parameters.lookback_days)[-1:]
    if not any(each.tenors for each in parameters.conventions):
        return dict.fromkeys(parameters.tenors, ", then ".join({_swap(parameters, "", each): None for each in dates}))
    return {
        tenor: ", then ".join({_swap(parameters, tenor, each): None for each in dates}) for tenor in parameters.tenors
    }


def swaps_in_words(plan: Plan, key: str, series: Series) -> list[str]:
    periods: dict[str, list[date]] = {}
    for day in series:
        for swap in dict.fromkeys(swaps_on(plan, key, plan.scenarios[0].rules_on(key, day).methodology, day).values()):
            periods.setdefault(swap, [day, day])[1] = day
    return [swap + f", from {first} to {last}" * (len(periods) > 1) for swap, (first, last) in periods.items() if swap]
