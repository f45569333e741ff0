from datetime import date, timedelta

import pytest

from benchmarks.models import MethodologyVersion, Notice
from benchmarks.versions import save_draft
from calculations.errors import Refusal
from fixbook.demo.accounts import vote_through
from fixings.models import Run
from fixings.replay import differences
from governance.changes import approving, drafting, ratifying
from governance.changes.workflow import workflow
from governance.consultations import services as consultations
from governance.decisions import cast_vote
from governance.workflow import specific
from tests.governance.changes.drafts import IN_A_WEEK, NOW, size_on
from tests.market import FRIDAY, MONDAY, SONIA, THURSDAY, TUESDAY, WEDNESDAY

DAY = timedelta(days=1)
LATER = date(2026, 6, 1)


def chores(change, at):
    for chore in workflow.chores:
        chore(at)
    change.refresh_from_db()


def test_the_schedule_changes_on_the_date_and_earlier_days_replay(drafts, market):
    change = drafts.put(drafts.edit(drafts.propose(FRIDAY), decimals=4))
    vote_through(change, NOW)
    for day in (MONDAY, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY):
        market.live_day(SONIA, day)
    assert [market.publication(SONIA, day, "3Y").value for day in (THURSDAY, FRIDAY)] == ["4.100", "4.1000"]
    runs = Run.objects.filter(benchmark__key=SONIA, fixing_date__gte=THURSDAY).order_by("fixing_date")
    assert [(run.version.number, differences(run)) for run in runs] == [("1.0", []), ("1.1", [])]
    chores(change, NOW + DAY)
    assert change.state == "announced"
    chores(change, NOW + 2 * DAY)
    assert change.state == "in-force"


def test_only_the_last_approval_reaches_the_public_and_the_schedule(drafts, client):
    usual, paths = size_on(MONDAY), ("/notices/", f"/benchmarks/{SONIA}/")
    change = drafts.approved(bodies=1)
    assert (change.state, size_on(LATER)) == ("deciding", usual)
    assert not any("Bigger." in client.get(path).text for path in (*paths, change.base.get_absolute_url()))
    assert client.get(change.base.get_absolute_url().replace("1.0", change.version.number)).status_code == 404
    vote_through(change, NOW)
    assert (size_on(IN_A_WEEK - DAY), size_on(IN_A_WEEK)) == (usual, "600")
    assert all("Bigger." in client.get(path).text for path in paths)
    assert change.version.approved_by == "Oversight Committee (D-2026-001), Index Governance Forum (D-2026-002)"
    with pytest.raises(Refusal, match="is not open now"):
        drafts.edit(change, {"3Y": "1"})
    with pytest.raises(Refusal, match="cannot be edited"):
        save_draft(change.version, change.before, "Undo", None, NOW)


@pytest.mark.parametrize(("day", "more"), [(WEDNESDAY, {}), (TUESDAY, {}), (WEDNESDAY, {"emergency_reason": "Now."})])
def test_a_backdated_version_is_refused(drafts, day, more):
    before = MethodologyVersion.objects.count()
    with pytest.raises(Refusal, match="cannot be backdated"):
        drafts.propose(day, **more)
    assert MethodologyVersion.objects.count() == before


def test_a_change_of_size_needs_a_weeks_notice(drafts):
    with pytest.raises(Refusal, match=r"week's notice.*2026-03-11"):
        drafts.deciding(day=IN_A_WEEK - DAY)


@pytest.mark.parametrize(("days", "fault"), [(1, "week's notice"), (7, "cannot be backdated")])
def test_a_vote_that_comes_too_late_is_refused(drafts, days, fault):
    change = drafts.approved(bodies=1)
    with pytest.raises(Refusal, match=fault):
        vote_through(change, NOW + days * DAY)
    chores(change, NOW + days * DAY)
    assert (change.state, change.version.approved_on, change.motions.last().outcome) == ("ready", None, "void")


def test_an_edit_voids_the_votes_and_the_assessment(drafts):
    change = drafts.approved(bodies=1)
    motion = change.motions.last()
    drafting.edit_text(change, sections=[("Input data", "Other.")], **drafts.operator)
    assert (change.state, change.is_assessed, change.material) == ("draft", False, None)
    with pytest.raises(Refusal, match="void"):
        cast_vote(motion, "for", "Yes.", motion.digest, drafts.staff["igf-chair"], NOW)
    with pytest.raises(Refusal, match="is not open now"):
        approving.put(change, **drafts.operator)


def test_a_new_date_voids_the_votes_and_keeps_the_assessment(drafts):
    change = drafts.approved(bodies=1)
    drafting.edit_details(change, **drafts.details(LATER), **drafts.operator)
    assert (change.state, change.is_assessed, change.motions.last().outcome) == ("ready", True, "void")


def test_unsound_drafts_are_refused(drafts):
    change = drafts.propose()
    with pytest.raises(Refusal, match="same as version"):
        drafts.assess(change)
    with pytest.raises(Refusal, match="changes nothing"):
        drafts.edit(change)
    with pytest.raises(Refusal, match="needs an underlying in percent"):
        drafts.edit(change, unit="bp")
    with pytest.raises(Refusal, match="keeps its kind"):
        drafts.edit(change, engine="tick-average")
    with pytest.raises(Refusal, match="same heading"):
        drafting.edit_text(change, sections=[("A", "a"), ("A", "b")], **drafts.operator)
    with pytest.raises(Refusal, match="both a heading and text"):
        drafting.edit_text(change, sections=[("A", "")], **drafts.operator)
    with pytest.raises(Refusal, match="Only someone with the role"):
        drafting.propose(family=change.family, **drafts.details(), by=drafts.staff["auditor"], at=NOW)
    assert change.version.history.count() == 1


def conclude(drafts, change):
    case, who = specific(change.consulted_in), drafts.operator
    content = {name: getattr(case, name) for name in ("title", "summary", "elements")}
    consultations.edit(case, **content, audience="Users", recipients=["user@example.org"], **who)
    consultations.put(case, **who)
    vote_through(case, NOW)
    consultations.publish(case, **who)
    consultations.close_those_due(NOW + 30 * DAY)
    consultations.conclude(case, conclusion="No one objected.", **who)
    change.refresh_from_db()


def test_a_material_change_is_consulted_on_and_both_bodies_get_the_results(drafts):
    change = drafts.assess(drafts.edit(drafts.propose(LATER), {"3Y": "600"}))
    with pytest.raises(Refusal, match="material change is consulted on"):
        drafts.classify(change, material=True)
    drafts.classify(change, material=True, consult=True)
    with pytest.raises(Refusal, match="is not open now"):
        approving.put(change, **drafts.operator)
    conclude(drafts, change)
    approving.put(change, **drafts.operator)
    vote_through(change, NOW)
    assert ["No one objected." in dict(each.paper)["Consultation"] for each in change.motions.all()] == [True, True]
    assert change.version.number == "2.0"


def test_a_consultation_does_not_cover_a_later_edit(drafts):
    change = drafts.classify(drafts.assess(drafts.edit(drafts.propose(LATER), {"3Y": "600"})), True, True)
    conclude(drafts, change)
    drafts.assess(drafts.edit(change, {"3Y": "900"}))
    with pytest.raises(Refusal, match="as it now stands"):
        drafts.classify(change, material=True)
    assert drafts.classify(change, material=True, no_consultation_reason="Users asked for it.").state == "ready"


def test_the_oversight_committee_directs_a_consultation(drafts):
    change = drafts.deciding(day=LATER)
    for name in ("igf-chair", "oc-member"):
        with pytest.raises(Refusal, match="Only the chair or the secretary"):
            approving.direct(change, reason="Ask.", by=drafts.staff[name], at=NOW)
    approving.direct(change, reason="Ask.", by=drafts.staff["oc-chair"], at=NOW)
    assert (change.state, change.motions.get().outcome) == ("consulting", "void")
    assert drafts.staff["oc-chair"] not in change.consulted_in.authors.all()
    consultations.withdraw(specific(change.consulted_in), reason="No.", **drafts.operator)
    with pytest.raises(Refusal, match="has to be one"):
        drafts.classify(change, no_consultation_reason="Not needed.")
    with pytest.raises(Refusal, match="cannot become an emergency"):
        drafting.edit_details(change, **drafts.details(emergency_reason="Quick."), **drafts.operator)


def test_withdrawal_takes_the_consultation_with_it(drafts):
    change = drafts.classify(drafts.assess(drafts.edit(drafts.propose(), {"3Y": "600"})), True, True)
    approving.withdraw(change, reason="Moot.", **drafts.operator)
    change.refresh_from_db()
    assert (change.state, change.consulted_in.state, change.version.approved_on) == ("withdrawn", "withdrawn", None)


def test_an_overtaken_draft_cannot_undo_the_other_change(drafts):
    second = drafts.deciding({"3Y": "700", "5Y": "55"}, LATER)
    drafts.approved({"2Y": "22", "3Y": "600"})
    second.refresh_from_db()
    assert (second.state, second.motions.get().outcome) == ("overtaken", "void")
    with pytest.raises(Refusal, match="would undo it"):
        drafting.require_current_base(second)
    drafting.update(second, **drafts.operator)
    vote_through(drafts.put(second), NOW)
    assert [size_on(LATER, tenor) for tenor in ("2Y", "3Y", "5Y")] == ["22", "600", "55"]


def test_a_version_approved_for_later_neither_blocks_nor_undoes_an_emergency_change(drafts):
    usual = size_on(MONDAY, "5Y")
    drafts.approved({"5Y": "55"}, LATER)
    drafts.approved(day=THURSDAY, emergency_reason="A venue has closed.")
    assert [(size_on(day), size_on(day, "5Y")) for day in (THURSDAY, LATER)] == [("600", usual), ("600", "55")]


def test_an_emergency_change_applies_at_once_and_is_ratified_later(drafts):
    change = drafts.approved(day=THURSDAY, emergency_reason="A venue has closed.", bodies=1)
    assert (change.state, size_on(THURSDAY)) == ("ratifying", "600")
    assert "A venue has closed." in Notice.objects.get(kind="change").text
    vote_through(change, NOW + DAY)
    chores(change, NOW + DAY)
    assert (change.state, [each.body.key for each in change.motions.all()]) == ("in-force", ["igf", "oc"])


def test_an_emergency_change_that_is_not_ratified_is_reversed(drafts):
    change = drafts.approved(day=THURSDAY, emergency_reason="A venue has closed.", bodies=1)
    vote_through(change, NOW, choice="against")
    ratifying.put_again(change, reason="New evidence.", **drafts.operator)
    vote_through(change, NOW, choice="against")
    ratifying.reverse(change, effective_from=FRIDAY, **drafts.operator)
    approving.withdraw(specific(change.children.get()), reason="Wrong.", **drafts.operator)
    ratifying.reverse(change, effective_from=FRIDAY, **drafts.operator)
    vote_through(drafts.put(specific(change.children.get(closed_at=None))), NOW)
    chores(change, NOW + 2 * DAY)
    assert (change.state, size_on(THURSDAY), size_on(FRIDAY)) == ("reversed", "600", size_on(MONDAY))


def test_a_reversal_cannot_be_edited_into_another_change(drafts):
    change = drafts.approved(day=THURSDAY, emergency_reason="A venue has closed.", bodies=1)
    vote_through(change, NOW, choice="against")
    ratifying.reverse(change, effective_from=FRIDAY, **drafts.operator)
    reversal = specific(change.children.get())
    with pytest.raises(Refusal, match="not open now"):
        drafts.edit(reversal, {"5Y": "1"})
    with pytest.raises(Refusal, match="not open now"):
        drafting.edit_text(reversal, sections=[["More", "Words."]], **drafts.operator)
