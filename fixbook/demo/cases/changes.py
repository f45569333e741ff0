"""A change that the first body has approved, and on which the second has yet to vote."""

from collections.abc import Mapping
from datetime import datetime, timedelta

from benchmarks.models import Benchmark
from fixbook.demo.accounts import vote_through
from governance.changes import approving, drafting
from people.models import User

# Not of the family that the README's tour changes, whose approval would send this one back.
_KEY = "eur-swap-index"


def create(users: Mapping[str, User], now: datetime) -> None:
    operator, today = users["operator"], now.date()
    change = drafting.propose(
        family=Benchmark.objects.get(key=_KEY).family,
        title="Shorten the euro index's window",
        summary="The window of the euro index is halved, and still ends at the fixing time.",
        rationale="A shorter window keeps the index closer to the market at the fixing time.",
        effective_from=today + timedelta(days=45),
        by=operator,
        at=now,
    )
    rules = change.version.rules[_KEY]
    drafting.edit_parameters(change, key=_KEY, rules=rules | {"blocks": rules["blocks"] // 2}, by=operator, at=now)
    drafting.assess_impact(change, first_day=today - timedelta(days=14), last_day=today, by=operator, at=now)
    reason = "The sources, the fixing time and the market that is measured all stay the same."
    approving.classify(change, material=False, reason=reason, consult=False, by=users["compliance"], at=now)
    approving.put(change, by=operator, at=now)
    vote_through(change, now, bodies=1)
