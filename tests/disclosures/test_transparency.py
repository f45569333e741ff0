from datetime import date

import pytest

from benchmarks.models import Family
from disclosures.transparency import band_of
from fixings.models import Publication
from pages.documents import Bars
from tests.disclosures.reading import csv_rows, pdf_text, sheets, tables
from tests.governance.changes.drafts import NOW
from tests.governance.errors.cases import Errors
from tests.market import ADJUSTED, CURVE, EURIBOR, MONDAY, SONIA, TICKS, TUESDAY


def rows(client, **asked):
    return [",".join(row) for row in csv_rows(client.get("/transparency/", asked | {"download": "csv"}).getvalue())]


@pytest.mark.parametrize(
    ("count", "total", "band"),
    [
        (0, 7, "-"),
        (1, 10**9, "0 - 10%"),
        (1, 10, "0 - 10%"),
        (100_001, 10**6, "10 - 20%"),
        (3, 10, "20 - 30%"),
        (7, 10, "60 - 70%"),
        (9, 10, "80 - 90%"),
        (7, 7, "90 - 100%"),
    ],
)
def test_a_share_on_an_edge_is_in_the_lower_band(count, total, band):
    assert band_of(count, total) == band


def test_counts_bands_and_chart_by_currency_benchmark_and_tenor(market, client):
    """Five of each curve's fifteen tenors are quoted."""
    market.live_day(SONIA, MONDAY)
    market.live_day(SONIA, TUESDAY, {"1Y": "4.000"})
    market.live_day(EURIBOR, MONDAY)
    assert Publication.objects.filter(benchmark__key=ADJUSTED).exists()
    assert rows(client) == [
        "quarter,family,currency,level,count,share,band",
        "2026-Q1,waterfall,EUR,1,5,33.33,30 - 40%",
        "2026-Q1,waterfall,EUR,2,0,0.00,-",
        "2026-Q1,waterfall,EUR,3,0,0.00,-",
        "2026-Q1,waterfall,EUR,none,10,66.67,60 - 70%",
        "2026-Q1,waterfall,GBP,1,6,20.00,10 - 20%",
        "2026-Q1,waterfall,GBP,2,0,0.00,-",
        "2026-Q1,waterfall,GBP,3,0,0.00,-",
        "2026-Q1,waterfall,GBP,none,24,80.00,70 - 80%",
    ]
    assert tables(client.get("/transparency/").context["document"])["Waterfall swap rates"] == [
        ("2026-Q1", "Level 1", "30 - 40%", "10 - 20%"),
        ("2026-Q1", "Level 2", "-", "-"),
        ("2026-Q1", "Level 3", "-", "-"),
        ("2026-Q1", "No Publication", "60 - 70%", "70 - 80%"),
    ]
    assert f"2026-Q1,waterfall,GBP,{SONIA},1,6,20.00,10 - 20%" in rows(client, by="benchmark")
    assert f"2026-Q1,waterfall,GBP,{SONIA},2Y,none,1,50.00,40 - 50%" in rows(client, by="tenor")

    page = client.get("/transparency/", {"by": "tenor", "benchmark": SONIA})
    [bars] = [block for block in page.context["document"].blocks if isinstance(block, Bars)]
    assert [label.split()[1] for label, _ in bars.rows] == list(market.fixing(SONIA, MONDAY).parameters.tenors)
    assert 'x="50.000%" width="50.000%" height="100%"><title>No Publication: 1 of 2<' in page.text

    narrowed = {"benchmark": SONIA, "first": TUESDAY}
    text = pdf_text(client.get("/transparency/", narrowed | {"download": "pdf"}).content)
    assert all(words in text for words in ("11:00 from 2026-03-03.", "is in the lower", "GBP 2026-Q1", "93.33"))
    counts = sheets(client.get("/transparency/", narrowed | {"download": "xlsx"}).content)["2 Exact counts"]
    assert [row[3:] for row in counts[1:3]] == [("Level 1", 1, 6.67, "0 - 10%"), ("Level 2", 0, 0, "-")]


def test_quarters_and_families_are_counted_apart(market, client):
    Family.objects.get(key="waterfall").benchmarks.update(
        scheduled_from=market.times(SONIA, date(2026, 3, 31)).window_start
    )
    market.live_day(TICKS, MONDAY, {"1Y": "2.000"})
    market.live_day(EURIBOR, date(2026, 3, 31))
    market.live_day(EURIBOR, date(2026, 4, 1), {"1Y": "4.000"})
    assert [row.rsplit(",", 2)[0] for row in rows(client) if ",EUR,1," in row] == [
        "2026-Q1,waterfall,EUR,1,5",
        "2026-Q1,tick,EUR,1,1",
        "2026-Q2,waterfall,EUR,1,1",
    ]
    assert {row.split(",")[1] for row in rows(client, family="tick")[1:]} == {"tick"}


def test_the_page_has_the_latest_quarters_first_and_a_download_has_all(market, client):
    def quarters(**asked):
        document = client.get("/transparency/", asked).context["document"]
        return document.lead.partition("gave")[2], {row[0] for row in tables(document)["Exact counts"]}

    later = market.times(SONIA, date(2026, 3, 31)).window_start
    Family.objects.get(key="waterfall").benchmarks.update(scheduled_from=later)
    for day in (date(2026, 3, 31), date(2026, 4, 1)):
        market.live_day(EURIBOR, day)
    assert quarters() == (".", {"2026-Q1", "2026-Q2"})
    assert quarters(by="tenor") == (" from 2026-04-01.", {"2026-Q2"})
    assert quarters(by="tenor", page=2) == (" to 2026-03-31.", {"2026-Q1"})
    assert "?by=tenor&amp;page=2" in client.get("/transparency/?by=tenor").text
    assert {row[:7] for row in rows(client, by="tenor", page=2)[1:]} == {"2026-Q1", "2026-Q2"}


def test_a_corrected_value_counts_once_at_its_new_level(market, staff, client):
    market.live_day(SONIA, MONDAY)
    errors = Errors(market, staff)
    errors.republished(errors.corrected({"6Y": "4.400", "3Y": "4.150"}))
    counts = {row.split(",")[3]: int(row.split(",")[4]) for row in rows(client)[1:]}
    assert counts == {"1": len(CURVE) + 1, "2": 0, "3": 0, "none": 9}


def test_the_public_counts_no_value_that_it_has_yet_to_get(market, person, client):
    Family.objects.update(public_delay_minutes=24 * 60)
    market.live_day(SONIA, NOW.date())
    day = {"first": NOW.date()}
    assert rows(client, **day)[1:] == []
    client.force_login(person("reader", "auditor"))
    assert rows(client, **day)[1] == "2026-Q1,waterfall,GBP,1,5,33.33,30 - 40%"


@pytest.mark.once
def test_an_empty_installation_has_its_pages_and_bad_filters_are_refused(db, client):
    for path in ("/disclosures/", "/transparency/", "/calendar/", "/calendar.ics", "/policies/", "/notices/feed.atom"):
        assert client.get(path).status_code == 200
    for query in ("first=soon", "first=0001-01-01", "by=colour", "family=none", "first=2026-03-02&last=2026-03-01"):
        assert client.get(f"/transparency/?{query}&download=pdf").status_code == 400, query
