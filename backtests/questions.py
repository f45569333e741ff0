"""What someone asks of a back-test."""

from dataclasses import dataclass, field
from datetime import date

from calculations.calendars import years_after
from calculations.errors import Refusal

PUBLISHED, IMPORTED, SERIES = "published", "imported", "series"
MOST_YEARS, MOST_SWEPT, MOST_DRAWS = 25, 20, 1000
USUAL_DRAWS = 100


@dataclass(frozen=True)
class Question:
    keys: tuple[str, ...]  # several only for an impact assessment
    first: date
    last: date
    seed: str  # for each day that has no run
    seed_is_given: bool = False  # and not drawn at random
    version: str = ""  # a number or a draft's reference; otherwise the one in force on each day
    settings: tuple[str, ...] = ()  # each as `name=value`
    against: str = ""  # a version, or PUBLISHED, IMPORTED or SERIES
    sweep: str = ""  # as `name=value,value`
    draws: int = 0  # for robustness
    as_calculated: bool = False
    shows_withheld: bool = False  # only for the command line: many roles read the pages' back-tests
    # A draft can be edited, so an assessment brings both sides' rules along: those of the version, then the other's.
    rules: tuple[dict[str, dict], ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        if self.first > self.last:
            raise Refusal(f"The period starts on {self.first}, after its end on {self.last}.")
        if self.last >= years_after(self.first, MOST_YEARS):
            raise Refusal(f"A back-test covers at most {MOST_YEARS} years.")
        if sum(map(bool, (self.against, self.sweep, self.draws))) > 1:
            raise Refusal("A back-test is one of a comparison, a sweep and a test of robustness. Choose one.")
        if self.draws and self.first != self.last:
            raise Refusal("Robustness is tested on one day. Give the same date as the first and the last.")
        if self.draws > MOST_DRAWS:
            raise Refusal(f"Robustness takes at most {MOST_DRAWS:,} draws.")

    @property
    def key(self) -> str:
        return self.keys[0]

    @property
    def is_against_series(self) -> bool:
        return self.against in (PUBLISHED, IMPORTED, SERIES)

    @property
    def keeps_decisions(self) -> bool:
        """A decision was about one side's value alone, so between two sets of rules it would show as their effect."""
        compares_rules = self.sweep or self.draws or (self.against and not self.is_against_series)
        return not (self.as_calculated or compares_rules)

    @property
    def kind(self) -> str:
        return "Comparison" if self.against else "Sweep" if self.sweep else "Robustness" if self.draws else "Values"

    @property
    def period(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first} to {self.last}"
