import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fixings import replay
from fixings.models import Determination, Publication, Run, Secret
from fixings.replay import differences, replayed
from marketdata.reading.progress import watched_by
from tests.market import ADJUSTED, MONDAY, SONIA, TUESDAY
from tests.remembering import remembered
from tests.tampering import triggers_off


@pytest.fixture
def run(market):
    def set_up():
        market.live_day(SONIA, MONDAY)
        market.live_day(SONIA, TUESDAY, {"2Y": "4.010", "4Y": "4.230"})
        market.deliver(SONIA, TUESDAY, {"30Y": "3.000"})

    remembered(set_up)
    return Run.objects.get(benchmark__key=SONIA, fixing_date=TUESDAY)


def found(run):
    return " ".join(differences(Run.objects.get(pk=run.pk)))


def test_an_untouched_record_replays_whatever_came_later(run):
    assert [differences(each) for each in Run.objects.all()] == [[]] * 4


@pytest.mark.parametrize(
    ("model", "where", "change", "expected"),
    [
        (Publication, {"tenor": "2Y"}, {"value": "4.011"}, "2Y is published as 4.011"),
        (Publication, {"tenor": "2Y"}, {"late": True}, "publication of 2Y is not as the log"),
        (Publication, {"fixing_date": MONDAY, "tenor": "3Y"}, {"value": "9"}, None),
        (Determination, {"tenor": "3Y"}, {"value": "4.121"}, "3Y recalculates to 4.120"),
        (Determination, {"tenor": "2Y"}, {"level": "2"}, "2Y recalculates with another level"),
        (Determination, {"tenor": "2Y"}, {"working": "{}"}, "another working"),
        (Determination, {"tenor": "2Y"}, {"held": True}, "no sign-off"),
        (Determination, {"tenor": "2Y"}, {"checks": []}, "The run is not as the log"),
        (Secret, {"fixing_date": TUESDAY}, {"secret": "00" * 32}, "not the one whose digest is in the log"),
        (Run, {}, {"seed": "00" * 32}, "seed does not follow"),
        (Run, {}, {"earlier_values": [["2026-03-02", "3Y", "9.000", "1", 1]]}, "3Y on 2026-03-02 is not on the record"),
    ],
)
def test_a_change_behind_its_back_is_named(run, model, where, change, expected):
    with triggers_off(model):
        assert model.objects.filter(**where).update(**change)
    if expected is None:
        run, expected = Run.objects.get(benchmark__key=ADJUSTED, fixing_date=MONDAY), "3Y is published as 9"
    assert expected in found(run)


def test_a_removed_publication_is_named(run):
    with triggers_off(Publication):
        Publication.objects.filter(fixing_date=TUESDAY, tenor="4Y").delete()
    assert found(run) == "The publication of 4Y is not as the log recorded it."


@pytest.mark.parametrize("which", ["digest", "table"])
def test_changed_or_missing_input_is_named(run, settings, which):
    path = next(settings.FIXBOOK_HOME.rglob(run.inputs[0][which]))
    path.write_bytes(path.read_bytes() + b"\n")
    assert "no longer matches its digest" in found(run)
    path.unlink()
    assert "cannot be read" in found(run)


@pytest.mark.parametrize("workers", [1, 2])
def test_many_runs_at_once_give_what_each_does_alone(run, settings, monkeypatch, workers):
    for name, size in {"_FEWEST_TO_SPREAD": 0, "_SENT_AT_ONCE": 2, "_COMPARED_AT_ONCE": 3}.items():
        monkeypatch.setattr(replay, name, size)
    with triggers_off(Determination):
        Determination.objects.filter(run=run, tenor="3Y").update(value="4.121")
    monday = Run.objects.get(benchmark__key=SONIA, fixing_date=MONDAY)
    next(settings.FIXBOOK_HOME.rglob(monday.inputs[0]["digest"])).unlink()
    runs, told = Run.objects.order_by("-pk"), []
    with watched_by(lambda *report: told.append(report)):
        results = {each.run: each.differences for each in replayed(runs, workers)}
    assert list(results.items()) == [(each, differences(each)) for each in runs]
    assert "cannot be read" in results[monday][0]
    assert "3Y recalculates to 4.120" in results[run][0]
    assert told == [("Replaying", done, 4) for done in (1, 2, 3, 4)]


def test_more_runs_take_no_more_queries(run):
    counts = []
    for runs in (Run.objects.filter(fixing_date=TUESDAY), Run.objects.all()):
        with CaptureQueriesContext(connection) as queries:
            assert not any(each.differences for each in replayed(runs, 1))
        counts.append(len(queries))
    assert counts[0] == counts[1]
