from datetime import timedelta
from typing import Any, Self

from django.db import models
from django.urls import reverse

from audit.models import Guarded
from fixings.models.base import BenchmarkRecord
from marketdata.models import StoredInput
from marketdata.simulator import SIMULATED_PREFIX
from people.models import User


class DeliveryQuerySet(models.QuerySet["Delivery"]):
    def overlapping(self, first: int, end: int) -> Self:
        """Those not withdrawn that cover any of these nanoseconds, oldest first."""
        found = self.filter(stored__first_instant__lt=end, stored__last_instant__gte=first, withdrawal=None)
        return found.select_related("stored").order_by("pk")


class Delivery(BenchmarkRecord):
    """A stored file's arrival as one benchmark's input."""

    class Channel(models.TextChoices):
        COMMAND = "command", "Command line"
        UPLOAD = "upload", "Upload"
        DROP = "drop", "Drop folder"
        API = "api", "API"
        SCREEN = "screen", "The screen's journal"

    stored = models.ForeignKey(StoredInput, models.PROTECT, related_name="deliveries")
    name = models.CharField(max_length=255)
    channel = models.CharField(max_length=20, choices=Channel)
    received_at = models.DateTimeField(db_index=True)
    received_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    token = models.CharField("the name of the token that sent it", max_length=120, blank=True)
    days = models.JSONField(help_text="For each fixing date, how many rows fall in its window.")
    late_for = models.JSONField(help_text="The fixing dates that had already been run.")
    late = models.BooleanField()
    contradictions = models.PositiveIntegerField(default=0, help_text="Rows at odds with a file that came before.")
    account = models.JSONField(default=dict, help_text="How many rows were read and disregarded, and why.")

    objects = DeliveryQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["id"], condition=models.Q(late=True), name="late_deliveries")]

    def __str__(self) -> str:
        return f"{self.name} for {self.benchmark.name}"

    def get_absolute_url(self) -> str:
        return reverse("delivery", args=[self.pk])

    @property
    def ahead_of_time(self) -> bool:
        """It holds prices of moments that had not yet come, by more than clocks differ."""
        return self.stored.last_at > self.received_at + timedelta(minutes=1)

    @property
    def simulated(self) -> bool:
        return self.name.startswith(SIMULATED_PREFIX)

    def pin(self) -> dict[str, Any]:
        """How a run names it. A correction may add `excluded`, a list of exclusions."""
        pin = {"delivery": self.pk, "digest": self.stored.digest, "table": self.stored.table_digest}
        return pin | ({"mapping": mapping} if (mapping := self.stored.read_with.mapping) else {})

    def sealed(self) -> dict[str, Any]:
        fields = ("benchmark_key", "channel", "received_at", "days", "late_for", "contradictions", "simulated")
        sender = {
            "name": self.name,
            "late": self.late,
            "by": self.received_by and self.received_by.pseudonym,
            "token": self.token,
        }
        account = {"account": self.account} if self.account else {}
        return {name: getattr(self, name) for name in fields} | sender | account | {"stored": self.stored.sealed()}


class Withdrawal(Guarded):
    """Keeps a file out of the runs still to come. The file stays stored, and the reason is in the log."""

    delivery = models.OneToOneField(Delivery, models.PROTECT, related_name="withdrawal")
    at = models.DateTimeField()


class RefusedFile(Guarded):
    """A file from the drop folder that was not taken as input. It stays on the board until someone has seen it."""

    final_when = "OLD.seen_at IS NOT NULL"
    final_from = ("input.refusal-seen",)

    claim = models.CharField(max_length=32, unique=True)
    benchmark_key = models.CharField(max_length=60, blank=True)
    family_key = models.CharField(max_length=60, blank=True)
    name = models.CharField(max_length=255)
    digest = models.CharField(max_length=64)
    cause = models.TextField()
    refused_at = models.DateTimeField()
    seen_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("refused-file", args=[self.claim])

    def sealed(self) -> dict[str, Any]:
        fields = ("claim", "benchmark_key", "family_key", "name", "digest", "cause", "refused_at", "seen_at")
        return {name: getattr(self, name) for name in fields}
