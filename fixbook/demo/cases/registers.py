from collections.abc import Mapping
from datetime import datetime, timedelta

from governance.registers.services import audits, conflicts, policies, third_parties
from marketdata.models import Source
from people.models import User


def create(users: Mapping[str, User], now: datetime) -> None:
    keeper, today = users["compliance"], now.date()
    soon, next_year = today + timedelta(days=14), today + timedelta(days=365)
    member = users["oc-member-2"]
    interest = conflicts.declare(
        title="Shares in the operator of venue A",
        nature="A change to the list of venues could raise or lower their value.",
        person=member,
        by=member,
        at=now,
    )
    mitigation = "Takes no part in any item on the choice of venues."
    conflicts.mitigate(interest, mitigation=mitigation, next_review=next_year, by=keeper, at=now)
    third_parties.add(
        title="Venue A",
        function="source",
        source=Source.objects.get(key="venue-a"),
        service="Supplies order-book quotes for the waterfall's first level.",
        contingency="The other venues' books are used, and then the lower levels of the waterfall.",
        next_review=soon,
        by=keeper,
        at=now,
    )
    policies.add(
        title="Complaints policy",
        text="Anyone may complain about a benchmark. Someone with no part in calculating or publishing it "
        "investigates, and the complainant is told the outcome. The record is erased after five years.",
        approved_by="The Oversight Committee",
        effective_from=today,
        is_public=True,
        next_review=next_year,
        by=keeper,
        at=now,
    )
    _audit(keeper, users["operator"], now)


def _audit(keeper: User, owner: User, now: datetime) -> None:
    due_on = now.date() + timedelta(days=21)
    audit = audits.plan(
        title="Yearly audit of the controls on input",
        audit_kind="internal",
        auditor="Internal audit",
        scope="The receipt and checking of input over the last twelve months.",
        report_due=due_on,
        by=keeper,
        at=now,
    )
    audits.record_report(audit, opinion="The controls work as described, with two findings.", by=keeper, at=now)
    for severity, text in (
        ("medium", "The switch to the secondary source has not been rehearsed this year."),
        ("low", "The list of contacts at the venues is out of date."),
    ):
        audits.add_finding(audit, severity=severity, text=text, by=keeper, at=now)
    audits.remedy(
        audit, finding=1, title="Rehearse the switch of source", owner=owner, due_on=due_on, by=keeper, at=now
    )
