"""A back-test is working material, not evidence: it is not logged, and whoever asked for it can delete it."""

from functools import cached_property

from django.db import models
from django.urls import reverse
from pydantic import TypeAdapter

from backtests.questions import Question
from backtests.results import Result, document_of
from backtests.stores import Uploads
from benchmarks.models import Benchmark
from pages.states import State, Tone
from people.models import User

_TONES: dict[str, Tone] = {"running": "busy", "finished": "good", "failed": "bad"}


class Backtest(models.Model):
    class Stage(models.TextChoices):
        WAITING = "waiting", "Waiting"
        RUNNING = "running", "Running"
        FINISHED = "finished", "Finished"
        FAILED = "failed", "Failed"
        CANCELLED = "cancelled", "Cancelled"

    UNFINISHED = (Stage.WAITING, Stage.RUNNING)

    format = models.PositiveSmallIntegerField(default=1)
    benchmark = models.ForeignKey(Benchmark, models.PROTECT, related_name="+")
    title = models.CharField(max_length=300)
    asked = models.JSONField(help_text="The question.")
    given = models.JSONField(help_text="Its files' folder, their names and digests, and their options.")
    requested_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    requested_at = models.DateTimeField()
    stage = models.CharField(max_length=12, choices=Stage, default=Stage.WAITING, db_index=True)
    sent_at = models.DateTimeField("when a worker was last asked", null=True)
    doing = models.CharField(max_length=200, blank=True)
    done = models.BigIntegerField(default=0)
    total = models.BigIntegerField(default=0)
    ended_at = models.DateTimeField(null=True)
    cause = models.TextField("why it failed", blank=True)
    document = models.JSONField(null=True)
    table = models.JSONField(null=True, help_text="Headings, rows and remarks.")

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("backtest", args=[self.pk])

    @cached_property
    def question(self) -> Question:
        return TypeAdapter(Question).validate_python(self.asked)

    @property
    def uploads(self) -> Uploads:
        return Uploads(self.given["folder"])

    @property
    def state(self) -> State:
        return State(self.get_stage_display(), _TONES.get(self.stage, "quiet"))

    @property
    def is_unfinished(self) -> bool:
        return self.stage in self.UNFINISHED

    @property
    def result(self) -> Result:
        assert self.document and self.table
        return Result(document_of(self.document), **self.table)


class Step(models.Model):
    """A share of an unfinished back-test's work. Whoever has it says so every few seconds, or another takes it over."""

    class Kind(models.TextChoices):
        PLAN = "plan"
        PART = "part"
        FINISH = "finish"

    backtest = models.ForeignKey(Backtest, models.CASCADE, related_name="steps")
    kind = models.CharField(max_length=10, choices=Kind)
    work = models.TextField(blank=True)
    outcome = models.TextField(null=True)
    alive_at = models.DateTimeField(null=True)
    attempts = models.PositiveSmallIntegerField(default=0)
