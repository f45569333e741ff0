"""The waterfall's working in words."""

from collections import Counter
from fractions import Fraction

from calculations.engines.waterfall.levels import OBSERVED
from calculations.engines.waterfall.parameters import WaterfallParameters
from calculations.engines.waterfall.snapshots import Fate
from calculations.explanations import Line, Step, clock_text, counted
from calculations.results import Level, Working
from calculations.rounding import fraction_text, trimmed

_TITLES = {1: "Level 1: order books", 2: "Level 2: dealer-to-client quotes", 3: "Level 3: movement interpolation"}
_DROPPED = {
    Fate.EMPTY: "had no quotes",
    Fate.CROSSED: "had crossed or touching prices",
    Fate.THIN: "could not fill the market size",
    Fate.LOW: "lay below the lower percentile",
    Fate.HIGH: "lay above the upper percentile",
}


def explain(parameters: WaterfallParameters, working: Working) -> list[Step]:
    attempts = {int(attempt["level"]): attempt for attempt in working["attempts"]}
    steps: list[Step] = []
    for level, title in _TITLES.items():
        if level not in attempts:
            steps.append(Step(title, False, "The methodology does not use this level for this benchmark."))
        else:
            steps.append((_interpolation if level == 3 else _snapshots)(parameters, title, attempts[level]))
        if steps[-1].gave_value:
            break
    return steps


def _snapshots(parameters: WaterfallParameters, title: str, attempt: Working) -> Step:
    snapshots = attempt["snapshots"]
    if not snapshots:
        return Step(title, False, "No quote for this tenor stood at any snapshot.")
    counts = Counter(snapshot["fate"] for snapshot in snapshots)
    rate = attempt.get("unrounded")
    verdict = f"{counts[Fate.KEPT]} of {counted(len(snapshots), 'snapshot')} remained"
    verdict += "." if rate else f", fewer than the {parameters.minimum_snapshots} needed."
    if dropped := [f"{counts[fate]} {words}" for fate, words in _DROPPED.items() if counts[fate]]:
        verdict += f" Of the rest, {', '.join(dropped)}."
    verdict += f" The market size is {attempt['market_size']} million."
    guides = []
    if bounds := attempt.get("bounds"):
        percentiles = (parameters.lower_percentile, parameters.upper_percentile)
        guides = [(f"Percentile {percent}", bound) for percent, bound in zip(percentiles, bounds, strict=True)]
    if rate:
        shares = ", ".join(
            f"{entry['dealer'] + ' on ' if entry['dealer'] else ''}{entry['venue']} {entry['share']}%"
            for entry in attempt["shares"]
        )
        verdict += f" Weighted by the tightness of their spreads, the mids average {rate}. Filled by {shares}."
        guides.append(("Result", rate))
    headings = ("Snapshot", f"Time ({parameters.timezone})", "Books", "VWB", "VWO", "VWAMP", "Weight (%)", "Fate")
    lines = tuple(_line(parameters, number, snapshot, bool(rate)) for number, snapshot in enumerate(snapshots, 1))
    return Step(title, bool(rate), verdict, headings, lines, tuple(guides))


def _line(parameters: WaterfallParameters, number: int, snapshot: Working, enough: bool) -> Line:
    prices = [
        fraction_text(Fraction(snapshot[name]), min(parameters.decimals + 3, 9)) if name in snapshot else ""
        for name in ("vwb", "vwo", "vwamp")
    ]
    fate = _fate(parameters, snapshot, enough)
    if "uncrossed" in snapshot:
        fate += f" (after removing {snapshot['uncrossed']} million that crossed)"
    time = clock_text(snapshot["at_ms"], parameters.zone)
    return Line(
        (str(number), time, str(snapshot["books"]), *prices, snapshot.get("weight", ""), fate),
        kept=snapshot["fate"] == Fate.KEPT,
        value=snapshot.get("vwamp"),
        low=snapshot.get("vwb"),
        high=snapshot.get("vwo"),
    )


def _fate(parameters: WaterfallParameters, snapshot: Working, enough: bool) -> str:
    match Fate(snapshot["fate"]):
        case Fate.KEPT:
            return "Kept" if enough else "Kept, but too few were"
        case Fate.EMPTY:
            return "Dropped: no quotes"
        case Fate.CROSSED:
            return "Dropped: crossed, bid {} against offer {}".format(*snapshot["best"])
        case Fate.THIN:
            return "Dropped: too thin, {} million bid and {} million offered".format(*snapshot["depth"])
        case Fate.LOW:
            return f"Dropped: below percentile {parameters.lower_percentile}"
        case Fate.HIGH:
            return f"Dropped: above percentile {parameters.upper_percentile}"


def _interpolation(parameters: WaterfallParameters, title: str, attempt: Working) -> Step:
    values = attempt["values"]
    if not values:
        apart = "a year" if parameters.neighbour_months == 12 else counted(parameters.neighbour_months, "month")
        return Step(title, False, f"The benchmark does not have both a tenor {apart} shorter and one {apart} longer.")
    lines = tuple(
        Line(
            (entry["tenor"], entry["date"], entry["value"], Level(entry["level"]).label if entry["value"] else "None"),
            kept=entry["level"] in OBSERVED,
        )
        for entry in values
    )
    if "unrounded" in attempt:
        verdict = (
            f"The previous value of {values[0]['value']} plus {trimmed(attempt['move'])}, the mean move of "
            f"{values[1]['tenor']} and {values[3]['tenor']}, is {trimmed(attempt['unrounded'])}."
        )
    else:
        lacking = [f"{entry['tenor']} on {entry['date']}" for entry in values if entry["level"] not in OBSERVED]
        verdict = f"There is no Level 1 or Level 2 value for {', '.join(lacking)}."
    return Step(title, "unrounded" in attempt, verdict, ("Tenor", "Date", "Value", "Level"), lines)
