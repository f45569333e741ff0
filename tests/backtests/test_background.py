from datetime import UTC, datetime
from io import BytesIO

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from backtests import services, working
from backtests.files import Given
from backtests.models import Backtest, Step
from backtests.questions import Question
from backtests.stored import plan_on_record
from benchmarks.rulebook import Rulebook
from calculations.errors import Refusal
from fixings.clock import stopped_at
from people.models import Role
from tests.market import CURVE, MONDAY, SECOND, SONIA, TICKS, WEDNESDAY

NOW = datetime(2026, 3, 4, 18, tzinfo=UTC)
SWEEP = Question((SONIA,), MONDAY, WEDNESDAY, "00", sweep="standard_market_size.3Y=600")
PERIOD = {"first": MONDAY, "last": WEDNESDAY, "version": "in-force"}


@pytest.fixture
def member(person, client):
    client.force_login(user := person("member", Role.MEMBER))
    return user


def worked(backtest, at=NOW, cores=0):
    """As workers would, with each message delivered twice."""
    messages = 1
    while messages:
        messages += sum(working.work(backtest.pk, stopped_at(at), cores) for _ in range(2)) - 1
    return Backtest.objects.get(pk=backtest.pk)


def test_in_steps_it_gives_what_one_process_does(thinning, member, small_parts):
    whole, shared = (services.request(SWEEP, Given(), member, NOW) for _ in range(2))
    assert list(working.neglected(NOW)) == [(whole.pk, 1), (shared.pk, 1)] and not list(working.neglected(NOW))
    assert [working.work(shared.pk, stopped_at(NOW)) for _ in range(3)] == [6, 1, 1]
    assert Backtest.objects.values_list("stage", "done", "total").get(pk=shared.pk) == ("running", 2, 6)
    assert worked(shared).result == worked(whole, cores=1).result
    assert worked(shared).result.rows[1][:2] == ["600", "33.3"] and not Step.objects.exists()


def test_a_commands_plan_goes_to_the_workers_as_it_is(thinning, member, small_parts, monkeypatch):
    whole = worked(services.request(SWEEP, Given(), member, NOW), cores=1)
    plan = plan_on_record(SWEEP, Rulebook(), NOW)
    monkeypatch.delattr(working, "plan_in_installation")
    planned = working.request_planned(SWEEP, plan, NOW)
    assert list(working.neglected(NOW)) == [(planned.pk, 6)]
    assert worked(planned).result == whole.result


def test_a_dead_workers_step_is_taken_over_but_not_for_ever(thinning, member, small_parts):
    backtests = [services.request(SWEEP, Given(), member, NOW) for _ in range(2)]
    for backtest, attempts in zip(backtests, (1, working.MOST_ATTEMPTS), strict=True):
        working.work(backtest.pk, stopped_at(NOW))
        Step.objects.filter(pk=backtest.steps.filter(kind="part").first().pk).update(alive_at=NOW, attempts=attempts)
        assert worked(backtest).stage == "running"
    later = NOW + working.SILENT_AFTER + SECOND
    assert (list(working.neglected(NOW)), len(list(working.neglected(later)))) == ([], 2)
    assert [worked(each, later).stage for each in backtests] == ["finished", "failed"]


def test_it_is_cancelled_by_its_own_person_while_it_runs(thinning, member, person, small_parts, client, monkeypatch):
    backtest = services.request(SWEEP, Given(), member, NOW)
    working.work(backtest.pk, stopped_at(NOW))
    working.work(backtest.pk, stopped_at(NOW))
    assert "Calculating: 17%" in client.get(backtest.get_absolute_url()).text
    with pytest.raises(Refusal, match="Only whoever asked"):
        services.cancel(backtest, person("other", Role.MEMBER), NOW)
    assert "Cancelled" in client.post(backtest.get_absolute_url(), {"cancel": ""}, follow=True).text
    assert (working.work(backtest.pk, stopped_at(NOW)), Step.objects.count()) == (0, 0)

    # On the machine's cores, it stops at its next report of progress.
    backtest, seen = services.request(SWEEP, Given(), member, NOW), []
    monkeypatch.setattr(working, "monotonic", iter(range(0, 10**6, 5)).__next__)
    monkeypatch.setattr(
        "backtests.running.observe", lambda *_: seen.append(services.cancel(backtest, member, NOW)) or []
    )
    assert (worked(backtest, cores=1).stage, len(seen)) == ("cancelled", 1)


@pytest.mark.parametrize(
    ("kind", "fields", "shown"),
    [
        ("values", {}, "Back-test levels, by day"),
        ("comparison", {"against": "published", "settings": "standard_market_size.3Y=600"}, "Worst days"),
        ("sweep", {"parameter": "standard_market_size", "entry": "3Y", "values": "600, x2"}, "Across: mean size"),
        ("robustness", {"draws": 3}, "Without venue venue-a"),
    ],
)
def test_each_kind_from_its_form_to_its_workbook(thinning, member, client, kind, fields, shown):
    page = client.post(f"/backtests/new/?benchmark={SONIA}&kind={kind}", PERIOD | fields, follow=True)
    assert "Waiting to start" in page.text
    path = worked(Backtest.objects.get()).get_absolute_url()
    assert client.get(path, headers={"HX-Request": "true"}).headers["HX-Refresh"] == "true"
    page = client.get(path).text
    assert shown in page and "<svg" in page and "nothing here has been published" in page
    book = openpyxl.load_workbook(BytesIO(client.get(f"{path}?download=xlsx").content))
    assert book["Charts"]._charts and "Back-test" in book["About"]["A1"].value
    assert client.get(f"{path}?download=csv").getvalue().splitlines()[1].endswith(b",back-test")
    assert "deleted" in client.post(path, {"delete": ""}, follow=True).text and not Backtest.objects.exists()


def test_uploaded_files_serve_one_back_test_and_are_then_gone(
    market, member, client, settings, small_parts, django_capture_on_commit_callbacks
):
    def run(*contents):
        files = [SimpleUploadedFile("<b>.csv", content) for content in contents]
        client.post(f"/backtests/new/?benchmark={SONIA}", PERIOD | {"files": files})
        with django_capture_on_commit_callbacks(execute=True):
            return worked(Backtest.objects.latest("pk"))

    contents = [market.file(SONIA, day, CURVE) for day in (MONDAY, WEDNESDAY)]
    assert [row[2] for row in run(*contents).result.rows if row[1] == "3Y"] == ["4.100", "", "4.100"]
    failed = run(contents[0].replace(b"bid", b"either", 1))
    assert "&lt;b&gt;.csv, row 2" in client.get(failed.get_absolute_url()).text
    assert [path for path in (settings.FIXBOOK_HOME / "stored").rglob("*") if path.is_file()] == []


def test_mistakes_stay_on_the_form_and_families_are_kept_apart(market, member, person, client):
    form = f"/backtests/new/?benchmark={SONIA}&kind=comparison"
    assert "no parameter size" in client.post(form, PERIOD | {"against": "1.0", "settings": "size=1"}).text
    assert "choose both" in client.post(form, PERIOD | {"against": "series"}).text
    answers = [client.post(form, PERIOD | {"against": "1.0"}) for _ in range(4)]
    assert "You have 3 back-tests unfinished" in answers[3].text
    client.force_login(other := person("other", Role.MEMBER, family="tick"))
    assert client.get(answers[0].url).status_code == 404 and "none yet" in client.get("/backtests/").text
    assert TICKS in client.get(form).text and SONIA not in client.get("/backtests/new/").text
    with pytest.raises(Refusal, match="can run a back-test"):
        services.request(SWEEP, Given(), other, NOW)
