"""Worked out from the database at each scrape, so every web process gives the same answer, and none keeps a count."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime

from django.conf import settings
from django.db import Error as DatabaseFailure
from django.db.models import Max, OuterRef, Subquery
from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from audit import checkpoints, log
from audit.models import Verification
from benchmarks.models import Benchmark
from distribution.models import Dispatch
from fixings.clock import Clock
from fixings.models import Heartbeat, OpenRun, Publication, Run
from fixings.queues import broker_is_up
from monitoring.kinds import KINDS
from monitoring.troubles import troubles
from outbox.models import Mail


def exposition(clock: Clock) -> bytes:
    registry = CollectorRegistry()
    registry.register(_Scrape(clock))
    return generate_latest(registry)


class _Scrape(Collector):
    def __init__(self, clock: Clock) -> None:
        self._clock = clock

    def collect(self) -> Iterator[GaugeMetricFamily]:
        try:
            recorded = [*_alerts(self._clock()), *_progress(), *_publications()]
        except DatabaseFailure:
            recorded = []
        yield _gauge("database_up", "Whether the database answers", bool(recorded))
        if settings.REDIS_URL:
            yield _gauge("broker_up", "Whether Redis answers", broker_is_up())
        yield from recorded


def _gauge(name: str, meaning: str, value: float | None = None, labels: list[str] | None = None) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"fixbook_{name}", meaning, value, labels)


def _seconds(moment: datetime | None) -> float:
    return moment.timestamp() if moment else 0


def _alerts(at: datetime) -> Iterator[GaugeMetricFamily]:
    """From the troubles themselves, so that they show even while nothing is opening alerts."""
    found = troubles(at)
    alerts = _gauge("alerts", "Troubles of this kind now", labels=["alert", "family", "benchmark"])
    for kind, listed in found.items():
        counts = Counter({("", ""): 0})
        counts.update((each.family_key, each.benchmark_key) for each in listed)
        for place, count in counts.items():
            alerts.add_metric([kind.code, *place], count)
    yield alerts
    yield _gauge("alerts_unknown", "Kinds of alert that could not be worked out", len(KINDS) - len(found))


def _progress() -> Iterator[GaugeMetricFamily]:
    ticked = Heartbeat.objects.values_list("at", flat=True).first()
    verified = Verification.objects.exclude(finished_at=None).order_by("night").values_list("finished_at", flat=True)
    signed = checkpoints.latest()
    yield _gauge("schedule_tick_timestamp_seconds", "When the last tick finished", _seconds(ticked))
    yield _gauge("verification_timestamp_seconds", "When the last nightly check finished", _seconds(verified.last()))
    yield _gauge("log_entries", "Entries in the log", log.length())
    yield _gauge("log_entries_signed", "Entries that the latest checkpoint covers", signed.size if signed else 0)
    waiting = _gauge("messages_waiting", "Messages not yet delivered", labels=["to"])
    waiting.add_metric(["people"], Mail.objects.filter(next_attempt_at__isnull=False).count())
    waiting.add_metric(["vendors"], Dispatch.objects.filter(next_attempt_at__isnull=False, vendor__active=True).count())
    yield waiting


def _publications() -> Iterator[GaugeMetricFamily]:
    # From the runs, whose index gives each benchmark's latest at once.
    unfinished = list(OpenRun.objects.values_list("pk", flat=True))
    own = Run.objects.filter(benchmark=OuterRef("pk"), revision=1).exclude(pk__in=unfinished).order_by("-fixing_date")
    latest = list(Benchmark.objects.values_list(Subquery(own.values("pk")[:1]), flat=True))
    published = Publication.objects.filter(determination__run__in=[pk for pk in latest if pk])
    rows = published.values_list("benchmark__key", "determination__run__publish_at").annotate(last=Max("published_at"))
    when = _gauge("publication_timestamp_seconds", "When its latest whole day was published", labels=["benchmark"])
    delay = _gauge("publication_delay_seconds", "How long after its time that was", labels=["benchmark"])
    for key, due_at, published_at in rows:
        when.add_metric([key], published_at.timestamp())
        delay.add_metric([key], (published_at - due_at).total_seconds())
    yield from (when, delay)
