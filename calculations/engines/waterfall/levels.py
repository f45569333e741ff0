"""Takes each tenor down the levels until one gives a rate."""

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from calculations.engines.waterfall.books import COLUMNS
from calculations.engines.waterfall.parameters import WaterfallParameters
from calculations.engines.waterfall.sampling import Sample, sample_level
from calculations.engines.waterfall.updates import Updates
from calculations.engines.waterfall.working import attempts_of, row_fates_of
from calculations.results import Calculation, Day, EarlierValue, Level, Outcome, RowFate, Working
from calculations.rounding import fraction_text, round_half_away, value_text
from calculations.rows import Rows
from calculations.tenors import months, tenor_of

# History that gives no level is taken not to have been interpolated.
OBSERVED = (Level.ONE, Level.TWO, Level.IMPORTED)


def calculate(parameters: WaterfallParameters, day: Day) -> Calculation:
    updates = Updates.of(day.rows or Rows.of(COLUMNS, []))
    in_window = updates.rows_between(*parameters.timetable(day.fixing_date).input_instants)

    def rows_for(tenors: Sequence[str], *levels: int) -> int:
        return sum(int(in_window[updates.series_of(tenors, level)].sum()) for level in levels)

    fates: Counter[RowFate] = Counter()
    fates[RowFate.OUTSIDE_WINDOW] = len(updates.rows) - int(in_window.sum())
    fates[RowFate.OTHER_TENOR] = int(in_window.sum()) - rows_for(parameters.tenors, 1, 2)
    fates[RowFate.OTHER_SOURCE] = rows_for(parameters.tenors, *({1, 2} - {*parameters.levels}))
    fates[RowFate.NOT_NEEDED] = len(updates.rows) - fates.total()

    attempts: dict[str, list[Working]] = {tenor: [] for tenor in parameters.tenors}
    observed: dict[str, Outcome] = {}
    for sample in _samples(parameters, day, updates):
        needed, stood = rows_for(sample.tenors, sample.level), row_fates_of(sample)
        fates[RowFate.NOT_NEEDED] -= needed
        fates[RowFate.NOT_STANDING] += needed - stood.total()
        fates.update(stood)
        for tenor, average, attempt in zip(sample.tenors, sample.averages, attempts_of(sample), strict=True):
            attempts[tenor].append(attempt.working)
            if average:
                value, level = round_half_away(average.rate, parameters.decimals), Level(str(sample.level))
                working = {"attempts": attempts[tenor]}
                observed[tenor] = Outcome(tenor, value, level, working, average.venues, (), attempt.largest_quoter)
    outcomes = tuple(
        observed.get(tenor) or _interpolate(parameters, day, tenor, observed, attempts[tenor])
        for tenor in parameters.tenors
    )
    return Calculation(outcomes, +fates)


def observe(parameters: WaterfallParameters, day: Day) -> dict[str, Outcome]:
    decimals = parameters.decimals
    observed = {
        tenor: Outcome(tenor, round_half_away(each.rate, decimals), Level(str(sample.level)), {}, each.venues)
        for sample in (_samples(parameters, day, Updates.of(day.rows)) if day.rows else ())
        for tenor, each in zip(sample.tenors, sample.averages, strict=True)
        if each
    }
    return {tenor: observed[tenor] for tenor in parameters.tenors if tenor in observed}


def _samples(parameters: WaterfallParameters, day: Day, updates: Updates) -> Iterator[Sample]:
    """Each level takes the tenors that those before it gave no rate."""
    tenors = list(parameters.tenors)
    for level in (1, 2):
        if tenors and level in parameters.levels:
            yield (sample := sample_level(parameters, day, level, updates, tenors))
            tenors = [tenor for tenor, average in zip(tenors, sample.averages, strict=True) if not average]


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
