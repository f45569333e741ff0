from typing import Any

from django.db import models
from django.urls import reverse

from audit.models import Guarded
from governance.models import Body, Case, Membership, Terms
from pages.states import State
from people.models import Role, User


class TermsChange(Case):
    body = models.ForeignKey(Body, models.PROTECT, related_name="+")
    replaces = models.ForeignKey(Terms, models.PROTECT, related_name="+")
    text = models.TextField()
    reason = models.TextField()


class GrantProposal(Guarded):
    """A role, or with a body a seat, that awaits a second person."""

    final_when = "OLD.outcome <> ''"
    final_from = ("grant.confirmed", "grant.declined")

    class Outcome(models.TextChoices):
        CONFIRMED = "confirmed"
        DECLINED = "declined"

    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    role = models.CharField(max_length=20, choices=Role)
    family_key = models.CharField(max_length=60, blank=True)
    body = models.ForeignKey(Body, models.PROTECT, null=True, related_name="+")
    capacity = models.CharField(max_length=20, choices=Membership.Capacity, blank=True)
    starts_on = models.DateField()
    ends_on = models.DateField(null=True)
    proposed_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    proposed_at = models.DateTimeField()
    outcome = models.CharField(max_length=10, choices=Outcome, blank=True)
    decided_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    decided_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        if self.body:
            return f"{self.user} as {self.capacity} of the {self.body}"
        return f"{self.user} as {self.get_role_display().lower()} for {self.family_key or 'every family'}"

    def get_absolute_url(self) -> str:
        return reverse("setup:proposal", args=[self.pk])

    @property
    def state(self) -> State:
        if not self.outcome:
            return State("Awaits a second person", "busy")
        return State(self.get_outcome_display(), "good" if self.outcome == self.Outcome.CONFIRMED else "quiet")

    def sealed(self) -> dict[str, Any]:
        fields = ("role", "family_key", "capacity", "starts_on", "ends_on", "proposed_at", "outcome", "decided_at")
        people = {name: getattr(self, name) for name in ("user", "proposed_by", "decided_by")}
        links = {name: person and person.pseudonym for name, person in people.items()}
        return {name: getattr(self, name) for name in fields} | links | {"body": self.body and self.body.key}
