"""No methodology of the catalogue allows judgement, so the demo has a thin market of its own that does."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal

from benchmarks.catalogue import BenchmarkDefinition, FamilyDefinition, Methodology, VersionDefinition
from benchmarks.rulebook import Rulebook
from fixbook.demo.history import THIN_KEY, Event, latest_fixings
from fixings.models import Publication
from governance.escalations import judging
from governance.escalations.models import Escalation
from people.models import User

_NAME, _TENOR = "Thin market demo rate", "50Y"


def family(first_day: date) -> FamilyDefinition:
    rules = {"engine": "waterfall", "judgement_allowed": True, "standard_market_size": {"30Y": 20, _TENOR: 10}}
    reality = "A simulated euro swap rate for very long tenors, whose methodology allows expert judgement."
    benchmark = BenchmarkDefinition(key=THIN_KEY, name=_NAME, currency="EUR", economic_reality=reality)
    version = VersionDefinition("1.0", first_day, "The demo", "First version.", {}, {THIN_KEY: Methodology.of(rules)})
    return FamilyDefinition(THIN_KEY, _NAME, "", [benchmark], [version])


def earlier(users: Mapping[str, User], now: datetime) -> Iterator[Event]:
    """On the latest day no venue quoted. The judgement is published, and awaits its review."""
    fixing = latest_fixings(Rulebook(), THIN_KEY, now)[-1]

    def judge(at: datetime) -> None:
        before = Publication.objects.filter(benchmark=fixing.benchmark, tenor=_TENOR).exclude(value="")
        judging.judge(
            benchmark=fixing.benchmark,
            fixing_date=fixing.date,
            tenor=_TENOR,
            value=Decimal(before.latest("fixing_date").value) + Decimal("0.012"),
            route=Escalation.Route.URGENT,
            reason="No venue quoted, and contracts settle on this tenor today.",
            evidence="Long bond futures fell by the equivalent of 1.2 bp since the last fixing.",
            statement="No venue quoted. The last value was moved in line with bond futures.",
            urgency="The venues failed minutes before the window.",
            by=users["desk-head"],
            at=at,
        )

    yield fixing.times.calculate_at + (fixing.times.publish_at - fixing.times.calculate_at) / 2, judge
