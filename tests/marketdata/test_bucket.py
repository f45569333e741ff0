import os
import socket
import subprocess
import sys
from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.test import Client
from django.urls import reverse

from backtests import services, working
from backtests.files import Given, Source
from backtests.questions import Question
from benchmarks.rulebook import Rulebook
from calculations.errors import Refusal
from fixbook.settings.records import _bucket
from fixings import drop_folder
from fixings.clock import stopped_at
from fixings.cores import spread
from fixings.models import RefusedFile
from governance.cases import erase_attachments, store_attachments
from governance.errors import services as errors
from marketdata.storage import DamagedFile, StorageFailed, fetch, is_sound, keep, stored_name
from monitoring.redacting import cause_of
from tests.bucket import address, bucket
from tests.market import MONDAY, SONIA, TUESDAY
from tests.servers import spare_port
from tests.whole.installation import Installation

pytestmark = pytest.mark.once


@pytest.fixture
def store_in(settings):
    def use(url):
        default = {"BACKEND": "marketdata.bucket.BucketStorage", "OPTIONS": _bucket(url)}
        settings.STORAGES = settings.STORAGES | {"default": default}

    return use


@pytest.fixture
def s3(store_in, monkeypatch):
    with bucket(monkeypatch) as (url, made):
        store_in(url)
        yield made


def folders(s3):
    return {each.key.split("/")[1] for each in s3.objects.filter(Prefix="rates/")}


def client_of_this_process(_):
    return id(default_storage.connection), fetch("inputs", keep("inputs", b"forked"))


def test_all_that_is_stored_works_in_a_bucket(staff, market, s3, store_in, fixbook, client, settings, small_parts):
    by, at = staff["operator"], market.times(SONIA, TUESDAY).publish_at + timedelta(minutes=5)
    for day in (MONDAY, TUESDAY):
        market.live_day(SONIA, day)
    assert "all match" in fixbook("replay --workers 2").err
    fixbook(f"evidence {SONIA} --date {MONDAY} --out pack.zip")
    assert "4.100" in fixbook("verify-pack pack.zip").out

    benchmark = market.fixing(SONIA, MONDAY).benchmark
    drop_folder.folder_of(SONIA).mkdir(parents=True, exist_ok=True)
    (dropped := drop_folder.folder_of(SONIA) / "bad.csv").write_bytes(b"no,such,layout\n1,2,3\n")
    os.utime(dropped, (0, 0))
    drop_folder.sweep(Rulebook(), benchmark, stopped_at(at))
    case = errors.report(benchmark=benchmark, fixing_date=TUESDAY, title="A", description="B", by=by, at=at)
    [letter] = store_attachments(case, [("letter.txt", b"Dear sirs")], by, at)
    client.force_login(by)
    assert client.get(letter.get_absolute_url()).getvalue() == b"Dear sirs"
    assert client.get(reverse("refused-download", args=[RefusedFile.objects.get().claim])).getvalue().startswith(b"no,")
    assert "agree" in fixbook("verify").out

    files = [market.file(SONIA, day) for day in (MONDAY, TUESDAY)]
    given = Given([Source(f"{number}.csv", lambda file=file: file) for number, file in enumerate(files)])
    backtest = services.request(Question((SONIA,), MONDAY, TUESDAY, "00" * 32), given, by, at)
    working.work(backtest.pk, stopped_at(at), cores=2)
    backtest.refresh_from_db()
    assert "4.100" in str(backtest.table)
    assert {"backtests", "attachments"} <= folders(s3)
    working_storage = settings.STORAGES
    store_in(address(spare_port(), "rates"))
    settings.MIDDLEWARE = [*settings.MIDDLEWARE, "marketdata.middleware.StorageOutage"]
    (later := Client()).force_login(by)
    page = later.get(letter.get_absolute_url())
    assert (page.status_code, "cannot be reached" in page.text) == (503, True)
    with pytest.raises(StorageFailed):
        fixbook("replay --workers 2")
    settings.STORAGES = working_storage
    backtest.uploads.clear()
    erase_attachments(case)
    assert not {"backtests", "attachments"} & folders(s3)
    assert not (settings.FIXBOOK_HOME / "stored").exists()


def test_a_fork_makes_its_own_connection(s3):
    parent, _ = client_of_this_process(None)
    kept = default_storage.connection  # so that its id is not used again
    assert id(kept) == parent
    assert all(own != parent and read == b"forked" for own, read in spread(client_of_this_process, range(2), 2))


def test_only_a_missing_or_changed_file_is_damage(s3, store_in, monkeypatch):
    digest = keep("inputs", b"sound")
    name = stored_name("inputs", digest)
    s3.put_object(Key=f"rates/{name}", Body=b"changed")
    for cause in ("no longer matches", "No such file"):
        assert not is_sound(name, digest)
        with pytest.raises(DamagedFile, match=cause):
            fetch("inputs", digest)
        default_storage.delete(name)

    s3.delete()
    uses = [lambda: fetch("inputs", digest), lambda: is_sound(name, digest), lambda: keep("inputs", b"more")]
    uses += [lambda each=each: getattr(default_storage, each)(name) for each in ("exists", "delete", "listdir")]
    for use in uses:
        with pytest.raises(StorageFailed, match="NoSuchBucket") as failure:
            use()
        assert cause_of(failure.value).endswith("HTTP 404, NoSuchBucket)")
    monkeypatch.setattr("marketdata.bucket.SILENT_SECONDS", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        for port, cause in ((spare_port(), "Could not connect"), (silent.getsockname()[1], "Read timeout")):
            store_in(address(port, "rates"))
            with pytest.raises(StorageFailed, match=cause) as failure:
                fetch("inputs", digest)
            assert cause.lower() in cause_of(failure.value)


@pytest.mark.parametrize(
    "url",
    ["rates", "s3://", "s3://key:hid/den@rates", "s3://hidden@rates", "s3://rates/../x", "s3://rates?endpoint=host"],
)
def test_a_bad_address_is_refused_and_not_repeated(url):
    with pytest.raises(Refusal, match="FIXBOOK_STORAGE_URL must be") as refused:
        _bucket(url)
    assert "hid" not in str(refused.value)


def test_boto_is_not_loaded_without_a_bucket(tmp_path):
    code = (
        "import sys; from fixbook.startup import django_running\n"
        "with django_running():\n"
        "    import fixbook.commands.backup, fixbook.urls, marketdata.storage\n"
        "    marketdata.storage.keep('inputs', b'')\n"
        "sys.exit('botocore' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], env=Installation(tmp_path).environment).returncode == 0
