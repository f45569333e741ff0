import re
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from django.db import models
from django.urls import reverse

from audit.canonical import canonical
from audit.models import Guarded
from governance.models import Case
from people.models import new_salt, salted_digest

USUAL_DAYS = 28
_ADDRESS = re.compile(r"[^\s@<>(),;]{1,64}@[\w-]+(\.[\w-]+)+")


class Consultation(Case):
    summary = models.TextField("what is proposed")
    elements = models.TextField("elements of the methodology affected")
    questions = models.TextField(blank=True)
    audience = models.TextField("who is consulted", blank=True)
    recipients = models.JSONField(default=list, help_text="The addresses that are mailed.")
    days = models.PositiveSmallIntegerField(default=USUAL_DAYS)
    short_reason = models.TextField("why it runs for under four weeks", blank=True)
    first_day = models.DateField(null=True, help_text="Empty until it is public.")
    last_day = models.DateField(null=True)
    received = models.PositiveIntegerField(default=0, help_text="How many responses it had when it closed.")
    answers = models.JSONField(default=dict, help_text="By the response's number.")
    withheld = models.JSONField(default=list, help_text="The numbers of responses that are unfit to publish.")
    conclusion = models.TextField(blank=True, help_text="Or why it was withdrawn.")

    @property
    def closes_at(self) -> datetime | None:
        return end_of(self.last_day) if self.last_day else None

    def takes_responses(self, at: datetime) -> bool:
        return self.state == "open" and self.closes_at is not None and at < self.closes_at

    @property
    def is_answered(self) -> bool:
        return len({*map(int, self.answers), *self.withheld}) >= self.received

    @property
    def public_path(self) -> str:
        return reverse("consultation", args=[self.reference])


class Response(Guarded):
    consultation = models.ForeignKey(Consultation, models.PROTECT, related_name="responses")
    number = models.PositiveIntegerField()
    respondent = models.CharField(max_length=200)
    email = models.EmailField(blank=True)
    comment = models.TextField()
    confidential = models.BooleanField()
    received_at = models.DateTimeField()
    token = models.CharField(max_length=40, null=True, help_text="From the form that sent it.")
    salt = models.CharField(max_length=32, default=new_salt)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["consultation", "number"], name="response_numbered_once")]

    def __str__(self) -> str:
        return f"Response {self.number} to {self.consultation.reference}"

    def get_absolute_url(self) -> str:
        return self.consultation.get_absolute_url()

    @property
    def family_key(self) -> str:
        return self.consultation.family_key

    def sealed(self) -> dict[str, Any]:
        content = canonical([self.respondent, self.email, self.comment, self.confidential, self.received_at])
        return {"number": self.number, "content": salted_digest(self.salt, content)}


def end_of(day: date) -> datetime:
    return datetime.combine(day + timedelta(days=1), time(0), UTC)


def without_addresses(text: str) -> str:
    """People sign their comments."""
    return _ADDRESS.sub("[address removed]", text)
