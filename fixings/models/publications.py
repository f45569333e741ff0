from dataclasses import replace
from datetime import datetime
from typing import Any, Self

from django.db import models

from audit.models import Guarded, LogEntry
from benchmarks.audience import Audience
from fixings.models.base import BenchmarkRecord
from fixings.models.runs import LEVELS, Determination, Run
from people.models import User, new_salt, salted_digest


def _is_corrected(by: models.Q) -> models.Exists:
    # "Not null" adds nothing, but lets the planner read the few corrections from their index.
    return models.Exists(Publication.objects.filter(by, corrects=models.OuterRef("pk"), corrects__isnull=False))


class PublicationQuerySet(models.QuerySet["Publication"]):
    def seen_by(self, audience: Audience, known_at: datetime | None = None) -> Self:
        """What the audience may see, or could at `known_at`. `current` then keeps to that."""
        then = replace(audience, at=min(audience.at, known_at or audience.at))
        is_seen = then.may_see("public_at", "benchmark__family__key")
        if known_at:
            is_seen &= models.Q(published_at__lte=known_at)
        seen: Self = self.filter(is_seen).alias(corrected=_is_corrected(is_seen))
        return seen

    def current(self) -> Self:
        """Each value's latest revision."""
        if "corrected" in self.query.annotations:
            return self.filter(models.Q(corrected=False))
        return self.filter(~_is_corrected(models.Q()))

    def any_simulated(self) -> bool:
        """Starts from the simulated runs, of which a real installation has few or none."""
        own = self.filter(**{name: models.OuterRef(name) for name in ("benchmark", "fixing_date", "revision")})
        return Run.objects.filter(models.Exists(own), simulated=True).exists()

    def with_record(self) -> Self:
        related = self.select_related("determination__run__version").prefetch_related("determination__remarks")
        return related.defer(
            *("determination__working", "determination__run__earlier_values"),
            *("determination__run__version__rules", "determination__run__version__sections"),
        )


class Judgement(BenchmarkRecord):
    """A value that expert judgement sets in place of the calculated one. For each tenor and day the latest stands."""

    fixing_date = models.DateField()
    tenor = models.CharField(max_length=20)
    value = models.CharField(max_length=60, blank=True, help_text="Empty where it withdraws the one before.")
    statement = models.TextField(help_text="Public with the value, so it names no one.")
    escalation = models.TextField(blank=True, help_text="How it was escalated. Public too.")
    made_at = models.DateTimeField()
    salt = models.CharField(max_length=32, default=new_salt, help_text="Keeps the log from giving the value away.")

    class Meta:
        ordering = ["pk"]
        indexes = [models.Index(fields=["benchmark", "fixing_date"])]

    def __str__(self) -> str:
        return f"{self.benchmark.name}, {self.fixing_date}, {self.tenor}"

    def sealed(self) -> dict[str, Any]:
        fields = ("benchmark_key", "fixing_date", "tenor", "value", "statement", "escalation", "made_at", "salt")
        return {name: getattr(self, name) for name in fields}


class Publication(BenchmarkRecord):
    """A value, or No Publication, as the public was given it."""

    class Cause(models.TextChoices):
        WITHHELD = "withheld", "The calculated value was held by a check, and then withheld."
        NEEDS_WITHHELD = "needs-withheld", "A value that it is calculated from was not published."
        SUSPENDED = "suspended", "Publication was suspended, for a market disruption."

    fixing_date = models.DateField()
    tenor = models.CharField(max_length=20)
    revision = models.PositiveSmallIntegerField()
    value = models.CharField(max_length=60, blank=True)
    level = models.CharField(max_length=12, choices=LEVELS)
    sources = models.JSONField()
    cause = models.CharField("why it differs from the determination", max_length=20, choices=Cause, blank=True)
    published_at = models.DateTimeField()
    public_at = models.DateTimeField(null=True, help_text="Only where its family delays the public's values.")
    late = models.BooleanField()
    determination = models.OneToOneField(Determination, models.PROTECT, related_name="publication")
    judgement = models.ForeignKey(Judgement, models.PROTECT, null=True, related_name="publications")
    corrects = models.OneToOneField("self", models.PROTECT, null=True, related_name="correction")
    entry = models.ForeignKey(LogEntry, models.PROTECT, related_name="+")

    objects = PublicationQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["benchmark", "fixing_date", "tenor", "revision"], name="published_once")
        ]
        indexes = [
            # These two hold all that a history and its chart read, so that years of them need no row of the table.
            models.Index(
                fields=["benchmark", "fixing_date", "determination", "public_at", "published_at", "id"],
                name="published_days",
            ),
            models.Index(fields=["benchmark", "tenor", "fixing_date", "value", "public_at", "id"], name="charted"),
            models.Index(fields=["fixing_date"], name="published_for_date"),
            models.Index(fields=["level", "benchmark", "fixing_date", "revision"], name="published_at_level"),
            models.Index(
                fields=["benchmark", "fixing_date", "revision"], condition=models.Q(late=True), name="published_late"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.benchmark.name}, {self.fixing_date}, {self.tenor}"

    def sealed(self) -> dict[str, Any]:
        return {
            name: getattr(self, name) for name in ("tenor", "value", "level", "sources", "cause", "late", "public_at")
        }


class Remark(Guarded):
    """Judgement or escalation that bears on a value. It is public once the value is, so it names no one."""

    class Kind(models.TextChoices):
        JUDGEMENT = "judgement", "Expert judgement"
        ESCALATION = "escalation", "Escalation"

    determination = models.ForeignKey(Determination, models.PROTECT, related_name="remarks")
    kind = models.CharField(max_length=20, choices=Kind)
    text = models.TextField()
    made_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]

    def sealed(self) -> dict[str, Any]:
        return {"kind": self.kind, "text": self.text, "made_at": self.made_at}


class _HoldStep(Guarded):
    by = models.ForeignKey(User, models.PROTECT, related_name="+")
    at = models.DateTimeField()
    reason = models.TextField()
    salt = models.CharField(max_length=32, default=new_salt)

    class Meta:
        abstract = True

    def sealed(self) -> dict[str, Any]:
        return {"by": self.by.pseudonym, "at": self.at, "reason": salted_digest(self.salt, self.reason)}


class HoldProposal(_HoldStep):
    class Action(models.TextChoices):
        RELEASE = "release", "Release the calculated value"
        WITHHOLD = "withhold", "Publish No Publication"

    determination = models.ForeignKey(Determination, models.PROTECT, related_name="proposals")
    action = models.CharField(max_length=20, choices=Action)

    class Meta:
        ordering = ["pk"]

    def sealed(self) -> dict[str, Any]:
        return super().sealed() | {"action": self.action}


class HoldDecision(_HoldStep):
    proposal = models.OneToOneField(HoldProposal, models.PROTECT, related_name="decision")
    approved = models.BooleanField()

    def sealed(self) -> dict[str, Any]:
        return super().sealed() | {"approved": self.approved, "proposal": self.proposal.sealed()}
