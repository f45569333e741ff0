from collections.abc import Mapping
from datetime import datetime, timedelta

from benchmarks.models import Benchmark
from people.models import User
from retention.models import FEWEST_YEARS
from retention.services import disposals, holds


def create(users: Mapping[str, User], now: datetime) -> None:
    holds.place(
        scope="benchmark",
        benchmark=Benchmark.objects.get(key="gbp-sonia-1100"),
        first=now.date() - timedelta(days=30),
        last=now.date(),
        reason="A user disputes a settlement, and has asked that the month's records be preserved.",
        by=users["compliance"],
        at=now,
    )
    disposals.preview(found=disposals.survey(FEWEST_YEARS, now), by=users["compliance"], at=now)
