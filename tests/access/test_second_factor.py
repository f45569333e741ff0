import io
from argparse import Namespace
from datetime import timedelta

import pytest
import time_machine
from allauth.mfa.models import Authenticator
from django.contrib.sessions.models import Session
from django.core.management import call_command
from django.utils import timezone

from audit.models import LogEntry
from calculations.errors import Refusal
from fixbook.commands import reset_factor
from outbox.models import Mail
from people.models import Role
from tests.access.people import code_for, enrolled, give_code, give_password, is_in
from tests.conftest import PASSWORD


def logged():
    return list(LogEntry.objects.order_by("pk").values_list("action", flat=True))


@pytest.fixture
def ann(person):
    person("ann", Role.OPERATOR)
    return enrolled("ann")


def test_a_password_alone_opens_nothing_even_once_its_owner_has_enrolled(person):
    person("ann", Role.OPERATOR)
    early = give_password("ann")
    assert early.get("/inbox/", follow=True).request["PATH_INFO"] == "/accounts/factors/"
    assert "not accepted" in early.post("/accounts/factors/app/", {"code": "x"}).text
    assert enrolled("ann").get("/inbox/").status_code == 200
    assert early.get("/accounts/factors/app/").url.startswith("/accounts/login/")
    later = give_password("ann")
    assert (later.page.url, is_in(later)) == ("/accounts/login/second-factor/", False)
    assert later.get("/accounts/factors/app/").status_code == 302
    assert (logged(), Mail.objects.get().to) == (["account.factor-added"], "ann@example.org")


def test_the_code_that_enrolled_an_app_is_used_up(person):
    person("ann")
    with time_machine.travel(timezone.now(), tick=False):
        key = enrolled("ann").key
        give_code(client := give_password("ann"), code_for(key))
        assert not is_in(client)


def test_each_code_works_once(ann):
    assert len(ann.codes) == 10
    for code in (code_for(ann.key, 1), ann.codes[0]):
        for works in (True, False):
            give_code(client := give_password("ann"), code)
            assert is_in(client) == works


def test_signing_in_leads_on_to_the_page_asked_for_but_to_no_other_site(ann, client):
    for code, asked, reached in ((0, "/inbox/", "/inbox/"), (1, "https://example.org/", "/")):
        client.post("/accounts/login/", {"username": "ann", "password": PASSWORD, "next": asked})
        assert give_code(client, ann.codes[code]).url == reached


def test_the_database_holds_no_secret_in_clear(person, settings):
    person("ann")
    pending = give_password("ann")
    key = pending.get("/accounts/factors/app/").context["secret"]
    assert key not in str(Session.objects.get().get_decoded())
    ann = enrolled("ann")
    assert ann.key not in str(list(Authenticator.objects.values()))
    settings.SECRET_KEY = "another"
    for code in (code_for(ann.key), ann.codes[0]):
        assert "not accepted" in give_code(give_password("ann"), code).text


@pytest.mark.parametrize("credential", ["", "x", "1", "[]", '"a"', '{"id": 1}', '{"rawId": "", "response": []}'])
def test_what_is_no_passkey_is_refused(ann, credential):
    ann.get("/accounts/factors/passkey/")
    assert ann.post("/accounts/factors/passkey/", {"credential": credential, "password": PASSWORD}).status_code == 200
    client = give_password("ann")
    assert client.post("/accounts/login/second-factor/", {"credential": credential}).status_code == 200
    assert (is_in(client), logged()) == (False, ["account.factor-added"])


def test_ones_own_changes_need_the_password_and_are_logged(ann):
    remove = f"/accounts/factors/{Authenticator.objects.get(type='totp').pk}/remove/"
    assert "only second factor" in ann.post(remove, {"password": PASSWORD}).text
    assert "not your password" in ann.post("/accounts/factors/recovery-codes/", {"password": "guess"}).text
    new = ann.post("/accounts/factors/recovery-codes/", {"password": PASSWORD}).context["codes"]
    other = give_password("ann")
    assert "not accepted" in give_code(other, ann.codes[0]).text
    give_code(other, new[0])
    assert is_in(other)
    ann.post("/accounts/password/", {"password": PASSWORD, "new": "quite another", "again": "quite another"})
    assert (is_in(ann), is_in(other)) == (True, False)
    assert logged()[1:] == ["account.codes-renewed", "account.password-changed"]


def test_an_administrator_resets_anothers_factor(ann, person, client):
    client.force_login(person("root", Role.ADMIN))
    reset = "/governance/setup/people/{}/reset-factor/".format
    assert "No one resets their own" in client.post(reset("root"), {"reason": "Lost."}).text
    client.post(reset("ann"), {"reason": "Lost."})
    assert (is_in(ann), give_password("ann").page.url) == (False, "/accounts/factors/")
    assert (logged()[-1], Authenticator.objects.count()) == ("account.factors-reset", 0)
    assert "root has reset" in Mail.objects.filter(to="ann@example.org").latest("pk").text


def test_the_command_line_lets_in_someone_who_has_lost_everything(ann, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("quite another\n"))
    monkeypatch.setattr("fixbook.access.management.commands.changepassword.require_installation", lambda: None)
    call_command("changepassword", "ann")
    reset_factor.run(Namespace(username="ann", reason="Lost."))
    assert give_password("ann", "quite another").page.url == "/accounts/factors/"
    assert logged()[1:] == ["account.password-set", "account.factors-reset"]
    with pytest.raises(Refusal, match="no account bob"):
        reset_factor.run(Namespace(username="bob", reason="Lost."))


def test_an_idle_session_ends_however_often_its_page_polls(person, settings):
    settings.IDLE_MINUTES = 30
    person("ann", Role.OPERATOR)
    with time_machine.travel(timezone.now(), tick=False) as clock:
        ann, seen = enrolled("ann"), []
        for headers in ({}, {}, {"HX-Request": "true"}, {"HX-Request": "true"}):
            clock.shift(timedelta(minutes=20))
            seen.append(ann.get("/inbox/", headers=headers).status_code)
        assert seen == [200, 200, 200, 401]
        assert "had been idle" in ann.get("/inbox/", follow=True).text
