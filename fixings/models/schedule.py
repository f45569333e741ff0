"""The schedule's place-keeping. None of it is evidence: it only keeps the question "what is due?" cheap."""

from django.db import models

from benchmarks.models import Benchmark
from fixings.models.runs import Run


class Bookmark(models.Model):
    benchmark = models.OneToOneField(Benchmark, models.PROTECT, primary_key=True, related_name="+")
    done_through = models.DateField(null=True)
    fault = models.TextField("why the schedule's last attempt failed", blank=True)


class OpenRun(models.Model):
    """A run with a tenor that is not yet published."""

    run = models.OneToOneField(Run, models.PROTECT, primary_key=True, related_name="open")
    due_at = models.DateTimeField("when the schedule next has to look", null=True)
    waits = models.BooleanField("a tenor was calculated from a held value")
    delay_announced = models.BooleanField(default=False)


class Heartbeat(models.Model):
    at = models.DateTimeField()
