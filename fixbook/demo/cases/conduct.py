from collections.abc import Mapping
from datetime import datetime

from benchmarks.models import Benchmark
from governance.complaints import services as complaints
from governance.reports import services as reports
from people.models import User


def create(users: Mapping[str, User], now: datetime) -> None:
    benchmark = Benchmark.objects.get(key="gbp-sonia-1100")
    complaint = complaints.lodge(
        name="A treasurer",
        organisation="A user of the benchmark",
        email="treasurer@example.org",
        benchmark=benchmark,
        subject="The 10Y rate looked out of line",
        text="Our swaption settled on yesterday's 10Y rate, which was two basis points above our dealers' quotes.",
        attachments=[("dealer-quotes.txt", b"Simulated: three dealers' 10Y quotes at 11:00.\n")],
        by=None,
        at=now,
    )
    message = "We have your complaint, and someone with no part in the benchmark will look into it."
    complaints.acknowledge(complaint, message=message, by=users["compliance"], at=now)
    report = reports.make_report(
        concern="suspicious",
        subject="Orders that appear only during the window",
        text="On three days running, large 5Y bids were placed as the window opened and pulled as it closed.",
        benchmark=benchmark,
        anonymous=True,
        by=users["operator"],
        at=now,
    )
    reports.take_up(report, by=users["compliance"], at=now)
