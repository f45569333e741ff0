"""One error that was republished some days ago, and one that has just been recalculated."""

import csv
import io
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from decimal import Decimal

from benchmarks.rulebook import Fixing, Rulebook
from fixbook.demo.history import Event, latest_fixings
from fixings.deliveries import deliveries_for
from governance.errors import amending, services
from governance.errors.models import ErrorCase
from marketdata.inputs import RECEIVED
from marketdata.storage import fetch
from people.models import User

_TENOR, _OFFSET = "10Y", Decimal("0.02")


def earlier(users: Mapping[str, User], now: datetime) -> Iterator[Event]:
    fixing = latest_fixings(Rulebook(), "usd-sofr-1100", now)[-4]

    def republish(at: datetime) -> None:
        case = _recalculated(fixing, users["operator"], at)
        grounds, public = "The corrected file agrees with the venues' own records.", "A feed carried a wrong offset."
        outcome = ErrorCase.Outcome.REPUBLISH
        services.propose(case, outcome=outcome, grounds=grounds, public_reason=public, by=users["operator"], at=at)
        services.approve(case, reason="Checked against the venues' records.", by=users["compliance"], at=at)

    yield fixing.times.publish_at + timedelta(minutes=45), republish


def create(users: Mapping[str, User], now: datetime) -> None:
    _recalculated(latest_fixings(Rulebook(), "eur-swap-index", now - timedelta(hours=1))[-1], users["operator"], now)


def _recalculated(fixing: Fixing, operator: User, at: datetime) -> ErrorCase:
    case = services.report(
        benchmark=fixing.benchmark,
        fixing_date=fixing.date,
        title=f"{_TENOR} prices came with an offset",
        description=f"The feed added 2 bp to every {_TENOR} price. A corrected file has been sent.",
        by=operator,
        at=at,
    )
    wrong = deliveries_for(fixing)[0]
    corrected = (wrong.name.replace(".csv", "-corrected.csv"), _without_offset(fetch(RECEIVED, wrong.stored.digest)))
    reason = "It replaces the first."
    amending.correct_input(case, corrected=[corrected], leave_out=[wrong], reason=reason, by=operator, at=at)
    services.recalculate(case, by=operator, at=at)
    return case


def _without_offset(content: bytes) -> bytes:
    rows, out = list(csv.DictReader(content.decode().splitlines())), io.StringIO()
    writer = csv.DictWriter(out, list(rows[0]))
    writer.writeheader()
    for row in rows:
        prices = [name for name in ("price", "mid", "bid", "offer") if row.get(name) and row["tenor"] == _TENOR]
        writer.writerow(row | {name: Decimal(row[name]) - _OFFSET for name in prices})
    return out.getvalue().encode()
