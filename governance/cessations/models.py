from django.db import models

from benchmarks.models import Benchmark
from governance.models import Case


class Cessation(Case):
    why = models.TextField()
    last_day = models.DateField("last publication day")
    alternative = models.TextField("what users can turn to, or why there is nothing")
    successor = models.ForeignKey(Benchmark, models.PROTECT, null=True, related_name="+", help_text="A transition.")
    with_dependants = models.BooleanField("those calculated from it cease too", default=False)
    dependants = models.JSONField(default=list, help_text="The keys of those that cease with it, as they were put.")
    consulted_in = models.ForeignKey(Case, models.PROTECT, null=True, related_name="+", help_text="Once concluded.")
    no_consultation_reason = models.TextField(blank=True)
    proposed_last_day = models.DateField("the day to which it is asked to move", null=True)
    move_reason = models.TextField(blank=True)

    @property
    def ceasing(self) -> Benchmark:
        assert self.benchmark
        return self.benchmark

    @property
    def consultation_is_settled(self) -> bool:
        return bool(self.consulted_in_id or self.no_consultation_reason)
