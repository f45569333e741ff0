from datetime import date, timedelta

import pytest
import time_machine
from django.db import IntegrityError, transaction

from calculations.errors import Refusal
from governance.action_items import services as action_items
from governance.action_items.models import ActionItem
from governance.chores import do_chores
from governance.inbox import Inboxes
from governance.models import Referral
from governance.registers.services import audits, conflicts, policies, third_parties
from tests.governance.steps import take
from tests.market import MONDAY, SET_UP, TUESDAY

NEXT_YEAR = date(2027, 3, 2)


@pytest.fixture
def keeper(staff):
    with time_machine.travel(SET_UP):
        yield {"by": staff["compliance"], "at": SET_UP}


def test_a_conflict_is_mitigated_by_someone_else(staff, keeper, client):
    interest = {"title": "Shares", "nature": "In a venue."}
    with pytest.raises(Refusal, match="not their own"):
        conflicts.declare(**interest, person=staff["oc-chair"], by=staff["operator"], at=SET_UP)
    entry = conflicts.declare(**interest, person=staff["compliance"], **keeper)
    with pytest.raises(Refusal, match="their own conflict"):
        conflicts.mitigate(entry, mitigation="None.", next_review=NEXT_YEAR, **keeper)
    take(client, staff["compliance-2"], entry, "mitigate", mitigation="Stands aside.", next_review=NEXT_YEAR)
    assert (entry.state, entry.due_on) == ("current", NEXT_YEAR)
    conflicts.declare_change(entry, nature="In two venues.", **keeper)
    assert (entry.state, entry.due_on) == ("declared", MONDAY + timedelta(days=14))


def test_an_audit_closes_only_when_each_finding_is_answered(staff, keeper, client):
    audit = audits.plan(
        title="Input", audit_kind="external", auditor="A firm", scope="All.", report_due=TUESDAY, **keeper
    )
    audits.record_report(audit, opinion="Two findings.", **keeper)
    for text in ("No rehearsal.", "Old contacts."):
        audits.add_finding(audit, severity="low", text=text, **keeper)
    remedy = {"finding": 1, "title": "Rehearse", "owner": "operator", "due_on": TUESDAY}
    take(client, staff["compliance"], audit, "remedy", **remedy)
    take(client, staff["compliance"], audit, "accept-risk", finding=2, reason="Harmless.")
    assert not audits.close.is_open(audit)

    action_items.drop(ActionItem.objects.get(), reason="No time.", **keeper)
    audit.refresh_from_db()
    assert audits.unanswered(audit) == [1]
    take(client, staff["compliance"], audit, "remedy", **remedy)
    action_items.complete(
        ActionItem.objects.get(state="open"), outcome="Done.", attachments=[], by=staff["operator"], at=SET_UP
    )
    audits.close(audit, reason="All answered.", **keeper)
    assert Referral.objects.filter(body__key="oc").count() == 3
    assert "Risk accepted: Harmless." in client.get(audit.get_absolute_url()).text


def test_a_third_partys_review_falls_due_and_concerns_reach_the_committee(staff, keeper):
    details = {"title": "An agent", "function": "calculation", "service": "Calculates.", "contingency": "We do."}
    party = third_parties.add(**details, next_review=MONDAY + timedelta(days=60), **keeper)
    awaited = []
    for days in (29, 30):
        do_chores(SET_UP + timedelta(days=days))
        awaited.append([each.what for each in Inboxes(MONDAY).of(staff["compliance"])])
    assert awaited == [[], ["Review the third party"]]
    with pytest.raises(Refusal, match="after today"):
        third_parties.review(party, has_concerns=True, findings="Late twice.", next_review=MONDAY, **keeper)
    third_parties.review(party, has_concerns=True, findings="Late twice.", next_review=NEXT_YEAR, **keeper)
    assert (party.state, "Late twice." in Referral.objects.get().text) == ("current", True)


def test_a_policys_versions_are_final_and_never_backdated(keeper):
    first = {"text": "One.", "approved_by": "The Board", "effective_from": date(2025, 1, 1)}
    policy = policies.add(title="Errors", **first, next_review=NEXT_YEAR, **keeper)
    second = first | {"text": "Two.", "summary": "New."} | keeper
    with pytest.raises(Refusal, match="backdated"):
        policies.add_version(policy, **second)
    policies.add_version(policy, **second | {"effective_from": TUESDAY})
    assert [policy.version_on(day).text for day in (MONDAY, TUESDAY)] == ["One.", "Two."]
    with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
        policy.versions.update(text="Three.")
