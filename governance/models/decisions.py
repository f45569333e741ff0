from typing import Any

from django.db import models
from django.urls import reverse

from audit.models import Guarded
from governance.models.bodies import Body
from governance.models.cases import Case
from pages.states import State
from people.models import User, new_salt, salted_digest


class Motion(Guarded):
    """A question put to one body, on exactly this paper. It is final once it has an outcome."""

    final_when = "OLD.outcome <> ''"
    final_from = ("decision.carried", "decision.rejected", "decision.voided")

    class Outcome(models.TextChoices):
        CARRIED = "carried", "Approved"
        REJECTED = "rejected", "Rejected"
        VOID = "void", "Void"

    reference = models.CharField(max_length=24, unique=True)
    case = models.ForeignKey(Case, models.PROTECT, related_name="motions")
    approval = models.CharField("which of the workflow's approvals it is", max_length=30)
    body = models.ForeignKey(Body, models.PROTECT, related_name="motions")
    then = models.JSONField(help_text="The keys of the bodies that decide after this one.")
    follows = models.OneToOneField("self", models.PROTECT, null=True, related_name="followed_by")
    question = models.CharField(max_length=300)
    paper = models.JSONField(help_text="Pairs of heading and text.")
    digest = models.CharField(max_length=64)
    proposer = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    put_at = models.DateTimeField()
    due_on = models.DateField()
    meeting = models.ForeignKey(
        Case, models.PROTECT, null=True, related_name="agenda_motions", help_text="Empty for a written resolution."
    )
    present = models.JSONField(null=True, help_text="Who attends, once the meeting is in session.")
    outcome = models.CharField(max_length=10, choices=Outcome, blank=True)
    counted = models.JSONField(null=True, help_text="The quorum, the electorate and the votes that counted.")
    decided_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = "decision"
        constraints = [models.UniqueConstraint(fields=["case"], condition=models.Q(outcome=""), name="one_open_motion")]

    def __str__(self) -> str:
        return f"{self.reference} {self.question}"

    def get_absolute_url(self) -> str:
        return reverse("motion", args=[self.reference])

    @property
    def family_key(self) -> str:
        return self.case.family_key

    @property
    def state(self) -> State:
        if not self.outcome:
            return State("For a meeting" if self.meeting_id else "Open for votes", "busy")
        states = {"carried": State("Approved", "good"), "rejected": State("Rejected", "bad")}
        return states.get(self.outcome, State("Void", "quiet"))

    def sealed(self) -> dict[str, Any]:
        fields = ("reference", "approval", "then", "digest", "put_at", "present", "outcome", "counted", "decided_at")
        links: dict[str, Any] = {
            "case": self.case.reference,
            "body": self.body.key,
            "meeting": self.meeting and self.meeting.reference,
        }
        links |= {
            "proposer": self.proposer and self.proposer.pseudonym,
            "follows": self.follows and self.follows.reference,
        }
        return {name: getattr(self, name) for name in (*fields, "question", "due_on")} | links


class Vote(Guarded):
    class Choice(models.TextChoices):
        FOR = "for", "For"
        AGAINST = "against", "Against"
        ABSTAIN = "abstain", "Abstain"

    motion = models.ForeignKey(Motion, models.PROTECT, related_name="votes")
    voter = models.ForeignKey(User, models.PROTECT, related_name="+")
    choice = models.CharField(max_length=10, choices=Choice)
    reason = models.TextField()
    digest = models.CharField(max_length=64)
    at = models.DateTimeField()
    salt = models.CharField(max_length=32, default=new_salt)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["motion", "voter"], name="one_vote_each")]

    def sealed(self) -> dict[str, Any]:
        reason = salted_digest(self.salt, self.reason)
        cast = {"number": self.pk, "voter": self.voter.pseudonym, "choice": self.choice, "at": self.at}
        return cast | {"paper": self.digest, "reason": reason}


class Conflict(Guarded):
    """A declared interest in one item. It takes away the vote on every decision about that item."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="conflicts")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    nature = models.TextField()
    declared_at = models.DateTimeField()
    salt = models.CharField(max_length=32, default=new_salt)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["case", "user"], name="conflict_declared_once")]

    def sealed(self) -> dict[str, Any]:
        return {
            "user": self.user.pseudonym,
            "nature": salted_digest(self.salt, self.nature),
            "at": self.declared_at,
        }


class Referral(models.Model):
    """Something that a body is to be told, and that awaits its next meeting."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="referrals")
    body = models.ForeignKey(Body, models.PROTECT, related_name="referrals")
    text = models.TextField()
    made_at = models.DateTimeField()
    meeting = models.ForeignKey(Case, models.PROTECT, null=True, related_name="agenda_referrals")

    class Meta:
        ordering = ["pk"]
