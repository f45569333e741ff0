import runpy

import pytest
from django.core.management import call_command
from django.test import Client

from calculations.errors import Refusal
from tests.conftest import PASSWORD

SITE = "https://rates.example.org"


@pytest.fixture
def configure(settings, monkeypatch):
    def read(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(f"FIXBOOK_{name}", value)
        for name, value in runpy.run_module("fixbook.settings.access").items():
            if name.isupper():
                setattr(settings, name, value)

    return read


pytestmark = pytest.mark.filterwarnings("ignore:.*found in sys.modules")


@pytest.mark.parametrize("variables", [{}, {"URL": SITE}])
def test_the_deployment_check_is_clean(configure, variables, capsys):
    configure(**variables)
    call_command("check", "--deploy", "--fail-level", "WARNING")
    assert "no issues (0 silenced)" in capsys.readouterr().out


def test_by_default_only_loopback_is_plain(configure, db, client):
    configure(HOSTS="rates.example.org")
    page = client.get("/accounts/login/", HTTP_HOST="127.0.0.1:8000")
    assert (page.cookies["csrftoken"]["secure"], page.get("Strict-Transport-Security")) == ("", None)
    assert {"script-src 'self'", "object-src 'none'"} <= set(page["Content-Security-Policy"].split("; "))
    assert client.get("/notices/?a=1", HTTP_HOST="rates.example.org").url == f"{SITE}/notices/?a=1"
    assert client.get("/", HTTP_HOST="other.example.org").status_code == 400


@pytest.mark.parametrize("host", ["rates.example.org", "127.0.0.1:8000"])
def test_behind_a_proxy_the_url_gives_the_host_the_origin_and_the_scheme(configure, person, host):
    configure(URL=SITE)
    person("ann")
    proxy = Client(enforce_csrf_checks=True, HTTP_HOST=host, HTTP_X_FORWARDED_FOR="192.0.2.1")
    page = proxy.get("/accounts/login/")
    assert page.wsgi_request.build_absolute_uri("/") == f"{SITE}/"
    assert page["Strict-Transport-Security"].startswith("max-age=31536000")
    form = {"username": "ann", "password": PASSWORD, "csrfmiddlewaretoken": page.context["csrf_token"]}
    assert proxy.post("/accounts/login/", form, HTTP_ORIGIN="https://other.example.org").status_code == 403
    cookies = proxy.post("/accounts/login/", form, HTTP_ORIGIN=SITE).cookies
    assert all(cookies[name]["secure"] and cookies[name]["httponly"] for name in ("sessionid", "csrftoken"))
    assert proxy.get("/notices/", HTTP_X_FORWARDED_PROTO="http").url == f"{SITE}/notices/"
    local = Client(HTTP_HOST="127.0.0.1:8000")
    assert (local.get("/").url, local.get("/health").json()["database"]) == (f"{SITE}/", "ok")
    assert "Location" not in local.get("/metrics")


@pytest.mark.parametrize(
    "variables",
    [
        {"URL": "rates.example.org"},
        {"URL": f"{SITE}/fixbook"},
        {"URL": f"{SITE}:port"},
        {"PROXIES": "nginx"},
        {"IDLE_MINUTES": "0"},
        {"API_LIMIT": "many"},
        {"OIDC_SECRET": "alone"},
        {"OIDC_ISSUER": "http://id.example.org", "OIDC_CLIENT_ID": "a", "OIDC_SECRET": "b"},
    ],
)
def test_a_bad_variable_is_named(configure, variables):
    with pytest.raises(Refusal, match=f"FIXBOOK_{next(iter(variables))}"):
        configure(**variables)
