from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect

from tests.conftest import PASSWORD
from tests.market import ADJUSTED, CURVE, SONIA, quotes
from tests.whole.installation import signed_in

pytestmark = pytest.mark.installation


def test_two_people_release_a_held_tenor(installation, browser, tmp_path):
    installation.run("init", "--catalogue")
    for name, role in (("first", "operator"), ("second", "compliance")):
        installation.run("add-user", name, "--role", role, given=PASSWORD)
    for day, mids in ((2, CURVE), (3, CURVE | {"3Y": "4.777"})):
        (tmp_path / "q.csv").write_bytes(quotes(datetime(2026, 3, day, 10, 58, tzinfo=UTC), mids))
        installation.run("ingest", SONIA, tmp_path / "q.csv")
        installation.run("fix", SONIA, "--date", f"2026-03-0{day}")

    with installation.served() as site:
        page = signed_in(browser, site, "first")
        complaints = []
        page.on("console", lambda message: complaints.append(message.text))
        page.get_by_role("link", name="Board", exact=True).click()
        page.get_by_role("link", name="GBP SONIA swap rate 11:00, 2026-03-03").click()
        page.get_by_role("link", name="3Y is held.").click()
        expect(page.locator("svg circle.kept")).to_have_count(24)
        expect(page.get_by_role("cell", name="Kept")).to_have_count(24)
        expect(page.get_by_text("Move check: +67.7 bp")).to_be_visible()
        page.get_by_label("Release the calculated value").check()
        page.get_by_label("Reason").fill("The venue confirms its prices.")
        page.get_by_role("button", name="Propose").click()
        expect(page.get_by_label("Withdraw my proposal")).to_be_visible()
        expect(page.get_by_label("Sign off")).to_have_count(0)
        assert "4.777" not in installation.get(f"/benchmarks/{SONIA}/history.csv")

        page = signed_in(browser, site, "second")
        page.get_by_role("link", name="Sign off the outcome of a held value").click()
        page.get_by_label("Sign off").check()
        page.get_by_label("Reason").fill("Agreed.")
        page.get_by_role("button", name="Record the decision").click()
        expect(page.get_by_text("released on the sign-off of two people")).to_be_visible()
        for key, value in ((SONIA, "4.777"), (ADJUSTED, "4.998")):
            assert f"2026-03-03,3Y,{value}," in installation.get(f"/benchmarks/{key}/history.csv")
        assert complaints == []
