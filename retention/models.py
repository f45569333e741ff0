from datetime import date
from typing import Any

from django.db import models

from audit.canonical import digest_of
from audit.models import Guarded
from governance.models import Case
from people.models import User

FEWEST_YEARS = 5


class LegalHold(Case):
    """All staff read the log, so its title names no person or case, and its words stay in this table."""

    class Scope(models.TextChoices):
        EVERYTHING = "everything", "Everything"
        FAMILY = "family", "A family"
        BENCHMARK = "benchmark", "A benchmark and period"
        PERSON = "person", "A person"
        CASE = "case", "A case"

    scope = models.CharField(max_length=12, choices=Scope)
    first = models.DateField(null=True)
    last = models.DateField(null=True)
    person = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    matter = models.ForeignKey(Case, models.PROTECT, null=True, related_name="+")
    reason = models.TextField(blank=True)
    lift_asked_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    lifting = models.TextField("what was said about lifting it", blank=True)


class Disposal(Case):
    format = models.PositiveSmallIntegerField(default=1)
    years = models.PositiveSmallIntegerField()
    files = models.JSONField(help_text="What would go: rows of place, description and last use.")
    people = models.JSONField(help_text="Whose details would go: rows of account number and last use.")
    kept = models.JSONField(help_text="What is as old, and stays: rows of description and why.")
    left_over = models.PositiveIntegerField("files that were due, and did not fit", default=0)
    proposed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    spared = models.JSONField(default=list, help_text="The places that were needed again before their turn came.")


class Certificate(Guarded):
    """What two people agreed to dispose of. It is in the log before any file goes."""

    format = models.PositiveSmallIntegerField(default=1)
    disposal = models.OneToOneField(Disposal, models.PROTECT, related_name="certificate")
    at = models.DateTimeField()
    notes = models.JSONField(help_text="The positions of the log entries whose words were erased.")

    def __str__(self) -> str:
        return f"Certificate of {self.disposal.reference}"

    def get_absolute_url(self) -> str:
        return self.disposal.get_absolute_url()

    def sealed(self) -> dict[str, Any]:
        places = sorted(self.files.values_list("place", flat=True))
        own = {"format": self.format, "disposal": self.disposal.reference, "at": self.at}
        return own | {"files": len(places), "places": digest_of(places), "notes": digest_of(self.notes)}


class DisposedFile(Guarded):
    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="files")
    place = models.CharField(max_length=100, db_index=True)

    @property
    def day(self) -> date:
        return self.certificate.at.date()
