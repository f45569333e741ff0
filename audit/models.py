import json
from typing import Any, ClassVar

from django.db import models
from django.urls import reverse

from audit.actions import ACTIONS
from people.models import User


class Guarded(models.Model):
    """Database triggers refuse to update or delete its rows (see `audit.triggers`)."""

    # An SQL condition on OLD that says which rows are final. By default all are.
    final_when: ClassVar[str] = "1 = 1"
    # With a condition of its own, the codes of the actions that make a row final.
    final_from: ClassVar[tuple[str, ...]] = ()

    class Meta:
        abstract = True


class LogEntry(Guarded):
    """The body is the entry, and a leaf of the log's Merkle tree. The other columns only index it."""

    position = models.BigIntegerField(primary_key=True)
    body = models.TextField()
    leaf_hash = models.CharField(max_length=64)
    completes = models.TextField(default="", help_text="The hashes of the subtrees that end here, lowest first.")
    at = models.DateTimeField(db_index=True)
    action = models.CharField(max_length=60, db_index=True)
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    subject = models.CharField(max_length=120, db_index=True)
    family_key = models.CharField(max_length=60, blank=True)
    benchmark_key = models.CharField(max_length=60, blank=True, db_index=True)

    class Meta:
        # So that paging through the log, or back to a date, reads no entry but those that it shows.
        indexes = [models.Index(fields=["position", "at", "family_key"], name="entries_in_order")]

    @property
    def label(self) -> str:
        return ACTIONS[self.action].label

    @property
    def by(self) -> str:
        return "Not shown" if ACTIONS[self.action].restricted else str(self.actor or "Fixbook")

    @property
    def content(self) -> dict[str, Any]:
        return dict(json.loads(self.body))

    def sealed(self) -> dict[str, Any]:
        return {"leaf_hash": self.leaf_hash}


class LogNote(models.Model):
    """An entry's words, which may be personal. The entry holds only their salted digest, so they can be erased."""

    entry = models.OneToOneField(LogEntry, models.PROTECT, primary_key=True, related_name="note")
    salt = models.CharField(max_length=32)
    title = models.TextField()
    reason = models.TextField(blank=True)
    path = models.CharField(max_length=200, blank=True)


class SigningKey(Guarded):
    """A key's public half, to show. What counts as the log's key is decided by `audit.keys`, not by this."""

    verifier = models.CharField(max_length=300, unique=True)
    adopted_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return "+".join(self.verifier.split("+")[:2])

    def sealed(self) -> dict[str, Any]:
        return {"verifier": self.verifier, "adopted_at": self.adopted_at}


class Checkpoint(Guarded):
    size = models.BigIntegerField("how many entries it covers", primary_key=True)
    note = models.TextField()
    made_at = models.DateTimeField()


class Verification(Guarded):
    """One night's check of the log, and of the records against it."""

    final_when = "OLD.finished_at IS NOT NULL"
    final_from = ("verification.passed", "verification.failed")

    night = models.DateField(unique=True)
    started_at = models.DateTimeField()
    finished_at = models.DateTimeField(null=True)
    summary = models.TextField(blank=True)
    finding = models.TextField("the first thing that differs", blank=True)

    def __str__(self) -> str:
        return f"Verification of {self.night}"

    def get_absolute_url(self) -> str:
        return reverse("verifications")

    def sealed(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("night", "finished_at", "summary", "finding")}
