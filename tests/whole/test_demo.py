"""The real demo, started once for all these tests. In a browser, each step is taken signed in as its role."""

import re
from decimal import Decimal
from functools import cache

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from benchmarks.catalogue import reference_families
from fixbook.demo.setting_up import SHORT_HISTORY
from tests.market import EURIBOR
from tests.servers import wait_for
from tests.whole import tour
from tests.whole.browsing import do, fill, from_inbox, send, take, vote
from tests.whole.installation import Installation, signed_in

pytestmark = [pytest.mark.installation, pytest.mark.xdist_group("demo")]
# Downloads, and Swagger UI, which is django-ninja's.
NO_PAGES = (".csv", ".xlsx", ".zip", ".json", ".ics", ".atom", "download/", "/checkpoint", "/keys", "/api/v1/docs")
# Axe is slow, and has nothing new to say of a row with the same elements and classes as one above it.
DROP_REPEATED_ROWS = """() => document.querySelectorAll("tbody, select").forEach(list => {
    const seen = new Set();
    for (const row of [...list.children]) {
        const shape = [row, ...row.querySelectorAll("*")].map(e => [e.tagName, e.className, !e.textContent]).join();
        seen.has(shape) ? row.remove() : seen.add(shape);
    }
})"""
# Picked out in the page, as the whole report is slow to carry over.
SERIOUS_FAULTS = """async () => (await axe.run({resultTypes: ["violations"]})).violations
    .filter(each => ["serious", "critical"].includes(each.impact)).map(each => [each.id, each.nodes[0].html])"""


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    installation = Installation(tmp_path_factory.mktemp("demo") / "home")
    with installation.served("demo") as installation.site:
        installation.live_at_start = installation.published("demo-live")
        yield installation


@pytest.fixture
def as_(demo, browser):
    return cache(lambda name: signed_in(browser, demo.site, name))


def test_a_change_of_size_reaches_the_control_sheet(demo, as_):
    tour.propose_and_assess(as_("operator"))
    assert tour.TITLE not in demo.get("/notices/")
    tour.approve(as_)
    assert tour.TITLE in demo.get("/notices/")


def test_a_back_test_shows_its_progress_and_then_its_charts(demo, as_):
    page = as_("oc-member")
    page.goto("/backtests/")
    for link in ("New back-test", "GBP SONIA swap rate 11:00", "Sweep"):
        page.get_by_role("link", name=link, exact=True).click()
    send(page, "Run the back-test")
    expect(page.get_by_role("progressbar")).to_be_visible()
    expect(page.get_by_role("img", name="Level 1 coverage against the change")).to_be_visible(timeout=120_000)


def test_an_error_is_republished_after_its_cut_off(demo, as_, tmp_path):
    published, title = demo.published(EURIBOR), "Venue B was stale"
    days = sorted({row["date"] for row in published})
    old = next(row for row in published if row["date"] < days[-9] and row["tenor"] == "5Y" and row["level"] == "1")
    page = as_("operator")
    page.goto(f"/fixings/runs/{EURIBOR}/{old['date']}/1/")
    do(page, "Report an error", {"Title": title, "What is wrong": "No 5Y order could be dealt on."})
    (tmp_path / "bad.csv").write_text("timestamp,venue,tenor,side,price,size\nnoon,venue-a,5Y,bid,2,100\n")
    do(page, "Correct the input", {"Corrected files": tmp_path / "bad.csv", "Reason": "Resent."})
    expect(page.get_by_role("alert")).to_contain_text("bad.csv, row 2")
    take(page, "Cancel")
    do(page, "Exclude rows", {"Tenor": "5Y", "Reason": "The prices were stale."})
    do(page, "Recalculate")
    expect(page.get_by_role("group", name="Impact")).to_contain_text(f"{old['value']} (Level 1)")
    outcome = {"Republish the values that change": True, "Reason": "It settled trades.", "Reason for the public": title}
    do(page, "Propose the outcome", outcome)
    for name in ("igf-chair", "igf-member"):
        vote(as_(name), title)
    page.reload()
    expect(page.get_by_text("No one approves their own work")).to_be_visible()
    assert old in demo.published(EURIBOR)

    page = from_inbox(as_("compliance"), "Approve the outcome", title)
    do(page, "Approve the outcome", {"Reason": "Confirmed with the venues."})
    action = {"What is to be done": "Detect stale books", "Owner": "operator-2", "Due": "2099-01-01"}
    do(page, "Raise a remedial action", action)
    do(page, "Record the root cause", {"Root cause": "Nothing detects a stale book."})
    take(page, "The day as published")
    expect(page.get_by_role("row", name="Corrected, revision 2")).to_contain_text("departure from the policy")
    assert old["value"] in demo.get(f"/benchmarks/{EURIBOR}/{old['date']}/").partition("Earlier revisions")[2]
    assert "differs" not in demo.run("replay", EURIBOR, "--to", days[5])


def test_a_complaint_from_the_public_form_to_its_outcome(demo, as_, browser, tmp_path):
    (tmp_path / "quotes.txt").write_text("Our dealers' quotes.")
    page = browser.new_context(base_url=demo.site).new_page()
    page.goto("/")
    take(page, "Complain")
    fill(page, {"Your name": "A user", "Email address": "user@example.org", "Benchmark": "GBP SONIA swap rate 11:00"})
    fill(page, {"Subject": "<b>Too high</b>", "Complaint": "It was.", "Files (optional)": tmp_path / "quotes.txt"})
    send(page, "Send the complaint")
    reference = re.search(r"CMP-[0-9-]+[0-9]", page.get_by_role("status").inner_text())[0]

    page = from_inbox(as_("compliance"), "Acknowledge it", reference)
    do(page, "Acknowledge it")
    do(page, "Appoint the investigator", {"Investigator": "operator"})
    expect(page.get_by_role("alert")).to_contain_text("Compliance must appoint someone who has none")
    fill(page, {"Investigator": "secretary"})
    send(page, "Appoint the investigator")
    assert [as_(name).goto(page.url).status for name in ("operator", "auditor", "admin")] == [404] * 3

    investigator = from_inbox(as_("secretary"), "Record the findings", reference)
    expect(investigator.get_by_text("<b>Too high</b>")).to_be_visible()
    with investigator.expect_download() as download:
        take(investigator, "quotes.txt")
    assert download.value.path().read_text() == "Our dealers' quotes."
    do(investigator, "Record the findings", {"Not upheld": True, "Findings": "The value replays."})

    do(
        from_inbox(page, "Tell the outcome", reference),
        "Tell the outcome",
        {"Message to the complainant": "It stands."},
    )
    expect(page.get_by_role("heading", level=1)).to_contain_text("Outcome told")
    wait_for(lambda: any("It stands." in each.read_text() for each in demo.home.glob("mail/*/*")), "the mail", 90)


def test_an_interest_moves_the_mid_in_a_second_browser_and_a_judgement_goes_to_the_igf(demo, as_, browser):
    public = browser.new_context(base_url=demo.site).new_page()
    public.goto("/benchmarks/demo-desk/screen/")
    mids = public.get_by_role("group", name="Mids", exact=True)
    price = Decimal(mids.get_by_role("row", name="10Y").locator("strong").inner_text()) + Decimal("0.08")
    page = as_("desk-staff")
    page.goto("/desk/screens/demo-desk/")
    expect(page.get_by_label("Entry")).to_be_focused()
    page.keyboard.type(f"10y bid {price} 50m @client-a")
    expect(page.locator("#preview")).to_contain_text("After 10 s: 10Y")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("End the entry with !")
    page.keyboard.type(" !\n")
    expect(page.get_by_role("status")).to_contain_text("It acts once it has rested")
    expect(page.get_by_label("Entry")).to_be_empty()
    expect(page.get_by_label("Entry")).to_be_focused()
    # The simulated clients go on dealing, and may take the margin off or move the mid on.
    moved = re.compile(rf"10Y [0-9.]+ → ({price}|{price + Decimal('0.001')})")
    expect(public.get_by_role("group", name="Latest moves")).to_contain_text(moved, timeout=30_000)
    expect(page.get_by_role("group", name="Tape")).to_contain_text(moved)
    assert "client-a" not in public.content()

    take(page, "Use judgement")
    fill(page, {"Overlay": True, "Tenor": "5Y", "Value": "-3", "Reason": "Stale.", "Evidence": "Futures rose."})
    page.get_by_label("Routine, or of no material effect").check()
    send(page, "Judge a desk's mid")
    expect(page.get_by_role("alert")).to_contain_text("Escalate it")
    page.get_by_label("it cannot wait: it applies now").check()
    fill(page, {"If it cannot wait, why": "The screen is live."})
    send(page, "Judge a desk's mid")
    expect(mids.get_by_role("row", name="5Y")).to_contain_text("Escalated judgement")
    for name in ("igf-chair", "igf-member"):
        vote(as_(name), "5Y: overlay")
    expect(public.get_by_text("approved by: Index Governance Forum")).to_be_visible()
    page.goto("/")
    public.close()


def kind_of(path):
    """Pages that differ only in their record are of one kind, and so are the steps' forms, by their last part."""
    return re.sub(
        r"(?<=/)([A-Z]+-[0-9-]+|(sp-)?[0-9.-]+[YM]?)(?=/)|(?<=people/)[^/]+|(eur|usd|gbp|chf|demo|venue|d2c)-[^/]+",
        "*",
        path,
    )


def test_axe_finds_no_serious_fault_on_any_kind_of_page(as_, request):
    seen, faults, most = set(), {}, 1000 if request.config.getoption("--thorough") else 40
    for name in ("compliance", "admin"):
        page, waiting = as_(name), ["/", "/governance/", "/admin/"]
        while waiting and len(seen) < most:
            path = waiting.pop()
            if (kind_of(path) in seen and path != "/governance/") or path.endswith(NO_PAGES):
                continue
            seen.add(kind_of(path))
            if "/attachments/" in path or page.goto(path).status != 200:
                continue
            page.evaluate(DROP_REPEATED_ROWS)
            page.evaluate(Axe().axe_script)
            if serious := page.evaluate(SERIOUS_FAULTS):
                faults[path] = serious
            links = page.eval_on_selector_all("a[href^='/']", "links => links.map(link => link.pathname)")
            waiting += [link for link in dict.fromkeys(links) if kind_of(link) not in seen]
    assert len(seen) >= min(most, 120)
    assert not faults, faults
    page.set_content("<button></button>")
    page.evaluate(Axe().axe_script)
    assert ["button-name", "<button></button>"] in page.evaluate(SERIOUS_FAULTS)


def test_the_demo_has_a_history_and_publishes_while_one_watches(demo):
    assert "Simulated data" in demo.get("/")
    keys = [benchmark.key for family in reference_families()[:2] for benchmark in family.benchmarks]
    rows = {key: demo.published(key) for key in keys}
    assert min(len({row["date"] for row in found}) for key, found in rows.items() if key not in SHORT_HISTORY) >= 70
    assert {row["level"] for found in rows.values() for row in found} >= {"1", "2", "3", "derived", "none"}
    assert "secondary" in {row["source"] for row in rows["eur-swap-index"]}
    assert "judgement" in {row["level"] for row in demo.published("demo-thin")}
    assert {row["level"] for row in demo.published("eur-3v6-basis")} == {"desk"}
    assert "delayed" in demo.get("/benchmarks/gbp-sonia-1100/")
    assert "differs" not in demo.run("replay", "--from", rows["eur-estr-1100"][0]["date"])

    live = wait_for(lambda: demo.published("demo-live"), "the live fixing", 120)
    assert (demo.live_at_start, [row["level"] for row in live]) == ([], ["1"] * 4)
    assert "Live demo" not in demo.get("/notices/?kind=late").partition("<tbody>")[2]
    assert "demo-live-2" in demo.run("demo", "--no-serve")
