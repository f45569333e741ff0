from datetime import datetime
from typing import Any
from urllib.parse import urlsplit

from django.db import models
from django.urls import reverse

from audit.models import Guarded, LogEntry
from marketdata.models import Source
from outbox.models import Queued
from pages.states import State
from people.models import User, new_salt, salted_digest


class Token(Guarded):
    """Only its digest is kept. It has 256 random bits, so a plain hash is enough."""

    final_when = "OLD.revoked_at IS NOT NULL"
    final_from = ("token.revoked",)

    class Scope(models.TextChoices):
        LIVE = "live", "Read values as they are published, whatever the public's delay"
        INPUT = "input", "Submit one source's market data"
        DESK = "desk", "Submit desk events for one nominated person"

    name = models.CharField(max_length=120)
    digest = models.CharField(max_length=64, unique=True)
    scopes = models.JSONField()
    family_key = models.CharField(max_length=60, blank=True, help_text="Empty for every family.")
    source = models.ForeignKey(Source, models.PROTECT, null=True, related_name="+")
    person = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    issued_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"{self.name} (token {self.digest[:8]})"

    def state_at(self, at: datetime) -> State:
        if self.revoked_at or at >= self.expires_at:
            return State("Revoked" if self.revoked_at else "Expired", "quiet")
        return IN_USE

    def sealed(self) -> dict[str, Any]:
        fields = ("name", "digest", "scopes", "family_key", "issued_at", "expires_at", "revoked_at")
        links = {"source": self.source and self.source.key, "person": self.person and self.person.pseudonym}
        return {name: getattr(self, name) for name in fields} | links


IN_USE = State("In use", "good")


class Vendor(models.Model):
    class Channel(models.TextChoices):
        WEBHOOK = "webhook", "A webhook"
        FILES = "files", "Files in a folder"

    name = models.CharField(max_length=120, unique=True)
    channel = models.CharField(max_length=10, choices=Channel)
    address = models.CharField(max_length=500)
    family_key = models.CharField(max_length=60, blank=True, help_text="Empty for every family.")
    live = models.BooleanField("licensed for values without the public's delay")
    active = models.BooleanField(default=True)
    salt = models.CharField(max_length=32, default=new_salt, help_text="Its secret is made from this, and a key.")
    through = models.BigIntegerField(help_text="Place-keeping: the log entries before this have been looked at.")

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def destination(self) -> str:
        """Without a webhook's path, which may be a secret."""
        return self.address if self.channel == self.Channel.FILES else urlsplit(self.address).netloc

    def get_absolute_url(self) -> str:
        return reverse("distribution:vendor", args=[self.pk])

    def sealed(self) -> dict[str, Any]:
        fields = ("name", "channel", "family_key", "live", "active")
        return {name: getattr(self, name) for name in fields} | {"address": salted_digest(self.salt, self.address)}


class Dispatch(Queued):
    """One publication or notice for one vendor. Its content is made from the log entry, the same at each attempt."""

    vendor = models.ForeignKey(Vendor, models.PROTECT, related_name="dispatches")
    entry = models.ForeignKey(LogEntry, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["vendor", "entry"], name="dispatched_once")]
        indexes = [
            models.Index(fields=["vendor", "id"], name="dispatches_in_order"),
            models.Index(fields=["vendor", "sent_at"], name="dispatches_sent"),
        ]


class Attempt(Guarded):
    dispatch = models.ForeignKey(Dispatch, models.PROTECT, related_name="records")
    at = models.DateTimeField()
    delivered = models.BooleanField()
    outcome = models.CharField(max_length=100)
    digest = models.CharField("of what was sent", max_length=64)

    class Meta:
        ordering = ["pk"]
