from django.db import models

from governance.models import Case


class Report(Case):
    """Its reviewer is the case's assignee. Its words stay in this table, as other code reads the case's title."""

    class Concern(models.TextChoices):
        SUSPICIOUS = "suspicious", "Suspicious activity, such as manipulation of a benchmark or its input"
        INTERNAL = "internal", "A breach of a rule or policy, or other misconduct"

    concern = models.CharField(max_length=20, choices=Concern)
    subject = models.CharField(max_length=200)
    text = models.TextField()
    # On the row, and not in a table of its own, so that the case's digest covers it.
    about = models.JSONField(default=list, help_text="The ids of the accounts that may never read it.")
    flag = models.CharField("digest of the key of the flag that raised it", max_length=64, null=True, unique=True)
    findings = models.TextField(blank=True)
    authority = models.CharField(max_length=200, blank=True)
    reported_on = models.DateField(null=True)
    authority_reference = models.CharField(max_length=200, blank=True)
