import csv
import json
from base64 import b64decode
from concurrent.futures import ThreadPoolExecutor
from wsgiref.simple_server import make_server

import pytest

from audit import merkle
from audit.checkpoints import make_checkpoint
from audit.models import LogEntry
from audit.notes import Verifier, open_checkpoint
from benchmarks.models import Benchmark
from calculations.errors import Refusal
from evidence.checking import check_file
from tests.distribution.calling import example
from tests.governance.errors.cases import noon
from tests.market import CURVE, EURIBOR, MONDAY, SECOND, SONIA, TUESDAY

VALUES = f"benchmarks/{SONIA}/values"


def test_every_benchmark_is_described(market, desk, api):
    listed = {each["key"]: each for each in api.read("benchmarks")["items"]}
    assert listed.keys() == set(Benchmark.objects.values_list("key", flat=True))
    assert listed[SONIA] == api.read(f"benchmarks/{SONIA}")
    assert [listed[SONIA][name] for name in ("family", "currency", "unit")] == ["waterfall", "GBP", "percent"]


def test_values_keep_their_digits_and_a_held_one_is_absent(market, api):
    market.hold()
    monday = {each["tenor"]: each for each in api.read(VALUES, last=MONDAY)["items"]}
    assert {tenor: each["value"] for tenor, each in monday.items() if each["value"]} == CURVE
    assert [monday["3Y"][name] for name in ("level", "sources", "version")] == ["1", ["venue-a"], "1.0"]
    assert (monday["10Y"]["value"], monday["10Y"]["level"]) == (None, "none")
    assert (api.values(SONIA, first=TUESDAY), api.values(SONIA, "48m", first=TUESDAY)) == ([], [("4.200", 1)])


def test_revisions_and_what_was_known_at_a_past_time(market, errors, api):
    market.live_day(SONIA, MONDAY)
    published, corrected = market.times(SONIA, MONDAY).publish_at, noon(MONDAY)
    errors.republished(errors.corrected({"3Y": "4.130"}))
    first, second = ("4.100", 1), ("4.130", 2)
    assert (api.values(SONIA), api.values(SONIA, revisions="all")) == ([second], [first, second])
    for moment, known in [
        (published - SECOND, []),
        (published, [first]),
        (corrected - SECOND, [first]),
        (corrected, [second]),
    ]:
        assert api.values(SONIA, known_at=moment) == known
        file = api.get(f"{VALUES}.csv", tenor="3Y", known_at=moment).getvalue().decode()
        assert [(row["value"], int(row["revision"])) for row in csv.DictReader(file.splitlines())] == known
    assert api.values(SONIA, known_at=published, revisions="all") == [first]

    (notice,) = api.read("notices", kind="correction", benchmark=SONIA, since=corrected)["items"]
    assert (notice["fixing_date"], notice["text"][:12]) == (str(MONDAY), "3Y was 4.100")
    assert [api.read("notices", **each)["count"] for each in ({"kind": "late"}, {"since": corrected + SECOND})] == [
        0,
        0,
    ]


def test_pages_join_up_and_keep_their_filters(market, api, django_assert_max_num_queries):
    for day in (MONDAY, TUESDAY):
        market.live_day(SONIA, day)
    with django_assert_max_num_queries(9):
        whole = api.read(VALUES, first=TUESDAY)
    pages = [api.read(VALUES, first=TUESDAY, limit=4)]
    while pages[-1]["next"]:
        pages.append(api.client.get(pages[-1]["next"]).json())
    assert [each for page in pages for each in page["items"]] == whole["items"]
    assert ([len(page["items"]) for page in pages], whole["count"]) == ([4, 4, 4, 3], 15)


def test_a_bad_request_is_refused_with_its_cause(market, api):
    for path, query, status, cause in [
        ("benchmarks/unknown/values", {}, 404, "no benchmark unknown"),
        (VALUES, {"limit": 1001}, 422, "limit"),
        (VALUES, {"tenor": "soon"}, 422, "not a tenor"),
        (VALUES, {"known_at": "2026-03-02T12:00:00"}, 422, "timezone"),
        (VALUES, {"first": "0001-01-01"}, 422, "must be from"),
        (f"{VALUES}/{MONDAY}/3Y/receipt", {}, 404, "No such value"),
        (f"benchmarks/{SONIA}/screen", {}, 404, "no screen"),
        ("proofs/inclusion", {"position": 0}, 404, "not been signed"),
    ]:
        answer = api.get(path, **query)
        assert (answer.status_code, cause in answer.json()["detail"]) == (status, True), answer.text


def test_proofs_verify_against_signed_checkpoints(market, api):
    def head():
        answer = api.read("checkpoint")
        return open_checkpoint(answer["note"], map(Verifier.of, answer["keys"]))

    def proof(kind, **query):
        return [b64decode(each) for each in api.read(f"proofs/{kind}", **query)["proof"]]

    market.live_day(SONIA, MONDAY)
    earlier, position = head(), api.read(VALUES)["items"][0]["entry"]
    market.live_day(SONIA, TUESDAY)
    make_checkpoint(noon(TUESDAY))
    latest, leaf = head(), merkle.leaf(LogEntry.objects.get(position=position).body.encode())
    assert b64decode(api.read("proofs/inclusion", position=position)["leaf_hash"]) == leaf
    for each, query in ((latest, {}), (earlier, {"size": earlier.size})):
        path = proof("inclusion", position=position, **query)
        assert merkle.proves_inclusion(leaf, position, each.size, path, each.root)
    path = proof("consistency", earlier=earlier.size)
    assert path and merkle.proves_consistency(earlier.size, latest.size, path, earlier.root, latest.root)
    beyond = [
        api.get("proofs/inclusion", position=latest.size),
        api.get("proofs/inclusion", position=0, size=latest.size + 1),
        api.get("proofs/consistency", earlier=0),
    ]
    assert [each.status_code for each in beyond] == [422] * 3


def test_a_receipt_of_each_revision_verifies_until_it_is_changed(market, errors, api, tmp_path):
    market.live_day(SONIA, MONDAY)
    errors.republished(errors.corrected({"3Y": "4.130"}))
    keys, file = [Verifier.of(each) for each in api.read("checkpoint")["keys"]], tmp_path / "receipt.json"
    for query, value in (({}, "4.130"), ({"revision": 1}, "4.100")):
        receipt = api.read(f"{VALUES}/{MONDAY}/3Y/receipt", **query)
        file.write_text(json.dumps(receipt))
        assert value in " ".join(check_file(file, keys))
    file.write_text(json.dumps(receipt | {"value": "4.101"}))
    with pytest.raises(Refusal):
        check_file(file, keys)


@pytest.mark.once
def test_the_manual_loads_a_history_into_pandas_in_three_lines(market, wsgi, monkeypatch):
    for day in (MONDAY, TUESDAY):
        market.live_day(EURIBOR, day)
    code, names = example("pandas"), {}
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    # The server keeps to this thread, as only its connection sees the test's records.
    with make_server("127.0.0.1", 0, wsgi) as server, ThreadPoolExecutor() as pool:
        assert code.count("127.0.0.1:8000") == 1
        running = pool.submit(exec, code.replace(":8000", f":{server.server_port}"), names)
        server.timeout = 30
        server.handle_request()
        running.result()
    assert sum(map(bool, code.splitlines())) == 3
    assert {when.date(): value for when, value in names["history"]["3Y"].items()} == {MONDAY: 4.1, TUESDAY: 4.1}
