"""Benchmarks to simulate, and a way to take their files through the reader, the engines and the checks."""

import csv
import io
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from calculations.checks import Past, Verdict, run_checks
from calculations.engines import ENGINES
from calculations.results import Day, EarlierValue, Outcome
from marketdata.reading import read_market_file
from marketdata.simulator import Condition, simulate_day

TODAY = date(2026, 5, 5)
YEARS = (*range(1, 11), 12, 15, 20, 25, 30)
TENORS = [f"{years}Y" for years in YEARS]
SIZES = dict(zip(TENORS, (150, 125, 100, 100, 75, 60, 50, 50, 40, 40, 40, 30, 25, 25, 20), strict=True))


@dataclass(frozen=True)
class Fixing:
    outcomes: dict[str, Outcome]
    held: list[str]

    @property
    def levels(self) -> set[str]:
        return {outcome.level.value for outcome in self.outcomes.values()}

    @property
    def values(self) -> dict[str, Decimal | None]:
        return {tenor: outcome.value for tenor, outcome in self.outcomes.items()}

    def at_level(self, level: str) -> list[str]:
        return [tenor for tenor, outcome in self.outcomes.items() if outcome.level == level]

    def fates(self, tenor: str) -> list[str]:
        """Of the snapshots at the first level tried."""
        return [snapshot["fate"] for snapshot in self.outcomes[tenor].working["attempts"][0]["snapshots"]]


class Market:
    def __init__(self, engine: str, key: str = "example-1100", currency: str = "EUR", **parameters):
        self.key, self.currency, self.engine = key, currency, ENGINES[engine]
        self.parameters = self.engine.parameters(**parameters)

    def file(self, condition=Condition.NORMAL, seed=1, day=TODAY, activity=1.0) -> bytes:
        return simulate_day(
            self.key, self.currency, self.engine.layout, self.parameters, day, seed, condition, activity
        )

    def records(self, *args, **kwargs) -> list[dict[str, str]]:
        return list(csv.DictReader(io.StringIO(self.file(*args, **kwargs).decode())))

    def fix(self, condition=Condition.NORMAL, seed=1, day=TODAY, activity=1.0, after: Fixing | None = None) -> Fixing:
        """`after` is the day before's fixing or, for a derived benchmark, its underlying's on the day."""
        earlier = tuple(day - timedelta(days=ago) for ago in (1, 2))
        known_on = day if self.parameters.underlying_key else earlier[0]
        known = after.outcomes.values() if after else ()
        history = {(known_on, each.tenor): EarlierValue(each.value, each.level) for each in known}
        rows = read_market_file("day.csv", self.file(condition, seed, day, activity), self.engine.layout).rows
        snapshot_seed = f"{seed} {condition}".encode()
        outcomes = self.engine.calculate(
            self.parameters, Day(self.key, day, earlier, history, rows, snapshot_seed)
        ).outcomes
        latest = {tenor: (on, was.value) for (on, tenor), was in history.items() if on < day and was.value is not None}
        checks = run_checks(self.parameters, outcomes, Past(day, earlier, history, latest))
        held = [tenor for tenor, made in checks.items() if any(check.verdict is Verdict.HOLD for check in made)]
        return Fixing({outcome.tenor: outcome for outcome in outcomes}, held)

    def fix_after_normal_day(self, condition: Condition, seed: int) -> Fixing:
        return self.fix(condition, seed, after=self.fix(seed=seed, day=TODAY - timedelta(days=1)))


ORDER_BOOKS = Market("waterfall", standard_market_size=SIZES, timezone="Europe/Berlin")
DEALERS = Market("waterfall", currency="USD", standard_market_size=SIZES, levels=(2, 3), timezone="America/New_York")
SPREADS = Market(
    "waterfall",
    currency="USD",
    unit="bp",
    levels=(2, 3),
    standard_market_size={"2Y": 150, "3Y": 150, "5Y": 100, "7Y": 75, "10Y": 50},
)
TICKS = Market("tick-average", "example-index", tenors=TENORS, timezone="Europe/Berlin")
YIELDS = Market("swap-spread", "example-spread", "USD", tenors=TENORS, underlying="example-1100", yield_series="govt")
