import zipfile
from datetime import timedelta
from io import BytesIO

import pytest
import time_machine
from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount
from django.core.files.storage import default_storage

from audit import log
from audit.models import LogNote
from benchmarks.models import Benchmark
from benchmarks.rulebook import Rulebook
from calculations.errors import Refusal
from evidence.exports import write_export
from evidence.packs import write_pack
from evidence.receipts import receipt_of
from evidence.verifying import Differs, verify
from fixbook.demo.accounts import vote_through
from fixings import deliveries, drop_folder, importing
from fixings.models import Delivery, Import, RefusedFile
from governance.administration import accounts
from governance.chores import do_chores
from governance.errors import amending
from marketdata.reading import Hints
from marketdata.storage import StorageFailed, WholeFileStorage, keep, stored_name
from outbox.mail import send_due
from people.models import User
from retention.certificates import ERASED_NOTE
from retention.models import Certificate, Disposal, DisposedFile
from retention.services import disposals
from tests.governance.complaints.test_secrecy import tables_with
from tests.governance.errors.cases import noon
from tests.governance.steps import take
from tests.market import EURIBOR, MONDAY, SET_UP, SONIA, TUESDAY
from tests.retention.keeping import LATER, files_of, stored

once = pytest.mark.once


def test_two_people_dispose_and_everything_then_says_so(keeping, market, fixbook, client):
    keeping.hold("benchmark", benchmark=Benchmark.objects.get(key=SONIA), first=TUESDAY)
    disposal = keeping.proposed()
    assert [place for place, *_ in disposal.files] == files_of(MONDAY)
    assert {why for _, why in disposal.kept} == {"Legal hold LGH-2031-001."}
    with pytest.raises(Refusal, match="second person"):
        disposals.approve(disposal, reason="Mine.", **keeping.first)
    disposals.approve(disposal, reason="Agreed.", **keeping.second)
    assert stored(files_of(MONDAY)) == files_of(MONDAY)
    do_chores(LATER)

    assert (stored(files_of(MONDAY)), stored(files_of(TUESDAY))) == ([], files_of(TUESDAY))
    assert "2 stored files agree. 2 files were disposed of" in verify()
    assert keeping.fates().keys() == {*files_of(TUESDAY)}
    replay = fixbook(f"replay {SONIA} --from {MONDAY} --to {TUESDAY} --format csv --workers 1")
    assert [line.split(",")[-1] for line in replay.out.splitlines()[1:]] == ["input disposed of on 2031-06-02", "same"]
    with pytest.raises(Refusal, match="disposed of on 2031-06-02"):
        write_pack(BytesIO(), Benchmark.objects.get(key=SONIA), MONDAY, None, LATER)
    assert receipt_of(market.publication(SONIA, MONDAY, "3Y"))["value"] == "4.100"
    write_export(export := BytesIO(), MONDAY, TUESDAY, None, LATER)
    assert zipfile.ZipFile(export).read("disposed.csv").count(b"2031-06-02") == 2
    client.force_login(keeping.first["by"])
    for day, is_gone in ((MONDAY, True), (TUESDAY, False)):
        value = market.determination(SONIA, day, "3Y")
        for record in (value, value.run, Delivery.objects.get(pk=value.run.inputs[0]["delivery"])):
            assert ("was disposed of on 2031-06-02" in client.get(record.get_absolute_url()).text) == is_gone
    tested = fixbook(f"backtest {SONIA} --from {MONDAY} --to {TUESDAY} --format csv --workers 1")
    assert "1 day left out, as the input was disposed of on 2031-06-02" in tested.err
    assert (str(MONDAY) in tested.out, str(TUESDAY) in tested.out) == (False, True)

    default_storage.delete(files_of(TUESDAY)[0])
    with pytest.raises(Differs, match="is missing"):
        verify()


@once
def test_the_period_runs_from_the_last_use(keeping, errors):
    assert keeping.fates(noon(MONDAY).replace(year=2031) - timedelta(days=1)) == {}
    with pytest.raises(Refusal, match="from 5 to 100"):
        disposals.survey(4, LATER)
    errors.at = noon(MONDAY).replace(year=2028)
    case = errors.corrected({"3Y": "4.150"})
    assert (keeping.why(MONDAY), keeping.why(TUESDAY)) == (f"{case.reference} is open.", "")
    vote_through(errors.propose(case), errors.at)
    errors.approve(case)
    assert keeping.why(MONDAY) == "It was last used on 2028-03-02."


@once
def test_imports_that_serve_and_refusals_on_the_board_stay(keeping, staff, client):
    rulebook, operator = Rulebook(), staff["operator"]
    history = [("old.csv", b"date,tenor,value\n2026-02-02,3Y,4.1\n")]
    importing.import_history(rulebook, rulebook.benchmark(SONIA), history, Hints(), None, SET_UP)
    refused = RefusedFile.objects.create(claim="a", name="bad.csv", digest=keep("refused", b"bad"), refused_at=SET_UP)
    places = [stored_name("received", Import.objects.get().digest), stored_name("refused", refused.digest)]
    assert [keeping.fates()[each] for each in places] == ["The import still serves.", "It is still on the board."]
    importing.withdraw_import(Import.objects.get(), "Wrong.", operator, SET_UP)
    drop_folder.mark_seen(refused, operator, SET_UP)
    keeping.dispose()
    assert stored(places) == []
    client.force_login(operator)
    assert all("was disposed of on" in client.get(e.get_absolute_url()).text for e in (refused, Import.objects.get()))
    assert "6 files were disposed of" in verify()


@once
def test_a_shared_file_stays_and_one_that_comes_again_is_owed_again(keeping, market):
    market.ingest(EURIBOR, market.file(SONIA, TUESDAY), at=SET_UP.replace(year=2030))
    keeping.dispose()
    assert (stored(files_of(MONDAY)), stored(files_of(TUESDAY))) == ([], files_of(TUESDAY))
    market.ingest(SONIA, market.file(SONIA, MONDAY), at=LATER)  # no new delivery, so it is due again
    assert (keeping.why(MONDAY), "disposed" in verify()) == ("", False)
    market.ingest(EURIBOR, market.file(SONIA, MONDAY), at=LATER)
    assert keeping.why(MONDAY) == "It was last used on 2031-06-02."
    default_storage.delete(files_of(MONDAY)[0])
    with pytest.raises(Differs, match="is missing"):
        verify()


@once
def test_a_crash_is_finished_and_a_hold_that_came_meanwhile_is_obeyed(keeping, monkeypatch):
    stale, delete = keeping.proposed(), default_storage.delete
    disposal = keeping.approved()

    def delete_and_crash(place):
        delete(place)
        raise OSError

    with monkeypatch.context() as patch, pytest.raises(OSError):
        patch.setattr(default_storage, "delete", delete_and_crash)
        disposals.remove_files(LATER)
    assert "1 file was disposed of" in verify()
    keeping.hold("benchmark", benchmark=Benchmark.objects.get(key=SONIA), first=TUESDAY)
    with pytest.raises(Refusal, match="out of date: 2 records"):
        disposals.approve(stale, reason="Agreed.", **keeping.second)
    disposals.remove_files(LATER)
    disposal.refresh_from_db()
    assert (disposal.state, disposal.spared, stored(files_of(MONDAY))) == ("done", files_of(TUESDAY), [])
    assert "2 files were disposed of" in verify()
    default_storage.delete(files_of(TUESDAY)[0])
    with pytest.raises(Differs, match="is missing"):
        verify()


@once
def test_each_short_turn_goes_on_from_the_last(keeping, monkeypatch):
    disposal, deleted, delete = keeping.approved(), [], WholeFileStorage.delete
    monkeypatch.setattr(WholeFileStorage, "delete", lambda own, place: (deleted.append(place), delete(own, place)))
    monkeypatch.setattr(disposals, "_TURN_SECONDS", 0)
    monkeypatch.setattr(disposals, "_LOCK_SECONDS", 0)
    hold = keeping.hold("everything")
    disposals.remove_files(LATER)
    keeping.lift(hold)
    spared, *rest = files_of(MONDAY) + files_of(TUESDAY)
    for count in (1, 2):
        disposals.remove_files(LATER)
        assert deleted == rest[:count]
    assert log.timeline(disposal).last().note.reason == "2 files removed, and 1 spared. 1 to go."
    assert "2 files were disposed of" in verify()
    disposals.remove_files(LATER)
    disposal.refresh_from_db()
    assert (disposal.state, disposal.spared, deleted) == ("done", [spared], rest)


@once
@pytest.mark.parametrize("is_history", [False, True])
def test_a_file_that_comes_as_its_twin_is_removed_is_to_be_sent_again(keeping, market, staff, monkeypatch, is_history):
    def send(at):
        if is_history:
            files = [("old.csv", b"date,tenor,value\n2026-02-02,3Y,4.1\n")]
            return importing.import_history(Rulebook(), Rulebook().benchmark(SONIA), files, Hints(), None, at)
        return market.ingest(EURIBOR, market.file(SONIA, MONDAY), at=at)

    if is_history:
        send(SET_UP)
        importing.withdraw_import(Import.objects.get(), "Wrong.", staff["operator"], SET_UP)
    keeping.approved()
    module, name = (importing, "keep_stream") if is_history else (deliveries, "store_files")
    store, before = getattr(module, name), (Delivery.objects.count(), Import.objects.count())
    monkeypatch.setattr(module, name, lambda *given: (store(*given), disposals.remove_files(LATER))[0])
    with pytest.raises(StorageFailed, match="Send it again"):
        send(LATER)
    assert (Delivery.objects.count(), Import.objects.count()) == before
    send(LATER)
    verify()


@once
def test_a_forged_certificate_fails(keeping):
    disposal = keeping.proposed()
    certificate = Certificate.objects.create(disposal=disposal, at=LATER, notes=[])
    for place, *_ in disposal.files:
        DisposedFile.objects.create(certificate=certificate, place=place)
        default_storage.delete(place)
    with pytest.raises(Differs, match=r"Certificate .* is not in the log"):
        verify()
    with log.changing():
        log.record(disposals.SEALED, certificate, **keeping.first)
    with pytest.raises(Differs, match="two people"):
        verify()
    DisposedFile.objects.create(certificate=certificate, place="received/00/00")
    with pytest.raises(Differs, match=r"Certificate .* is not as log entry"):
        verify()


def test_a_leaver_loses_their_details_and_the_log_still_verifies(keeping, staff):
    admin = {"by": staff["admin"], "at": SET_UP}
    user = User(username="okapi", first_name="Okapi", email="okapi@example.org", password="!")
    accounts.create_account(user, None, SET_UP)
    SocialAccount.objects.create(user=user, provider="oidc", uid="okapi")
    Authenticator.objects.create(user=user, type="totp", data={"secret": "okapi"})
    accounts.grant_role(user, "operator", "", MONDAY, None, SET_UP)
    accounts.edit_account(user, first_name="Okapi", last_name="Okapi", email="okapi@example.com", **admin)
    assert list(disposals.survey(5, LATER).people) == []
    accounts.set_active(user, active=False, reason="Okapi left.", **admin)
    send_due(SET_UP)
    assert list(disposals.survey(5, SET_UP.replace(year=2031)).people) == []
    hold = keeping.hold("person", person=user)
    assert [each.kept for each in disposals.survey(5, LATER).people] == [f"Legal hold {hold.reference}."]
    keeping.lift(hold)
    assert tables_with("kapi") >= {"people.User", "audit.LogNote"}

    assert keeping.approved(files=False).state == "done"
    do_chores(LATER)
    assert tables_with("kapi") == set()
    assert (list(disposals.survey(5, LATER.replace(year=2040)).people), stored(files_of(MONDAY))) == (
        [],
        files_of(MONDAY),
    )
    verify()
    LogNote.objects.filter(entry=3).update(**ERASED_NOTE)
    with pytest.raises(Differs, match="entry 3 has been changed or removed"):
        verify()


@once
def test_the_pages_from_preview_to_approval(keeping, staff, client):
    with time_machine.travel(LATER):
        client.force_login(staff["compliance"])
        assert '"Due now">4</td>' in client.get("/governance/retention/").text
        page = client.post("/governance/disposals/new/", {"years": 5, "kinds": "files"}, follow=True)
        assert f"input.csv for {SONIA}, normalised" in page.text
        disposal = Disposal.objects.get()
        listed = client.get(f"{disposal.get_absolute_url()}records.csv").getvalue().decode()
        take(client, staff["compliance"], disposal, "propose", reason="It is time.")
        assert take(client, staff["compliance"], disposal, "approve", reason="Mine.").status_code == 403
        take(client, staff["compliance-2"], disposal, "approve", reason="Agreed.")
    assert disposal.state == "removing"
    assert all(place in listed for day in (MONDAY, TUESDAY) for place in files_of(day))


@once
def test_a_day_without_its_input_cannot_be_corrected(keeping, errors):
    keeping.dispose()
    errors.at = LATER
    case = errors.report()
    with pytest.raises(Refusal, match="disposed of on 2031-06-02"):
        amending.exclude_rows(case, tenor="3Y", reason="Wrong.", **errors.operator)
    with pytest.raises(Refusal, match="disposed of on 2031-06-02"):
        errors.recalculated(case)
