from decimal import Decimal
from typing import NamedTuple

from django.db import models

from benchmarks.models import Benchmark
from fixings.corrections import shown
from governance.models import Case


class Shift(NamedTuple):
    """One published value that a correction would change."""

    key: str
    name: str
    day: str
    tenor: str
    before: str
    level_before: str
    after: str
    level_after: str
    bp: str  # empty where one side is No Publication

    def __str__(self) -> str:
        return f"{self.name}, {self.day}, {self.tenor}: {self.was} to {self.now}" + f", {self.bp} bp" * bool(self.bp)

    @property
    def was(self) -> str:
        return shown(self.before, self.level_before)

    @property
    def now(self) -> str:
        return shown(self.after, self.level_after)

    def is_over(self, threshold_bp: Decimal) -> bool:
        """A value that is gained or lost is over any threshold."""
        return abs(Decimal(self.bp)) > threshold_bp if self.bp else True


class ErrorCase(Case):
    class Outcome(models.TextChoices):
        REPUBLISH = "republish", "Republish the values that change"
        STAND = "stand", "Let the published values stand"

    fixing_date = models.DateField()
    description = models.TextField()
    format = models.PositiveSmallIntegerField("of the amendments and the impact", default=1)
    amendments = models.JSONField(default=list, help_text="Each has a kind, a file or an exclusion, and a reason.")
    impact = models.JSONField(null=True, help_text="Rows of `Shift`. Empty until it is recalculated.")
    basis = models.CharField("digest of all that the impact rests on", max_length=64, blank=True)
    warnings = models.TextField("what the checks would have held", blank=True)
    outcome = models.CharField(max_length=10, choices=Outcome, blank=True)
    grounds = models.TextField("why that outcome, or why it is no error", blank=True)
    public_reason = models.TextField(blank=True)
    policy_said = models.TextField("what the policy said when the outcome was last put or approved", blank=True)
    departure = models.CharField("who approved a departure from the policy", max_length=300, blank=True)
    root_cause = models.TextField(blank=True)

    class Meta:
        verbose_name = "error"

    @property
    def affected(self) -> Benchmark:
        assert self.benchmark
        return self.benchmark

    @property
    def shifts(self) -> list[Shift]:
        return [Shift(*row) for row in self.impact or ()]
