"""Takes each tenor down the levels until one gives a rate."""

from collections import Counter
from fractions import Fraction

from calculations.engines.waterfall.books import COLUMNS
from calculations.engines.waterfall.parameters import WaterfallParameters
from calculations.engines.waterfall.sampling import sample_level
from calculations.instants import nanoseconds
from calculations.results import Calculation, Day, EarlierValue, Level, Outcome, RowFate, Working, sift
from calculations.rounding import fraction_text, round_half_away, value_text
from calculations.rows import Rows
from calculations.tenors import months, tenor_of

# History that gives no level is taken not to have been interpolated.
OBSERVED = (Level.ONE, Level.TWO, Level.IMPORTED)


def calculate(parameters: WaterfallParameters, day: Day) -> Calculation:
    times = parameters.timetable(day.fixing_date)
    first, end = nanoseconds(times.input_from), nanoseconds(times.input_until)
    fates: Counter[RowFate] = Counter()
    rows = day.rows or Rows.of(COLUMNS, [])
    rows = sift(rows, (rows.timestamps >= first) & (rows.timestamps < end), RowFate.OUTSIDE_WINDOW, fates)
    rows = sift(rows, rows["tenor"].where(parameters.tenors.__contains__), RowFate.OTHER_TENOR, fates)
    from_dealer = rows["dealer"].where(bool)

    attempts: dict[str, list[Working]] = {tenor: [] for tenor in parameters.tenors}
    observed: dict[str, Outcome] = {}
    for level, at_level in ((1, ~from_dealer), (2, from_dealer)):
        if level not in parameters.levels:
            fates[RowFate.OTHER_SOURCE] += int(at_level.sum())
            continue
        tenors = [tenor for tenor in parameters.tenors if tenor not in observed]
        needed = rows.select(at_level & rows["tenor"].where(tenors.__contains__))
        fates[RowFate.NOT_NEEDED] += int(at_level.sum()) - len(needed)
        fates[RowFate.NOT_STANDING] += len(needed)
        for tenor, sample in sample_level(parameters, day, level, needed, tenors).items():
            fates.update(sample.row_fates)
            fates[RowFate.NOT_STANDING] -= sample.row_fates.total()
            attempts[tenor].append(sample.working)
            if sample.rate is not None:
                observed[tenor] = Outcome(
                    tenor,
                    round_half_away(sample.rate, parameters.decimals),
                    Level(str(level)),
                    {"attempts": attempts[tenor]},
                    sample.venues,
                    largest_quoter=sample.largest_quoter,
                )
    outcomes = tuple(
        observed.get(tenor) or _interpolate(parameters, day, tenor, observed, attempts[tenor])
        for tenor in parameters.tenors
    )
    return Calculation(outcomes, +fates)


def observe(parameters: WaterfallParameters, day: Day) -> dict[str, Outcome]:
    return {each.tenor: each for each in calculate(parameters, day).outcomes if each.level in OBSERVED}


def complete(parameters: WaterfallParameters, day: Day, observed: dict[str, Outcome], tenor: str) -> Outcome:
    return _interpolate(parameters, day, tenor, observed, [])


def _interpolate(
    parameters: WaterfallParameters, day: Day, tenor: str, observed: dict[str, Outcome], attempts: list[Working]
) -> Outcome:
    """Level 3, from rounded values: those are what was, or is about to be, published."""
    nothing = Outcome(tenor, None, Level.NONE, {"attempts": attempts})
    if 3 not in parameters.levels:
        return nothing
    attempt: Working = {"level": "3", "values": []}
    attempts.append(attempt)
    lengths = (months(tenor) - parameters.neighbour_months, months(tenor) + parameters.neighbour_months)
    shorter, longer = (tenor_of(length) for length in lengths)
    if shorter not in parameters.tenors or longer not in parameters.tenors:
        return nothing

    today, previous = day.fixing_date, day.earlier_dates[0]
    uses = ((previous, tenor), (previous, shorter), (today, shorter), (previous, longer), (today, longer))
    values = []
    for date, name in uses:
        found = (observed.get(name) if date == today else day.history.get((date, name))) or EarlierValue(
            None, Level.NONE
        )
        attempt["values"].append(
            {"date": date.isoformat(), "tenor": name, "value": value_text(found.value), "level": found.level.value}
        )
        if found.value is not None and found.level in OBSERVED:
            values.append(Fraction(found.value))
    if len(values) < len(uses):
        return nothing
    own, shorter_before, shorter_now, longer_before, longer_now = values
    move = (shorter_now - shorter_before + longer_now - longer_before) / 2
    attempt |= {"move": fraction_text(move), "unrounded": fraction_text(own + move)}
    value = round_half_away(own + move, parameters.decimals)
    return Outcome(tenor, value, Level.THREE, {"attempts": attempts}, (shorter, longer), uses)
