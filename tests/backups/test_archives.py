"""In this process, and on SQLite alone: no rollback would undo what a restore does to PostgreSQL's sequences."""

import errno
import gzip
import hashlib
import io
import json
import stat
import tarfile
from contextlib import contextmanager
from datetime import timedelta

import pytest
from django.apps import apps
from django.core.files.storage import default_storage
from django.db import transaction

from audit import checkpoints, keys, triggers
from benchmarks.catalogue import find_family
from benchmarks.notices import issue_notice
from calculations.errors import Refusal
from fixbook.backups import key_files, schema, tables, taking
from fixbook.demo.accounts import create_accounts
from fixbook.installation import load_families
from governance.cases import erase_attachments, store_attachments
from governance.errors import services as errors
from marketdata.inputs import RECEIVED
from marketdata.models import StoredInput
from marketdata.storage import WholeFileStorage, stored_name
from tests.market import MONDAY, SET_UP, TICKS, TUESDAY, Market

pytestmark = [pytest.mark.once, pytest.mark.usefixtures("db")]
LATER = SET_UP + timedelta(hours=12)


def everything():
    models = apps.get_models(include_auto_created=True)
    rows = {model._meta.label: list(model._base_manager.order_by("pk").values_list()) for model in models}
    return rows, key_files.read(), {name: default_storage.open(name).read() for name in taking._held_files()}


@pytest.fixture
def source(settings, tmp_path):
    """Within it, an installation with a published day. After it, the database is empty, and so is the home."""

    @contextmanager
    def lived(keep_home=False):
        with transaction.atomic():
            load_families([find_family(TICKS)[0]], SET_UP)
            Market().live_day(TICKS, MONDAY)
            keys.keep_checkpoint(checkpoints.latest().note)
            yield
            transaction.set_rollback(True)
        if not keep_home:
            settings.FIXBOOK_HOME.rename(tmp_path / "old-home")
            settings.FIXBOOK_HOME.mkdir()

    return lived


@pytest.fixture
def backup(source, fixbook, tmp_path):
    with source():
        fixbook("backup kept")
    return tmp_path / "kept"


def members_of(path):
    with tarfile.open(path) as tar:
        return {each.name: tar.extractfile(each).read() for each in tar}


def packed(members, digests=True):
    if digests:
        members = {name: content for name, content in members.items() if name != "SHA256SUMS"}
        lines = (f"{hashlib.sha256(content).hexdigest()}  {name}\n" for name, content in members.items())
        members["SHA256SUMS"] = "".join(lines).encode()
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode="w") as tar:
        for name, content in members.items():
            (member := tarfile.TarInfo(name)).size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return gzip.compress(stream.getvalue(), 1)


def test_every_row_file_and_key_comes_back_over_a_bare_init(source, fixbook, tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "_PART_BYTES", 2000)
    with source():
        create_accounts(SET_UP)
        issue_notice("delay", None, "Zoë's", "\\N\t\n\u2028", None, LATER.replace(microsecond=7))
        before = everything()
        fixbook("backup kept")
    assert stat.S_IMODE((tmp_path / "kept").stat().st_mode) == 0o600
    checkpoints.make_checkpoint(SET_UP)
    assert "agree" in fixbook("restore kept").out
    assert everything() == before
    assert triggers.weaknesses() == []
    Market().live_day(TICKS, TUESDAY)
    assert "agree" in fixbook("verify").out
    with pytest.raises(Refusal, match="holds records"):
        fixbook("restore kept")


def test_a_bad_file_is_refused_and_changes_nothing(backup, fixbook, tmp_path):
    whole, members = backup.read_bytes(), members_of(backup)
    manifest, table = json.loads(members["manifest.json"]), "tables/fixings_publication/000000.jsonl"

    def saying(**changes):
        return packed(members | {"manifest.json": json.dumps(manifest | changes).encode()})

    without = {name: content for name, content in members.items() if name != table}
    flipped = whole[:-500] + bytes([whole[-500] ^ 1]) + whole[-499:]
    cases = [
        (b"", "not a Fixbook backup"),
        (b"date,tenor,value\n", "not a Fixbook backup"),
        (packed({"notes.txt": b"Another archive"}), "not a Fixbook backup"),
        (saying(kind="Evidence pack"), "not a Fixbook backup"),
        (saying(format=2, tables=None), "has format 2"),
        (saying(migrations=[*manifest["migrations"], ["audit", "9999_later"]]), "audit.9999_later.*Upgrade"),
        (saying(tables={}), "tables are not those"),
        (whole[: len(whole) * 3 // 4], "cut short"),
        (whole[:-4], "cut short"),
        (flipped, "damaged|no place"),
        (packed(members | {table: members[table].replace(b"4.000", b"4.001")}, False), "publication.*its digest"),
        (packed(without, False), "publication.*is missing"),
        (packed(without), "as many rows of fixings_publication"),
        (packed(members | {table: b"[1]\n"}), "A row of 'fixings_publication'"),
        *((packed(members | {name: b"x"}), "no place") for name in ("stored/../x", f"{tmp_path}/x", "keys/a/b", "x")),
    ]
    before = everything()
    for content, cause in cases:
        (tmp_path / "bad").write_bytes(content)
        with pytest.raises(Refusal, match=f"(?s){cause}.*Nothing was restored"):
            fixbook("restore bad")
    assert everything() == before
    assert triggers.weaknesses() == []
    with pytest.raises(Refusal, match="No such file"):
        fixbook("restore absent")


def test_a_restore_that_fails_at_its_commit_takes_back_its_files_and_keys(backup, fixbook, monkeypatch):
    checkpoints.make_checkpoint(SET_UP)
    before, usual = everything(), schema.one_transaction

    @contextmanager
    def failing():
        with usual():
            yield
            assert everything()[1:] != before[1:]
            raise Refusal("The database failed")

    monkeypatch.setattr(schema, "one_transaction", failing)
    with pytest.raises(Refusal, match="database failed"):
        fixbook("restore kept")
    assert everything() == before


def test_a_home_that_outlived_its_database_takes_only_a_backup_that_loses_nothing(source, fixbook):
    with source(keep_home=True):
        fixbook("backup early")
        checkpoints.rotate_key("", LATER)
        fixbook("backup rotated")
        Market().live_day(TICKS, TUESDAY)
        keys.keep_checkpoint(checkpoints.latest().note)
        fixbook("backup late")
    with pytest.raises(Refusal, match="a signing key that the backup lacks"):
        fixbook("restore early")
    with pytest.raises(Refusal, match="has signed a log of"):
        fixbook("restore rotated")
    assert "agree" in fixbook("restore late").out


def test_a_key_rotated_and_a_file_erased_meanwhile_are_caught_up_with(source, fixbook, tmp_path, monkeypatch):
    def once(module, name, meanwhile):
        def interrupted(*arguments):
            monkeypatch.setattr(module, name, usual)
            result = usual(*arguments)
            meanwhile()
            return result

        usual = getattr(module, name)
        monkeypatch.setattr(module, name, interrupted)

    with source():
        by, benchmark = create_accounts(SET_UP)["operator"], Market().fixing(TICKS, MONDAY).benchmark
        case = errors.report(benchmark=benchmark, fixing_date=MONDAY, title="A", description="B", by=by, at=LATER)
        store_attachments(case, [("letter.txt", b"Dear sirs")], by, LATER)
        once(taking, "_held_files", lambda: erase_attachments(case))
        assert fixbook("backup erased").err == ""
        assert not [name for name in members_of(tmp_path / "erased") if "attachment" in name]
        once(key_files, "read", lambda: checkpoints.rotate_key("", LATER))
        fixbook("backup rotated")
        assert members_of(tmp_path / "rotated")["keys/log-signing-key"] == key_files.read()["log-signing-key"]


def test_keys_that_missed_a_rotation_are_refused(source, fixbook, tmp_path, monkeypatch):
    monkeypatch.setattr(taking, "_ROTATION_PAUSES", (0,))
    with source():
        keys.new_signer()  # a rotation that died halfway
        fixbook("backup halfway")
        stale = key_files.read()
        checkpoints.rotate_key("", LATER)
        for held in (stale, {key_files.VERIFIERS: stale[key_files.VERIFIERS]}):
            key_files.replace(held)
            with pytest.raises(Refusal, match="Copy FIXBOOK_HOME/keys from the machine"):
                fixbook("backup stale")
    assert not (tmp_path / "stale").exists()


def test_a_backup_that_lacks_a_file_says_so_and_is_restored_for_what_it_has(source, fixbook):
    with source():
        default_storage.delete(stored_name(RECEIVED, StoredInput.objects.get().digest))
        assert "lacks 1 file" in fixbook("backup kept").err
    with pytest.raises(Refusal, match=r"is restored, but `verify` did not pass.*is missing"):
        fixbook("restore kept")
    assert Market().published(TICKS, MONDAY)


def test_a_backup_that_fails_leaves_the_earlier_one(source, fixbook, tmp_path, monkeypatch):
    def unreadable(*_):
        raise OSError(errno.EIO, "Input/output error")

    (folder := tmp_path / "backups").mkdir()
    (folder / "kept").write_text("Yesterday's")
    with source():
        monkeypatch.setattr(WholeFileStorage, "_open", unreadable)
        for name, cause in (("backups/kept", "Input/output"), ("backups", "not a plain file"), ("a/b", "No such")):
            with pytest.raises(Refusal, match=cause):
                fixbook(f"backup {name}")
    assert {path.name: path.read_text() for path in folder.iterdir()} == {"kept": "Yesterday's"}
