"""Each test changes something as a database administrator could, behind the product's back."""

from contextlib import contextmanager
from datetime import date, time, timedelta
from decimal import Decimal

import pytest
from django.apps import apps
from django.core import mail
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models import Q

from audit import checkpoints, keys, log, merkle
from audit.actions import ACTIONS
from audit.models import Checkpoint, Guarded, LogEntry, LogNote, Verification
from audit.notes import Head, Signer, sign
from benchmarks.calendar_changes import change_calendar
from benchmarks.models import Family, MethodologyVersion, Notice
from benchmarks.notices import issue_notice
from calculations.errors import Refusal
from evidence.nightly import verify_if_due
from evidence.verifying import Differs, verify
from fixings import holds
from fixings.deliveries import withdraw
from fixings.importing import withdraw_import
from fixings.models import Import, Publication, Remark, Secret
from governance.administration import proposals
from governance.administration.models import GrantProposal
from governance.administration.setting_up import set_policy
from governance.chores import do_chores
from governance.complaints.models import Complaint
from governance.decisions import declare_conflict
from governance.models import Attachment, Body, Case, Motion, Purpose, Vote
from governance.workflow import WORKFLOWS
from marketdata.inputs import RECEIVED, TABLES
from marketdata.storage import stored_name
from monitoring.alerts import watch
from monitoring.kinds import KINDS
from tests.conftest import NOW
from tests.governance.complaints.conftest import advance, complaint  # noqa: F401
from tests.market import CURVE, MONDAY, SET_UP, SONIA, TUESDAY, Market, put_people_on_the_log
from tests.tampering import triggers_off

LATER = NOW + timedelta(days=999)
# For each kind of record: an edit, and what `verify` must then say.
EDITS = {
    "User": ({"email": "other@example.org"}, "User “"),
    "RoleGrant": ({"starts_on": date(2001, 1, 1)}, "Role grant “|Membership “"),
    "GrantProposal": ({"role": "admin"}, "Grant proposal “"),
    "LogEntry": ({"body": "{}"}, "Log entry [0-9]+ does not match its hash"),
    "LogNote": ({"reason": "Other."}, "title, reason or link of log entry"),
    "SigningKey": ({"adopted_at": LATER}, "Signing key “"),
    "Checkpoint": ({"note": "Other."}, "stored checkpoint at"),
    "Verification": ({"summary": "Other."}, "Verification “"),
    "Source": ({"kind": "other"}, "Source “"),
    "SourceMapping": ({"definition": "{}"}, "Source mapping “"),
    "Import": ({"name": "other.csv"}, "Import “"),
    "ImportedValue": ({"value": "9"}, "Import “"),
    "ImportWithdrawal": ({"at": LATER}, "Import “.* has a withdrawal that is not"),
    "StoredInput": ({"rows": 0}, "Delivery “"),
    "Family": ({"public_delay_minutes": 7}, "Family “"),
    "Benchmark": ({"economic_reality": "Other."}, "Benchmark “"),
    "MethodologyVersion": ({"rules": {}}, "Methodology version “"),
    "CalendarChange": ({"closed": False}, "Calendar change “"),
    "Interruption": ({"day": date(2001, 1, 1)}, "Interruption “"),
    "Notice": ({"text": "Other."}, "Notice “"),
    "Delivery": ({"received_at": LATER}, "Delivery “"),
    "Withdrawal": ({"at": LATER}, "has a withdrawal that is not"),
    "RefusedFile": ({"cause": "Other."}, "Refused file “"),
    "Client": ({"onboarded": False, "name": "Other"}, "Client “"),
    "Nomination": ({"made_at": LATER}, "Nomination “"),
    "DeskDay": ({"opened_at": LATER}, "Desk day “"),
    "DeskEvent": ({"cells": {}}, "tape|event"),
    "TapeLine": ({"rule": "other"}, "tape"),
    "EscalationNote": ({"text": "Other."}, "has a note of escalation"),
    "Secret": ({"secret": "0" * 64}, "seed does not follow|Secret “"),
    "Run": ({"software": "other"}, "The run is not as the log"),
    "Determination": ({"working": "{}"}, "The run is not as the log"),
    "Judgement": ({"value": "9.999"}, "is published as|Judgement “"),
    "Publication": ({"value": "9.999"}, "is published as 9.999"),
    "Remark": ({"text": "Other."}, "has a remark that is not"),
    "HoldProposal": ({"reason": "Other."}, "has a proposal that is not"),
    "HoldDecision": ({"reason": "Other."}, "has a sign-off that is not"),
    "Body": ({"quorum": 9}, "Body “"),
    "Terms": ({"text": "Other."}, "Terms “"),
    "Membership": ({"capacity": "other"}, "Membership “"),
    "FamilyPolicy": ({"republish_over_bp": "9"}, "Family policy “"),
    "Motion": ({"paper": []}, "Decision “D-.* has another paper"),
    "Vote": ({"choice": "other"}, "Decision “D-.* has a vote that is not"),
    "Conflict": ({"nature": "Other."}, "has a declared conflict that is not"),
    "Attachment": ({"name": "other"}, "is not as log entry"),
    "Assessment": ({"findings": []}, "Assessment “"),
    "Response": ({"comment": "Other."}, "Response “"),
    "PolicyVersion": ({"text": "Other."}, "Policy version “"),
    "Token": ({"expires_at": LATER}, "Token “"),
    "Vendor": ({"address": "other"}, "Vendor “"),
    "Demo": ({"seed": 99}, "Demo “"),
}
MODELS = {model.__name__: model for model in apps.get_models() if model._meta.app_label != "admin"}


@contextmanager
def noticed(model, words):
    """What the block does must make `verify` say these words. It is then undone."""
    with transaction.atomic():
        if issubclass(model, Guarded):
            with triggers_off(model):
                pass
        yield model.objects.filter(pk=model.objects.order_by("pk").last().pk)
        with pytest.raises(Differs, match=words):
            pytest.fail(f"With a change to a {model.__name__}: {verify()}")
        transaction.set_rollback(True)


def add_what_the_demo_lacks(staff):
    proposal = holds.propose(holds.undecided_holds().first(), "withhold", "Stale.", staff["operator"], NOW)
    holds.decide(proposal, True, "Agreed.", staff["compliance"], lambda: NOW)
    withdraw(Market().deliver(SONIA, NOW.date() + timedelta(days=1)).delivery, "Sent in error.", staff["operator"], NOW)
    withdraw_import(Import.objects.get(), "The wrong series.", staff["operator"], NOW)
    change_calendar("TARGET", date(2027, 6, 1), True, "A closure.", staff["admin"], NOW)
    declare_conflict(Case.objects.filter(kind="changes", closed_at=None).first(), "I deal.", staff["oc-member"], NOW)
    figures = {"republish_over_bp": Decimal(2), "republish_until": time(15), "judgement_review_days": 5}
    given = {"sustained_after_days": 3, "reason": "Agreed.", "by": staff["admin"], "at": NOW}
    set_policy(
        Family.objects.first(),
        regime="UK",
        routes=dict.fromkeys(Purpose.values, Body.objects.all()[:1]),
        **figures,
        **given,
    )
    proposals.propose(GrantProposal(user=staff["operator"], role="auditor", starts_on=NOW.date()), staff["admin"], NOW)
    verify_if_due(lambda: NOW)


def test_an_edit_of_each_kind_of_record_is_named(demo):
    add_what_the_demo_lacks(demo)
    assert "agree" in Verification.objects.get().summary
    kinds = {name for name, m in MODELS.items() if (hasattr(m, "sealed") or issubclass(m, Guarded))}
    cases = {each.model for each in WORKFLOWS.values()}
    # An attempt to reach a vendor is append-only, but too frequent for the log.
    kinds -= {"Certificate", "DisposedFile"}  # they need records of five years ago: see tests/retention
    assert kinds - {"Case", "Attempt", *(model.__name__ for model in cases)} <= EDITS.keys()
    for name, (edit, words) in EDITS.items():
        with noticed(MODELS[name], words) as row:
            row.update(**edit)
    for model in cases:
        with noticed(model, f"“{model.objects.order_by('pk').last().reference}” is not as log entry") as row:
            row.update(title="Other")
    for model, words in ((Vote, "vote on .* is gone"), (Remark, "remark on .* is gone"), (Notice, "Notice .* is gone")):
        with noticed(model, words) as row:
            row._raw_delete("default")
    attachment = Attachment.objects.first()
    default_storage.delete(attachment.stored_name)
    with pytest.raises(Differs, match=f"A file attached to {attachment.case.reference} is missing"):
        verify()


def test_a_record_that_was_added_or_removed_is_named(market):
    market.live_day(SONIA, MONDAY)
    market.live_day(SONIA, TUESDAY)
    with noticed(Publication, f"{TUESDAY}.*The publication of 30Y is not as the log") as row:
        row._raw_delete("default")
    with noticed(Family, "Family “Stray” is not in the log"):
        Family.objects.create(key="stray", name="Stray")
    with noticed(LogEntry, "Log entry 3 is missing"):
        LogNote.objects.filter(pk=3).delete()
        LogEntry.objects.filter(pk=3)._raw_delete("default")
    with noticed(Checkpoint, "has no checkpoint, so the log may have been rewritten"):
        Checkpoint.objects.all()._raw_delete("default")


@pytest.mark.parametrize("folder", [RECEIVED, TABLES])
def test_changed_input_is_named(market, settings, folder):
    stored = market.deliver(SONIA, MONDAY).delivery.stored
    path = (
        settings.FIXBOOK_HOME
        / "stored"
        / stored_name(folder, {RECEIVED: stored.digest}.get(folder, stored.table_digest))
    )
    path.chmod(0o600)
    path.write_bytes(path.read_bytes() + b" ")
    with pytest.raises(Differs, match=r"stored input “input\.csv” is missing, or no longer matches"):
        verify()


def test_a_log_rewritten_with_its_whole_tree_lacks_the_keys_signature(market):
    market.live_day(SONIA, MONDAY)
    forger, tree = Signer(keys.signer().verifier.name, bytes(32)), merkle.Frontier()
    with triggers_off(LogEntry):
        for entry in LogEntry.objects.order_by("pk"):
            entry.body = entry.body.replace("4.100", "4.101")
            leaf = merkle.leaf(entry.body.encode())
            entry.leaf_hash, entry.completes = leaf.hex(), b"".join(tree.add(leaf)).hex()
            entry.save()
    with pytest.raises(Differs, match="are not those that their checkpoint signed"):
        verify()
    with noticed(Checkpoint, "does not verify with this installation's keys"):
        Checkpoint.objects.all()._raw_delete("default")
        head = Head(forger.verifier.name, log.length(), tree.root)
        Checkpoint.objects.create(size=head.size, note=sign(str(head), forger), made_at=SET_UP)


def test_only_a_kept_checkpoint_shows_a_database_rolled_back_or_rebuilt(market, fixbook, tmp_path):
    market.live_day(SONIA, MONDAY)
    with transaction.atomic():
        issue_notice("delay", None, "Awkward", "It is late.", None, SET_UP)
        (tmp_path / "kept").write_text(fixbook("checkpoint").out)
        assert "only grown" in fixbook("verify --checkpoint kept").out
        transaction.set_rollback(True)
    assert "cannot tell that the database and its keys folder" in fixbook("verify").out
    with pytest.raises(Differs, match="rolled back"):
        fixbook("verify --checkpoint kept")
    market.live_day(SONIA, TUESDAY)
    checkpoints.make_checkpoint(SET_UP)
    with pytest.raises(Differs, match="rebuilt"):
        fixbook("verify --checkpoint kept")


def test_an_erased_complaint_leaves_it_passing(advance):  # noqa: F811
    advance("told")
    kept = checkpoints.make_checkpoint(SET_UP).note
    do_chores(SET_UP + timedelta(days=6 * 365))
    assert (Complaint.objects.get().state, "agree" in verify(kept)) == ("erased", True)


def test_it_runs_once_a_night_and_alerts_compliance_until_it_passes(market, person, client):
    compliance, _ = person("compliance", "compliance"), person("operator", "operator")
    client.force_login(compliance)
    for at in (SET_UP, SET_UP + timedelta(hours=19)):
        verify_if_due(lambda at=at: at)
    # The two accounts were made behind the product's back.
    assert "is not in the log" in Verification.objects.get().finding
    watch(SET_UP)
    title = KINDS["verification-failed"].title
    assert [each.to for each in mail.outbox if title in each.body] == [[compliance.email]]
    assert title in client.get("/inbox/").text
    assert "is not in the log" in client.get("/audit/verifications/").text

    put_people_on_the_log()
    verify_if_due(lambda: SET_UP + timedelta(hours=21))
    watch(SET_UP + timedelta(seconds=1))
    assert (Verification.objects.count(), title in client.get("/inbox/").text) == (2, False)


@pytest.mark.once
def test_no_later_entry_blesses_an_edit_of_what_is_final(demo):
    add_what_the_demo_lacks(demo)
    conditional = {m for m in MODELS.values() if issubclass(m, Guarded) and m.final_when != Guarded.final_when}
    assert all(model.final_from and {*model.final_from} <= ACTIONS.keys() for model in conditional)
    for model, final, edit in (
        (MethodologyVersion, Q(approved_on__isnull=False), {"summary": "Other."}),
        (Motion, Q(outcome="carried"), {"outcome": "rejected"}),
        (Verification, Q(), {"summary": "Other."}),
    ):
        with noticed(model, "is not as log entry"):
            record = model.objects.filter(final).last()
            model.objects.filter(pk=record.pk).update(**edit)
            record.refresh_from_db()
            log.record(ACTIONS[model.final_from[0]], record, None, NOW)


def test_a_record_that_belongs_to_nothing_or_cannot_be_read_is_named(market):
    market.live_day(SONIA, MONDAY)
    with transaction.atomic():  # the constraint is deferred, and stands in for one that was switched off
        forged = market.publication(SONIA, MONDAY, "3Y")
        forged.corrects_id, forged.pk, forged.determination_id, forged.revision = forged.pk, None, 10**6, 2
        forged.save()
        with pytest.raises(Differs, match=f"Publication number {forged.pk} belongs to a determination that does not"):
            verify()
        transaction.set_rollback(True)
    with noticed(Secret, "is damaged and cannot be read"):
        Secret.objects.update(secret="not hexadecimal")
    with noticed(LogNote, "title, reason or link of log entry") as row:
        row.update(path="/elsewhere/")


def test_a_database_that_lost_its_checkpoints_is_caught_by_the_one_beside_the_key(
    market, settings, django_capture_on_commit_callbacks
):
    checkpoints.make_checkpoint(SET_UP)
    with transaction.atomic():
        with django_capture_on_commit_callbacks(execute=True):
            market.live_day(SONIA, MONDAY)
        assert "agree" in verify()
        transaction.set_rollback(True)
    with pytest.raises(Differs, match=r"rolled back.*keys/log-checkpoint"):
        verify()
    market.live_day(SONIA, MONDAY, CURVE | {"3Y": "4.101"})
    assert LogEntry.objects.filter(action="checkpoint.missed").exists()
    with pytest.raises(Differs, match=r"rebuilt.*keys/log-checkpoint"):
        verify()
    for signing in (checkpoints.keep_up, lambda at: checkpoints.rotate_key("", at)):
        with pytest.raises(Refusal, match=r"does not follow from .*keys/log-checkpoint"):
            signing(SET_UP)
    (settings.FIXBOOK_HOME / "keys" / "log-checkpoint").unlink()
    assert checkpoints.make_checkpoint(SET_UP).size == log.length()
