import subprocess
import sys
from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect

from tests.conftest import PASSWORD
from tests.market import CURVE, quotes
from tests.whole.installation import signed_in

pytestmark = pytest.mark.installation

_ACCOUNTS = (
    "from django.utils.timezone import now; from fixbook.demo import accounts; "
    f"accounts.create_accounts(now()); accounts.set_password({PASSWORD!r})"
)
TITLE = "Raise the sterling 3Y size"


def take(page, step):
    page.get_by_role("link", name=step, exact=True).click()


def send(page, step):
    page.get_by_role("button", name=step, exact=True).click()


def propose_and_assess(page, only_day=None):
    take(page, "Governance")
    take(page, "Methodology changes")
    take(page, "Propose a change")
    page.get_by_label("Family").select_option(label="Waterfall swap rates")
    page.get_by_label("Title").fill(TITLE)
    page.get_by_label("Summary for the public").fill("The 3Y standard market size rises to 600 million.")
    page.get_by_label("Why it is needed").fill("The market has deepened.")
    send(page, "Propose a change")
    take(page, "Edit parameters")
    take(page, "GBP SONIA swap rate 11:00")
    size = page.get_by_label("3Y standard market size (millions)", exact=True)
    size.fill("0")
    send(page, "Edit parameters")
    expect(page.get_by_role("alert")).to_contain_text("3Y should be greater than 0")
    expect(size).to_have_value("0")
    size.fill("600")
    send(page, "Edit parameters")
    take(page, "Edit the text")
    page.get_by_label("New section 5: heading").fill("Sizes")
    page.get_by_label("New section 5: text").fill("Sizes follow the depth of the market.")
    send(page, "Edit the text")
    expect(page.locator("ins", has_text="600")).to_be_visible()
    expect(page.locator("ins", has_text="Sizes follow the depth")).to_be_visible()
    take(page, "Assess the impact")
    if only_day:
        for end in ("From", "To"):
            page.get_by_label(end, exact=True).fill(only_day)
    send(page, "Assess the impact")
    expect(page.get_by_role("img", name="GBP SONIA swap rate 11:00: changes of level")).to_be_visible()


def from_inbox(page, what):
    page.goto("/inbox/")
    page.locator("tr, li").filter(has_text=what).filter(has_text=TITLE).get_by_role("link").first.click()
    return page


def approve(person):
    page = from_inbox(person("compliance"), "Decide whether it is material")
    take(page, "Decide whether it is material")
    page.get_by_label("It is not material").check()
    page.get_by_label("Reason", exact=True).fill("The same market is measured.")
    send(page, "Decide whether it is material")
    take(page, "Put it for approval")
    send(page, "Put it for approval")
    for name in ("oc-chair", "oc-member", "igf-chair", "igf-member"):
        page = from_inbox(person(name), "Vote in the")
        page.get_by_label("For", exact=True).check()
        page.get_by_label("Reason", exact=True).fill("The impact is acceptable.")
        send(page, "Cast my vote")
        expect(page.get_by_text("Your vote is recorded.")).to_be_visible()
    page.get_by_role("link", name="The whole case").click()
    take(page, "Waterfall swap rates, version 1.1")
    row = page.get_by_role("group", name="Control sheet").get_by_role("row", name="Version 1.1")
    expect(row).to_contain_text("Oversight Committee")
    expect(row).to_contain_text("Index Governance Forum")
    return page


def test_a_change_of_size_reaches_the_control_sheet(installation, browser, tmp_path):
    installation.run("init", "--catalogue")
    shell = [sys.executable, "-m", "django", "shell", "--settings", "fixbook.settings", "-c", _ACCOUNTS]
    subprocess.run(shell, env=installation.environment, check=True, capture_output=True)
    # The assessment's period can be any in the past, but the version's date follows the real clock.
    (tmp_path / "q.csv").write_bytes(quotes(datetime(2026, 3, 2, 10, 58, tzinfo=UTC), CURVE))
    installation.run("ingest", "gbp-sonia-1100", tmp_path / "q.csv")
    installation.run("fix", "gbp-sonia-1100", "--date", "2026-03-02")

    with installation.served() as site:
        propose_and_assess(signed_in(browser, site, "operator"), "2026-03-02")
        assert TITLE not in installation.get("/notices/")
        approve(lambda name: signed_in(browser, site, name))
        assert TITLE in installation.get("/notices/")
