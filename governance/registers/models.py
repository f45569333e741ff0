from datetime import date
from typing import Any

from django.db import models

from audit.models import Guarded
from governance.models import Case
from marketdata.models import Source


class Declaration(Case):
    """A standing conflict of interest. It is the assignee's, or with no assignee the firm's own."""

    nature = models.TextField()
    mitigation = models.TextField(blank=True)
    reviewed_on = models.DateField(null=True)


class Audit(Case):
    class Kind(models.TextChoices):
        INTERNAL = "internal", "Internal"
        EXTERNAL = "external", "External"

    class Severity(models.TextChoices):
        HIGH = "high", "High"
        MEDIUM = "medium", "Medium"
        LOW = "low", "Low"

    audit_kind = models.CharField(max_length=10, choices=Kind)
    auditor = models.CharField(max_length=200)
    scope = models.TextField()
    opinion = models.TextField(blank=True)
    # On the row, so that the case's digest covers them.
    findings = models.JSONField(
        default=list, help_text="Each has a severity, a text, its actions' references, and any reason to accept it."
    )
    format = models.PositiveSmallIntegerField("of the findings", default=1)


class ThirdParty(Case):
    class Function(models.TextChoices):
        CALCULATION = "calculation", "Calculation agent"
        DISSEMINATION = "dissemination", "Dissemination agent"
        SOURCE = "source", "Source of input"
        OTHER = "other", "Other provider"

    function = models.CharField(max_length=20, choices=Function)
    source = models.ForeignKey(Source, models.PROTECT, null=True, blank=True, related_name="+")
    service = models.TextField()
    contingency = models.TextField("what happens if it fails")
    reviewed_on = models.DateField(null=True)
    has_concerns = models.BooleanField("at its last review", default=False)

    @property
    def last_review(self) -> str:
        return f"{self.reviewed_on}: {'concerns' if self.has_concerns else 'satisfactory'}" if self.reviewed_on else ""


class Policy(Case):
    is_public = models.BooleanField(default=False)
    reviewed_on = models.DateField(null=True)

    def version_on(self, day: date) -> "PolicyVersion | None":
        return self.versions.filter(effective_from__lte=day).last()


class PolicyVersion(Guarded):
    policy = models.ForeignKey(Policy, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField()
    effective_from = models.DateField()
    text = models.TextField()
    summary = models.TextField("what changed")
    approved_by = models.CharField(max_length=200)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["policy", "number"], name="policy_version_once")]

    def __str__(self) -> str:
        return f"{self.policy}, version {self.number}"

    def get_absolute_url(self) -> str:
        return self.policy.get_absolute_url()

    @property
    def family_key(self) -> str:
        return self.policy.family_key

    def sealed(self) -> dict[str, Any]:
        fields = ("number", "effective_from", "text", "summary", "approved_by")
        return {"policy": self.policy.reference} | {name: getattr(self, name) for name in fields}
