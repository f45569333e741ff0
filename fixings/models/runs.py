import json
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django.db import models
from django.urls import reverse

from audit.canonical import digest_of, sha256
from audit.models import Guarded
from benchmarks.catalogue import Methodology
from benchmarks.models import MethodologyVersion
from calculations import seeds
from calculations.checks import Verdict
from calculations.explanations import Step
from calculations.results import PUBLISHED_LEVELS
from fixings.models.base import BenchmarkRecord

LEVELS = [(level.value, level.label) for level in PUBLISHED_LEVELS]


def decimal_of(text: str) -> Decimal | None:
    return Decimal(text) if text else None


class Secret(BenchmarkRecord):
    """What a day's snapshot times come from. Only its commitment may be shown before publication."""

    fixing_date = models.DateField()
    secret = models.CharField(max_length=64)
    drawn_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["benchmark", "fixing_date"], name="secret_drawn_once")]
        indexes = [models.Index(fields=["fixing_date"], name="secrets_of_date")]

    def __str__(self) -> str:
        return f"{self.benchmark.name}, {self.fixing_date}"

    @property
    def commitment(self) -> str:
        return seeds.commitment(bytes.fromhex(self.secret))

    def sealed(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("benchmark_key", "fixing_date", "commitment", "drawn_at")}


class Run(BenchmarkRecord):
    """One calculation of a day, with all that it depended on."""

    fixing_date = models.DateField()
    revision = models.PositiveSmallIntegerField(default=1)
    format = models.PositiveSmallIntegerField(default=1)
    version = models.ForeignKey(MethodologyVersion, models.PROTECT, related_name="runs")
    inputs = models.JSONField(help_text="For each file: its delivery, its digest and its normalised copy's.")
    calendar = models.JSONField(help_text="Its name, the changes to it, and the earlier business days.")
    earlier_values = models.JSONField(help_text="Rows of date, tenor, value, level and revision.")
    secret = models.ForeignKey(Secret, models.PROTECT, null=True, related_name="runs")
    seed = models.CharField(max_length=64, blank=True)
    software = models.CharField(max_length=40)
    simulated = models.BooleanField()
    row_fates = models.JSONField()
    determinations_digest = models.CharField(max_length=64)
    window_start = models.DateTimeField()
    calculated_at = models.DateTimeField()
    publish_at = models.DateTimeField()
    late_after = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["benchmark", "fixing_date", "revision"], name="run_once")]
        indexes = [
            models.Index(fields=["fixing_date", "id"], name="runs_in_order"),
            models.Index(
                fields=["benchmark", "fixing_date"], condition=models.Q(simulated=True), name="simulated_runs"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.benchmark.name}, {self.fixing_date}" + f", revision {self.revision}" * (self.revision > 1)

    def get_absolute_url(self) -> str:
        return reverse("run", args=[self.benchmark.key, self.fixing_date, self.revision])

    @property
    def methodology(self) -> Methodology:
        return self.version.methodology(self.benchmark.key)

    @property
    def series(self) -> str:
        """The key of the benchmark that its earlier values are of."""
        return self.methodology.parameters.underlying_key or self.benchmark.key

    @property
    def secret_was_committed(self) -> bool:
        """Whether the secret was in the log before the window opened."""
        return self.secret is not None and self.secret.drawn_at < self.window_start

    def sealed(self) -> dict[str, Any]:
        fields = (
            *("format", "benchmark_key", "fixing_date", "revision", "inputs", "calendar", "earlier_values"),
            *("seed", "software", "simulated", "row_fates", "determinations_digest"),
            *("window_start", "calculated_at", "publish_at", "late_after"),
        )
        return {name: getattr(self, name) for name in fields} | {
            "version": self.version.number,
            "commitment": self.secret and self.secret.commitment,
        }


class _LongText(models.TextField):
    def get_placeholder(self, *_: object) -> str:
        """With this, a bulk insert on PostgreSQL sends plain values, and no array, whose quoting is slow."""
        return "%s"

    def deconstruct(self) -> Any:
        name, _, arguments, options = super().deconstruct()
        return name, "django.db.models.TextField", arguments, options


class Determination(Guarded):
    """One tenor's calculated value, or No Publication. Values are text: SQLite would keep a decimal as a float."""

    run = models.ForeignKey(Run, models.PROTECT, related_name="determinations")
    tenor = models.CharField(max_length=20)
    value = models.CharField(max_length=60, blank=True)
    level = models.CharField(max_length=12, choices=LEVELS)
    sources = models.JSONField()
    uses = models.JSONField(help_text="The dates and tenors of the values that it was calculated from.")
    waits_for = models.JSONField(help_text="Rows of benchmark, date, tenor and value that were held at the run.")
    checks = models.JSONField(help_text="Rows of name, verdict and detail.")
    held = models.BooleanField()
    working = _LongText(help_text="Canonical JSON.")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["run", "tenor"], name="tenor_determined_once")]
        indexes = [models.Index(fields=["run"], condition=models.Q(held=True), name="held_values")]

    def __str__(self) -> str:
        return f"{self.run}, {self.tenor}"

    def get_absolute_url(self) -> str:
        return reverse("value", args=[self.run.benchmark.key, self.run.fixing_date, self.run.revision, self.tenor])

    @property
    def benchmark_key(self) -> str:
        return self.run.benchmark_key

    @property
    def family_key(self) -> str:
        return self.run.family_key

    def checks_with(self, verdict: Verdict) -> list[str]:
        return [name for name, found, _ in self.checks if found == verdict]

    def steps(self) -> list[Step]:
        methodology = self.run.methodology
        return methodology.engine.explain(methodology.parameters, json.loads(self.working))

    def sealed(self) -> dict[str, Any]:
        fields = ("tenor", "value", "level", "sources", "uses", "waits_for", "checks", "held")
        return {name: getattr(self, name) for name in fields} | {"working": sha256(self.working.encode())}


def digest_of_all(determinations: Iterable[Determination]) -> str:
    return digest_of([each.sealed() for each in determinations])
