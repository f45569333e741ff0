"""What a person does to sign in."""

import base64
import hmac
import re
import time

from django.test import Client

from tests.conftest import PASSWORD


def code_for(key, ahead=0):
    """RFC 6238, as an authenticator app has it."""
    digest = hmac.digest(base64.b32decode(key), (int(time.time()) // 30 + ahead).to_bytes(8), "sha1")
    return f"{int.from_bytes(digest[digest[-1] % 16 :][:4]) % 2**31 % 10**6:06}"


def give_password(name, password=PASSWORD, client=None, **request):
    client = client or Client()
    client.page = client.post("/accounts/login/", {"username": name, "password": password}, **request)
    return client


def give_code(client, code):
    return client.post("/accounts/login/second-factor/", {"code": code})


def enrolled(name):
    """A client that is signed in, with its app's `key` and its recovery `codes`."""
    client = give_password(name)
    client.key = re.search(r'id="key">(\w+)', client.get("/accounts/factors/app/").text)[1]
    page = client.post("/accounts/factors/app/", {"code": code_for(client.key)})
    client.codes = re.findall(r"<li><code>(\d+)", page.text)
    assert is_in(client)
    return client


def is_in(client):
    return client.get("/accounts/password/").status_code == 200


def enrol_in_browser(page, password=None):
    """From the page that follows a first sign-in or, with the password, from the account's."""
    page.get_by_role("link", name="Add an authenticator app").click()
    page.get_by_label("Code", exact=True).fill(code_for(page.locator("#key").inner_text()))
    if password:
        page.get_by_label("Your password").fill(password)
    page.get_by_role("button", name="Add the app").click()
    if not password:
        page.get_by_role("link", name="I have kept them").click()
