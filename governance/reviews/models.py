from django.db import models

from benchmarks.models import Family, MethodologyVersion
from governance.models import Case
from people.models import User


class Review(Case):
    class Subject(models.TextChoices):
        METHODOLOGY = "methodology", "Methodology"
        STATEMENT = "statement", "Benchmark statement"

    class Outcome(models.TextChoices):
        NO_CHANGE = "no-change", "No change"
        CHANGE = "change", "A change is needed"
        CESSATION = "cessation", "A cessation is to be considered"

    subject = models.CharField(max_length=20, choices=Subject)
    cause = models.TextField("why it is held")
    period_from = models.DateField()
    period_to = models.DateField(null=True, help_text="The day before the findings were recorded.")
    assessed_at = models.DateTimeField("when the findings were recorded", null=True)
    figures = models.JSONField(null=True, help_text="As they stood then, with their format.")
    findings = models.TextField(blank=True)
    outcome = models.CharField(max_length=20, choices=Outcome, blank=True)
    follow_up_owner = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    version = models.ForeignKey(MethodologyVersion, models.PROTECT, null=True, related_name="+")

    @property
    def reviewed(self) -> Family:
        assert self.family
        return self.family
