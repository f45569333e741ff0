from datetime import UTC, datetime

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile

from benchmarks.models import Benchmark, Family, Notice
from calculations.errors import Refusal
from fixbook.demo.accounts import vote_through
from governance.chores import do_chores
from governance.launches import services
from governance.launches.models import Launch
from tests.governance.steps import take
from tests.market import MONDAY, SET_UP, SONIA, TUESDAY, WEDNESDAY, at_level

KEY = "eur-own-1100"
WORDS = {"key": KEY, "title": "Own rate", "economic_reality": "Swaps.", "method": "A waterfall.", "rationale": "Asked."}
RULES = {"engine": "waterfall", "standard_market_size": {"2Y": 100, "3Y": 100}}
NEW_FAMILY = {"new_family_key": "own", "new_family_name": "Own rates"}


@pytest.fixture
def operator(staff):
    with time_machine.travel(SET_UP):
        yield {"by": staff["operator"], "at": SET_UP}


def put(operator, **more):
    case = services.propose(**WORDS | NEW_FAMILY | {"rules": RULES, "first_day": WEDNESDAY} | more, **operator)
    services.put(case, **operator)
    return case


def test_it_exists_once_the_forum_approves_and_is_published_from_its_date(market, operator, client):
    case = put(operator)
    assert (case.motions.get().body.key, client.get(f"/benchmarks/{KEY}/").status_code) == ("product-forum", 404)
    vote_through(case, SET_UP)
    assert (case.version.number, case.version.approved_by) == ("1.0", "Product Forum (D-2026-001)")
    assert (Notice.objects.get().kind, client.get(f"/benchmarks/{KEY}/").status_code) == ("launch", 200)
    market.live_day(KEY, WEDNESDAY)
    assert market.published(KEY, TUESDAY) == {}
    assert market.published(KEY, WEDNESDAY) == at_level("1", {"2Y": "4.000", "3Y": "4.100"})
    do_chores(datetime(2026, 3, 4, 12, tzinfo=UTC))
    assert Launch.objects.get().state == "live"


def test_in_an_existing_family_it_adds_a_version_that_keeps_the_others(market, operator):
    family = Family.objects.get(key="waterfall")
    case = put(operator, family=family, new_family_key="", new_family_name="")
    vote_through(case, SET_UP)
    assert case.version.rules == family.versions.first().rules | {KEY: case.rules}
    assert [market.fixing(SONIA, day).version.number for day in (TUESDAY, WEDNESDAY)] == ["1.0", "1.1"]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"key": SONIA}, "already a benchmark"),
        ({"key": "Not a key"}, "A key has"),
        ({"first_day": MONDAY}, "after today"),
        ({"first_day": MONDAY.replace(day=7)}, "Saturday|business day"),
        ({"new_family_key": "tick"}, "already a family"),
        ({"economic_reality": ""}, "economic reality"),
        ({"rules": {"engine": "monthly-average", "underlying": "none", "tenors": ["2Y"]}}, "not a benchmark here"),
        ({"rules": {"engine": "monthly-average", "underlying": SONIA, "tenors": ["11Y"]}}, "does not publish 11Y"),
    ],
)
def test_an_unsound_proposal_is_refused(operator, given, cause):
    with pytest.raises(Refusal, match=cause):
        put(operator, **given)


def test_a_vote_that_comes_after_the_first_day_launches_nothing(operator):
    with pytest.raises(Refusal, match="after today"):
        vote_through(put(operator), datetime(2026, 3, 4, 6, tzinfo=UTC))
    assert not Benchmark.objects.filter(key=KEY).exists()


def test_the_pages_start_from_a_file_and_an_edit_voids_the_vote(staff, operator, client):
    client.force_login(staff["operator"])
    form = WORDS | NEW_FAMILY | {"first_day": WEDNESDAY}
    page = client.post("/governance/launches/new/", form | {"file": SimpleUploadedFile("own.toml", b"engine = [")})
    assert ("own.toml" in page.text, "A waterfall." in page.text) == (True, True)
    toml = b'key = "x"\nengine = "waterfall"\n[standard_market_size]\n2Y = 100\n'
    client.post("/governance/launches/new/", form | {"file": SimpleUploadedFile("own.toml", toml)})
    case = Launch.objects.get()
    assert (case.key, case.rules["tenors"]) == (KEY, ["2Y"])
    take(client, staff["operator"], case, "put")
    take(client, staff["operator"], case, "edit", **form | {"engine": "waterfall", "method": "Another."})
    assert (case.state, case.motions.get().outcome) == ("draft", "void")
