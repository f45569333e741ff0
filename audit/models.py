import json
from typing import Any, ClassVar

from django.db import models

from audit.actions import ACTIONS
from people.models import User


class Guarded(models.Model):
    """Database triggers refuse to update or delete its rows (see `audit.triggers`)."""

    # An SQL condition on OLD that says which rows are final. By default all are.
    final_when: ClassVar[str] = "1 = 1"

    class Meta:
        abstract = True


class LogEntry(Guarded):
    """The body is the entry, and a leaf of the log's Merkle tree. The other columns only index it."""

    position = models.BigIntegerField(primary_key=True)
    body = models.TextField()
    leaf_hash = models.CharField(max_length=64)
    at = models.DateTimeField(db_index=True)
    action = models.CharField(max_length=60, db_index=True)
    actor = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    subject = models.CharField(max_length=120, db_index=True)
    family_key = models.CharField(max_length=60, blank=True)
    benchmark_key = models.CharField(max_length=60, blank=True, db_index=True)

    @property
    def label(self) -> str:
        return ACTIONS[self.action].label

    @property
    def by(self) -> str:
        return "Not shown" if ACTIONS[self.action].restricted else str(self.actor or "Fixbook")

    @property
    def content(self) -> dict[str, Any]:
        return dict(json.loads(self.body))


class LogNote(models.Model):
    """An entry's words, which may be personal. The entry holds only their salted digest, so they can be erased."""

    entry = models.OneToOneField(LogEntry, models.PROTECT, primary_key=True, related_name="note")
    salt = models.CharField(max_length=32)
    title = models.TextField()
    reason = models.TextField(blank=True)
    path = models.CharField(max_length=200, blank=True)
