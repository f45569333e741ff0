from django.db import models

from benchmarks.catalogue import Methodology
from benchmarks.models import MethodologyVersion
from governance.models import Case


class Launch(Case):
    """Its title is the benchmark's name. The benchmark, and a new family, exist only once it is approved."""

    new_family_key = models.CharField(max_length=60, blank=True)
    new_family_name = models.CharField(max_length=120, blank=True)
    key = models.CharField(max_length=60)
    currency = models.CharField(max_length=3, blank=True)
    economic_reality = models.TextField()
    method = models.TextField("the methodology's text")
    rationale = models.TextField("who needs it, and whether the input suffices")
    first_day = models.DateField()
    engine = models.CharField(max_length=30)
    format = models.PositiveSmallIntegerField(default=1)
    rules = models.JSONField(null=True, help_text="As a version stores them. Empty until the parameters are set.")
    version = models.ForeignKey(MethodologyVersion, models.PROTECT, null=True, related_name="+")

    @property
    def methodology(self) -> Methodology | None:
        return Methodology.of(self.rules) if self.rules else None
