from datetime import time
from decimal import Decimal
from typing import Any

from django.db import models
from django.urls import reverse

from audit.models import Guarded
from benchmarks.models import Family
from people.models import RoleGrant

IGF, OC, PRODUCT_FORUM, BOARD = "igf", "oc", "product-forum", "board"


class Body(models.Model):
    key = models.CharField(max_length=60, unique=True)
    name = models.CharField(max_length=120, unique=True)
    quorum = models.PositiveSmallIntegerField()
    meeting_interval_days = models.PositiveSmallIntegerField()
    independent = models.BooleanField("those who produce a benchmark have no vote on it", default=False)
    delegated_by = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        ordering = ["pk"]
        verbose_name_plural = "bodies"

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("body", args=[self.key])

    def sealed(self) -> dict[str, Any]:
        fields = ("key", "name", "quorum", "meeting_interval_days", "independent")
        return {name: getattr(self, name) for name in fields} | {"delegated_by": self.delegated_by_id}


class Terms(Guarded):
    """One version of a body's terms of reference. The latest stands."""

    body = models.ForeignKey(Body, models.PROTECT, related_name="terms")
    number = models.PositiveSmallIntegerField()
    text = models.TextField()
    adopted_on = models.DateField()

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint(fields=["body", "number"], name="terms_numbered_once")]

    def __str__(self) -> str:
        return f"Terms of reference of the {self.body}, version {self.number}"

    def get_absolute_url(self) -> str:
        return self.body.get_absolute_url()

    def sealed(self) -> dict[str, Any]:
        return {"body": self.body.key, "number": self.number, "text": self.text, "adopted_on": self.adopted_on}


class Membership(models.Model):
    """A seat on a body. Its person and dates are those of its role grant, so the two cannot disagree."""

    class Capacity(models.TextChoices):
        CHAIR = "chair", "Chair"
        MEMBER = "member", "Member"
        SECRETARY = "secretary", "Secretary"

    body = models.ForeignKey(Body, models.PROTECT, related_name="memberships")
    capacity = models.CharField(max_length=20, choices=Capacity)
    grant = models.OneToOneField(RoleGrant, models.PROTECT, related_name="membership")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.grant.user} as {self.capacity} of the {self.body}"

    def get_absolute_url(self) -> str:
        return self.body.get_absolute_url()

    def sealed(self) -> dict[str, Any]:
        return self.grant.sealed() | {"body": self.body.key, "capacity": self.capacity}


class Purpose(models.TextChoices):
    """What a family's policy names the approving bodies for."""

    CHANGE = "change", "Methodology change"
    EMERGENCY = "emergency", "Emergency change"
    RATIFICATION = "ratification", "Ratification of an emergency change"
    CONSULTATION = "consultation", "Consultation"
    LAUNCH = "launch", "New benchmark"
    CESSATION = "cessation", "Cessation or transition"
    REVIEW = "review", "Periodic review"
    JUDGEMENT = "judgement", "Expert judgement"
    DEPARTURE = "departure", "Departure from the republication policy"
    DISRUPTION = "disruption", "Sustained disruption"


DEFAULT_ROUTES = {
    Purpose.CHANGE: [OC, IGF],
    Purpose.EMERGENCY: [IGF],
    Purpose.RATIFICATION: [OC],
    Purpose.CONSULTATION: [IGF, OC],
    Purpose.LAUNCH: [PRODUCT_FORUM],
    Purpose.CESSATION: [OC, IGF],
    Purpose.REVIEW: [OC, IGF],
    Purpose.JUDGEMENT: [IGF],
    Purpose.DEPARTURE: [IGF],
    Purpose.DISRUPTION: [OC],
}


class FamilyPolicy(models.Model):
    """A family with no row has these defaults. No source gives the figures: they are assumed."""

    family = models.OneToOneField(Family, models.PROTECT, related_name="policy")
    regime = models.CharField("regulatory regime", max_length=120, blank=True)
    routes = models.JSONField(default=dict, help_text="For each purpose, the keys of the approving bodies, in order.")
    republish_over_bp = models.CharField("republish an error of over (bp)", max_length=20, default="1")
    republish_until = models.TimeField("republish until, local time on the day", default=time(15))
    judgement_review_days = models.PositiveSmallIntegerField("review urgent judgement within (days)", default=5)
    sustained_after_days = models.PositiveSmallIntegerField("a disruption is sustained after (days)", default=3)

    def __str__(self) -> str:
        return f"Policy of {self.family}"

    @property
    def family_key(self) -> str:
        return self.family.key

    @property
    def republication_threshold_bp(self) -> Decimal:
        return Decimal(self.republish_over_bp)

    def route(self, purpose: Purpose) -> list[str]:
        return list(self.routes.get(purpose.value) or DEFAULT_ROUTES[purpose])

    def sealed(self) -> dict[str, Any]:
        fields = (
            "family_key",
            "regime",
            "routes",
            "republish_over_bp",
            "judgement_review_days",
            "sustained_after_days",
        )
        return {name: getattr(self, name) for name in fields} | {"republish_until": self.republish_until.isoformat()}
