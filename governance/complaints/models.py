from datetime import datetime

from django.db import models

from calculations.calendars import years_after
from governance.models import Case

YEARS_KEPT = 5


class Complaint(Case):
    """Its investigator is the case's assignee. Its words stay in this table, as other code reads the case's title."""

    class Ground(models.TextChoices):
        PUBLIC_POLICY = "public-policy", "Telling would go against the aims of public policy"
        MARKET_ABUSE = "market-abuse", "Telling would go against the rules on market abuse"

    name = models.CharField(max_length=200, blank=True)
    organisation = models.CharField(max_length=200, blank=True)
    email = models.EmailField(blank=True)
    contact = models.TextField("other ways to reach the complainant", blank=True)
    subject = models.CharField(max_length=200, blank=True)
    text = models.TextField(blank=True)
    received_by = models.CharField("how it came", max_length=200, blank=True)
    upheld = models.CharField(
        max_length=10, blank=True, choices=[("yes", "Upheld"), ("partly", "Partly upheld"), ("no", "Not upheld")]
    )
    findings = models.TextField(blank=True)
    outcome = models.TextField("what the complainant was told, or why nothing was", blank=True)
    ground = models.CharField(max_length=20, choices=Ground, blank=True)
    hold = models.TextField("the reason for a legal hold", blank=True)

    @property
    def mail_tag(self) -> str:
        return f"complaint-{self.pk}"

    @property
    def kept_until(self) -> datetime:
        return datetime.combine(years_after(self.opened_at.date(), YEARS_KEPT), self.opened_at.timetz())
