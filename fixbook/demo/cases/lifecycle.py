"""A new benchmark before its forum, a cessation half way through its committees, and a review with its findings."""

from collections.abc import Mapping
from datetime import datetime, timedelta

from benchmarks.rulebook import Rulebook
from fixbook.demo.accounts import vote_through
from governance.cessations import services as cessations
from governance.launches import services as launches
from governance.reviews import services as reviews
from governance.reviews.models import Review
from people.models import User


def create(users: Mapping[str, User], now: datetime) -> None:
    rulebook, by = Rulebook(), users["operator"]
    noon, morning = rulebook.benchmark("eur-euribor-1200"), rulebook.benchmark("eur-euribor-1100")
    later = next(rulebook.fixings(noon, now.date() + timedelta(days=180), now.date() + timedelta(days=190))).date

    launch = launches.propose(
        rules=rulebook.nearest_methodology(rulebook.benchmark("eur-estr-1100"), later).rules()
        | {"window_end": "16:00"},
        new_family_key="closing-rates",
        new_family_name="Closing swap rates",
        key="eur-estr-1600",
        title="EUR €STR swap rate 16:00",
        currency="EUR",
        economic_reality="The mid rate of euro overnight-index swaps, near the close.",
        method="The waterfall of the 11:00 rate, on a window that ends at 16:00.",
        rationale="Funds value their books at the close, and the venues quote until then.",
        first_day=later,
        by=by,
        at=now,
    )
    launches.put(launch, by=by, at=now)

    cessation = cessations.propose(
        benchmark=noon,
        why="Few contracts still refer to the 12:00 rate.",
        last_day=later,
        alternative="It measures the same swaps, an hour earlier.",
        successor=morning,
        by=by,
        at=now,
    )
    cessations.do_not_consult(cessation, reason="Each remaining licensee has agreed in writing.", by=by, at=now)
    cessations.put(cessation, by=by, at=now)
    vote_through(cessation, now, bodies=1)

    subject, reason = Review.Subject.METHODOLOGY, "Brought forward, to inform the consultation on a 40Y tenor."
    review = reviews.start(family=noon.family, subject=subject, reason=reason, by=users["compliance"], at=now)
    findings = "Most values came from the order books, and each benchmark still measures its market."
    reviews.assess(review, findings=findings, outcome=Review.Outcome.NO_CHANGE, by=users["compliance"], at=now)
