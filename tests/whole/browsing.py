"""What a person does in a browser, by the words on the page."""

from playwright.sync_api import expect


def take(page, link):
    page.get_by_role("link", name=link, exact=True).click()


def send(page, button):
    page.get_by_role("button", name=button, exact=True).click()


def fill(page, fields):
    """By label. True ticks a choice."""
    for label, value in fields.items():
        field = page.get_by_label(label, exact=True)
        if value is True:
            field.check()
        elif field.evaluate("each => each.tagName") == "SELECT":
            field.select_option(label=value)
        elif field.get_attribute("type") == "file":
            field.set_input_files(value)
        else:
            field.fill(value)


def do(page, step, fields=None):
    take(page, step)
    fill(page, fields or {})
    send(page, step)


def from_inbox(page, what, about):
    take(page, "Inbox")
    page.locator("tr, li").filter(has_text=what).filter(has_text=about).get_by_role("link").first.click()
    return page


def vote(page, about):
    fill(from_inbox(page, "Vote in the", about), {"For": True, "Reason": "I have read it."})
    send(page, "Cast my vote")
    expect(page.get_by_text("Your vote is recorded.")).to_be_visible()
    return page
