"""One real server with its Redis down, a provider, and Chromium with a virtual authenticator."""

import signal

import pytest
from playwright.sync_api import expect

from tests.access.people import enrol_in_browser
from tests.access.provider import CLIENT, SECRET, provider
from tests.conftest import PASSWORD
from tests.servers import listening, spare_port, wait_for
from tests.whole.browsing import fill, send, take
from tests.whole.conftest import browser  # noqa: F401
from tests.whole.installation import Installation

pytestmark = pytest.mark.installation
KEY = {"protocol": "ctap2", "transport": "internal", "hasUserVerification": True, "isUserVerified": True}


def see(page, words):
    expect(page.get_by_text(words)).to_be_visible(timeout=60_000)


def test_a_passkey_and_single_sign_on(tmp_path, browser):  # noqa: F811
    with provider() as identities:
        oidc = {"ISSUER": identities.issuer, "CLIENT_ID": CLIENT, "SECRET": SECRET}
        installation = Installation(tmp_path, **{f"FIXBOOK_OIDC_{name}": value for name, value in oidc.items()})
        installation.run("init")
        installation.run("add-user", "ann", "--role", "admin", "--email", "ann@example.org", given=PASSWORD)
        installation.environment["REDIS_URL"] = f"redis://127.0.0.1:{spare_port()}"
        with installation.started("serve", "--port", port := spare_port()) as server:
            wait_for(lambda: listening(port), "the server")
            page = browser.new_context(base_url=f"http://localhost:{port}").new_page()
            complaints = []
            page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
            with_a_passkey(page)
            with_single_sign_on(page, identities)
            assert complaints == []
            server.send_signal(signal.SIGTERM)
            assert server.wait(60) == 0


def with_a_passkey(page):
    devices = page.context.new_cdp_session(page)
    devices.send("WebAuthn.enable")
    devices.send("WebAuthn.addVirtualAuthenticator", {"options": KEY})
    page.goto("/accounts/login/")
    fill(page, {"Username": "ann", "Password": PASSWORD})
    send(page, "Sign in")
    take(page, "Add a passkey")
    page.wait_for_load_state()
    fill(page, {"Name": "<b>Laptop</b>"})
    page.keyboard.press("Enter")
    take(page, "I have kept them")
    send(page, "Sign out")
    page.goto("/inbox/")
    fill(page, {"Username": "ann", "Password": PASSWORD})
    send(page, "Sign in")
    use_the_passkey(page)
    page.wait_for_url("/inbox/")
    take(page, "ann")
    see(page, "<b>Laptop</b>")


def use_the_passkey(page):
    page.wait_for_url("/accounts/login/second-factor/")
    send(page, "Use a passkey")


def with_single_sign_on(page, identities):
    identities.claims = {"sub": "1"}
    take(page, "Link single sign-on")
    fill(page, {"Your password": PASSWORD})
    send(page, "Link single sign-on")
    see(page, "Single sign-on is linked.")
    send(page, "Sign out")
    namesake = {"sub": "2", "preferred_username": "ann", "email": "ann@example.org", "email_verified": True}
    faults = ({"aud": "another"}, {"iss": "https://example.org"}, {"exp": 1})
    for claims, words in [(namesake, "No account is linked"), *(({"sub": "1"} | f, "did not succeed") for f in faults)]:
        identities.claims = claims
        page.goto("/accounts/login/")
        send(page, "Use single sign-on")
        see(page, words)
    identities.claims = {"sub": "1"}
    page.goto("/inbox/")
    send(page, "Use single sign-on")
    use_the_passkey(page)
    page.wait_for_url("/inbox/")

    take(page, "ann")
    enrol_in_browser(page, PASSWORD)
    page.get_by_role("listitem").filter(has_text="Laptop").get_by_role("link", name="Remove").click()
    fill(page, {"Your password": PASSWORD})
    send(page, "Remove the factor")
    see(page, "It is done, and logged.")
    expect(page.get_by_text("Laptop")).to_have_count(0)
    take(page, "Unlink single sign-on")
    fill(page, {"Your password": PASSWORD})
    send(page, "Unlink single sign-on")
    see(page, "Not linked.")
