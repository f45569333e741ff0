from datetime import datetime
from typing import Any

from django.db import models
from django.urls import reverse

from audit.models import Guarded
from calculations.instants import moment_of
from marketdata.reading import Hints


class Source(models.Model):
    class Kind(models.TextChoices):
        ORDER_BOOK = "order-book", "Order book"
        DEALER_TO_CLIENT = "dealer-to-client", "Dealer-to-client venue"
        TICKS = "ticks", "Tick source"
        YIELDS = "yields", "Yield series"

    key = models.CharField(max_length=60, unique=True)
    name = models.CharField(max_length=120)
    kind = models.CharField(max_length=20, choices=Kind)
    active = models.BooleanField(default=True)

    class Meta:
        ordering = ["key"]

    def __str__(self) -> str:
        return self.key if self.name == self.key else f"{self.name} ({self.key})"

    @property
    def layout(self) -> str:
        return self.kind if self.kind in (self.Kind.TICKS, self.Kind.YIELDS) else "quotes"

    def sealed(self) -> dict[str, Any]:
        return {"key": self.key, "name": self.name, "kind": self.kind, "active": self.active}


class SourceMapping(Guarded):
    """How one source's files are read. The latest version is in force."""

    source = models.ForeignKey(Source, models.PROTECT, related_name="mappings")
    version = models.PositiveIntegerField()
    definition = models.TextField(blank=True, help_text="Hints as canonical JSON. Empty where mapping has ended.")
    sample = models.CharField(max_length=64, blank=True, help_text="The digest of the file that it was tried on.")
    made_at = models.DateTimeField()

    class Meta:
        ordering = ["source_id", "version"]
        constraints = [models.UniqueConstraint(fields=["source", "version"], name="one_mapping_for_a_version")]

    def __str__(self) -> str:
        return f"{self.source.key} version {self.version}"

    def get_absolute_url(self) -> str:
        return reverse("mapping", args=[self.source.key])

    @property
    def hints(self) -> Hints | None:
        return Hints.from_stored(self.definition) if self.definition else None

    def sealed(self) -> dict[str, Any]:
        fields = ("version", "definition", "sample", "made_at")
        return {name: getattr(self, name) for name in fields} | {"source": self.source.key}


class StoredInput(Guarded):
    """The index of a file as it was received, and of its normalised copy. The rows themselves are in storage."""

    digest = models.CharField(max_length=64, db_index=True)
    table_digest = models.CharField(max_length=64)
    layout = models.CharField(max_length=20)
    hints = models.TextField(help_text="What was supplied that the file lacks, as canonical JSON.")
    size = models.BigIntegerField()
    rows = models.BigIntegerField()
    first_instant = models.BigIntegerField(db_index=True)
    last_instant = models.BigIntegerField(db_index=True)
    sources = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["digest", "table_digest"], name="input_stored_once")]

    @property
    def first_at(self) -> datetime:
        return moment_of(self.first_instant)

    @property
    def last_at(self) -> datetime:
        return moment_of(self.last_instant)

    @property
    def read_with(self) -> Hints:
        return Hints.from_stored(self.hints)

    def sealed(self) -> dict[str, Any]:
        fields = ("digest", "table_digest", "layout", "hints", "size", "rows", "sources")
        span = [str(self.first_instant), str(self.last_instant)]
        return {name: getattr(self, name) for name in fields} | {"span": span}
