"""The README's tour: a standard market size goes through both committees to the control sheet."""

from playwright.sync_api import expect

from tests.whole.browsing import from_inbox, send, take, vote

TITLE = "Raise the sterling 3Y size"


def propose_and_assess(page):
    take(page, "Governance")
    take(page, "Methodology changes")
    take(page, "Propose a change")
    page.get_by_label("Family").select_option(label="Waterfall swap rates")
    page.get_by_label("Title").fill(TITLE)
    page.get_by_label("Summary for the public").fill("The 3Y standard market size rises to 300 million.")
    page.get_by_label("Why it is needed").fill("The market has deepened.")
    send(page, "Propose a change")
    take(page, "Edit parameters")
    take(page, "GBP SONIA swap rate 11:00")
    size = page.get_by_label("3Y standard market size (millions)", exact=True)
    size.fill("0")
    send(page, "Edit parameters")
    expect(page.get_by_role("alert")).to_contain_text("3Y should be greater than 0")
    expect(size).to_have_value("0")
    size.fill("300")
    send(page, "Edit parameters")
    take(page, "Edit the text")
    page.get_by_label("New section 5: heading").fill("Sizes")
    page.get_by_label("New section 5: text").fill("Sizes follow the depth of the market.")
    send(page, "Edit the text")
    expect(page.locator("ins", has_text="300")).to_be_visible()
    expect(page.locator("ins", has_text="Sizes follow the depth")).to_be_visible()
    take(page, "Assess the impact")
    send(page, "Assess the impact")
    expect(page.get_by_role("img", name="GBP SONIA swap rate 11:00: changes of level")).to_be_visible()


def approve(person):
    page = from_inbox(person("compliance"), "Decide whether it is material", TITLE)
    take(page, "Decide whether it is material")
    page.get_by_label("It is not material").check()
    page.get_by_label("Reason", exact=True).fill("The same market is measured.")
    send(page, "Decide whether it is material")
    take(page, "Put it for approval")
    send(page, "Put it for approval")
    for name in ("oc-chair", "oc-member", "igf-chair", "igf-member"):
        page = vote(person(name), TITLE)
    page.get_by_role("link", name="The whole case").click()
    take(page, "Waterfall swap rates, version 1.1")
    row = page.get_by_role("group", name="Control sheet").get_by_role("row", name="Version 1.1")
    expect(row).to_contain_text("Oversight Committee")
    expect(row).to_contain_text("Index Governance Forum")
    return page
