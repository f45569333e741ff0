from collections.abc import Mapping
from datetime import datetime, timedelta

from benchmarks.models import Benchmark
from governance.disruptions import services
from people.models import User


def create(users: Mapping[str, User], now: datetime) -> None:
    case = services.declare(
        benchmarks=[Benchmark.objects.select_related("family").get(key="usd-sofr-spread-1100")],
        title="Venues have stopped quoting swap spreads",
        description="A fault in a clearing house's price feed has led the venues to withdraw their spread quotes.",
        by=users["operator"],
        at=now,
    )
    reason = "The venues do not expect to quote until the feed is mended."
    services.suspend(case, day=now.date() + timedelta(days=1), reason=reason, by=users["operator"], at=now)
    plan = "Publish no value while no venue quotes. Review daily, and resume on the first day that two venues are back."
    services.put_plan(case, plan=plan, by=users["operator"], at=now)
