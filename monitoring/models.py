from django.db import models
from django.urls import reverse

from monitoring.kinds import KINDS, Kind
from pages.states import State


class Alert(models.Model):
    """A spell of one trouble. It is no evidence, and is not logged: the records that it was derived from are."""

    code = models.CharField(max_length=40)
    key = models.CharField("which trouble of its kind", max_length=100)
    subject = models.TextField()
    path = models.CharField(max_length=200, blank=True)
    family_key = models.CharField(max_length=60, blank=True, help_text="Empty where it concerns every family.")
    benchmark_key = models.CharField(max_length=60, blank=True)
    opened_at = models.DateTimeField()
    cleared_at = models.DateTimeField(null=True, db_index=True)
    mailed = models.PositiveIntegerField("to how many people", default=0)

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(fields=["code", "key"], condition=models.Q(cleared_at=None), name="alert_open_once")
        ]

    def __str__(self) -> str:
        return f"{self.kind.title}: {self.subject}"

    def get_absolute_url(self) -> str:
        return reverse("alert", args=[self.pk])

    @property
    def kind(self) -> Kind:
        return KINDS[self.code]

    @property
    def state(self) -> State:
        return State("Cleared", "quiet") if self.cleared_at else State("Open", "bad" if self.kind.urgent else "warn")
