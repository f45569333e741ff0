from typing import Any

from django.db import models

from audit.canonical import digest_of
from audit.models import Guarded
from backtests.models import Backtest
from benchmarks.models import Family, MethodologyVersion
from benchmarks.versions import Content
from governance.models import Case


class Change(Case):
    """A proposed version. Its parent, if it has one, is the emergency change that it reverses."""

    version = models.OneToOneField(MethodologyVersion, models.PROTECT, related_name="change")
    base = models.ForeignKey(MethodologyVersion, models.PROTECT, related_name="+", help_text="What it replaces.")
    rationale = models.TextField()
    emergency_reason = models.TextField(blank=True)
    assessment = models.ForeignKey("Assessment", models.PROTECT, null=True, related_name="+")
    material = models.BooleanField(null=True)
    materiality_reason = models.TextField(blank=True)
    no_consultation_reason = models.TextField(blank=True)
    direction = models.TextField("the Oversight Committee's direction to consult", blank=True)
    consulted_in = models.ForeignKey(Case, models.PROTECT, null=True, related_name="+")
    consulted_digest = models.CharField("digest of the draft that was consulted on", max_length=64, blank=True)

    @property
    def methodology_of(self) -> Family:
        return self.version.family

    @property
    def before(self) -> Content:
        return Content.of(self.base)

    @property
    def after(self) -> Content:
        return Content.of(self.version)

    @property
    def content_digest(self) -> str:
        return digest_of([[each.rules, each.sections, each.esg] for each in (self.before, self.after)])

    @property
    def is_assessed(self) -> bool:
        return self.assessment is not None and self.assessment.draft_digest == self.content_digest


class _WithoutRows(models.Manager["Assessment"]):
    def get_queryset(self) -> models.QuerySet["Assessment"]:
        return super().get_queryset().defer("rows")  # ten years of them are slow to load


class Assessment(Guarded):
    """Stored days, recalculated under a draft and under the version that it replaces."""

    change = models.ForeignKey(Change, models.PROTECT, related_name="assessments")
    format = models.PositiveSmallIntegerField(default=1)
    draft_digest = models.CharField(max_length=64)
    first_day = models.DateField()
    last_day = models.DateField()
    rows = models.JSONField(help_text="Benchmark, date, tenor, value and level before and after, and difference in bp.")
    findings = models.TextField()
    made_at = models.DateTimeField()

    objects = models.Manager["Assessment"]()
    without_rows = _WithoutRows()

    class Meta:
        base_manager_name = "without_rows"

    def __str__(self) -> str:
        return f"Impact assessment of {self.change.reference}"

    def get_absolute_url(self) -> str:
        return self.change.get_absolute_url()

    @property
    def family_key(self) -> str:
        return self.change.family_key

    def sealed(self) -> dict[str, Any]:
        fields = ("format", "draft_digest", "first_day", "last_day", "rows", "findings", "made_at")
        return {name: getattr(self, name) for name in fields} | {"change": self.change.reference}


class AssessmentRequest(models.Model):
    """A back-test in the background that is to become the change's assessment."""

    change = models.ForeignKey(Change, models.PROTECT, related_name="+")
    backtest = models.OneToOneField(Backtest, models.CASCADE, related_name="+")
