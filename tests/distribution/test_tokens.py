import re
from datetime import timedelta
from hashlib import sha256

import pytest

from audit.models import LogEntry
from calculations.errors import Refusal
from distribution.models import Token
from distribution.tokens import issue_token, revoke_token
from fixings.models import Delivery
from marketdata.models import Source
from outbox.models import Mail
from people.roles import NotPermitted
from tests.distribution.calling import Api
from tests.market import MONDAY, SECOND, SET_UP, SONIA

SET_UP_PAGES = "/governance/setup/distribution/"


def test_a_token_is_shown_once_kept_as_a_hash_and_revoked_from_its_page(market, admin, client):
    client.force_login(admin)
    page = client.post(f"{SET_UP_PAGES}tokens/new/", {"name": "A bank", "scopes": ["live"], "days": 9})
    (text,) = re.findall(r"fixbook_[\w-]{43}", page.text)
    token = Token.objects.get()
    assert (token.digest, "no-store" in page["Cache-Control"]) == (sha256(text.encode()).hexdigest(), True)
    kept = [Token.objects.values(), LogEntry.objects.values("body", "note__title", "note__reason")]
    assert text not in f"{[*map(list, kept)]}{client.get(SET_UP_PAGES).text}"
    assert f"A bank (token {token.digest[:8]})" in client.get(SET_UP_PAGES).text
    assert Api(text).get("benchmarks").status_code == 200

    client.post(f"{SET_UP_PAGES}tokens/{token.pk}/revoke/", {"reason": "It was lost."})
    assert (Api(text).get("benchmarks").status_code, "Revoked" in client.get(SET_UP_PAGES).text) == (401, True)
    with pytest.raises(Refusal, match="already been revoked"):
        revoke_token(token, reason="Again.", by=admin, at=SET_UP)


def test_a_token_that_is_expired_or_unknown_is_not_taken_for_the_public(market, holder, clock):
    caller = holder("live", days=2)
    clock.move_to(SET_UP + timedelta(days=2) - SECOND)
    assert [each.get("benchmarks").status_code for each in (caller, Api(f"{caller.token}x"))] == [200, 401]
    clock.shift(SECOND)
    assert caller.get("benchmarks").status_code == 401


def test_only_a_token_with_the_scope_and_the_family_submits(market, staff, holder, api):
    api.client.force_login(staff["operator"])
    others = [api, holder("live"), holder("desk", person="desk-head"), holder("input", source="venue-a", family="tick")]
    file = market.file(SONIA, MONDAY)
    assert [each.send(SONIA, file).status_code for each in others] == [401, 403, 403, 403]
    assert not Delivery.objects.exists()
    assert holder("input", source="venue-a", family="waterfall").send(SONIA, file).status_code == 201


def test_a_token_is_issued_only_by_an_administrator_and_on_sound_terms(market, staff, holder):
    terms = {"name": "A bank", "scopes": ["live"], "days": 9, "by": staff["admin"], "at": SET_UP}
    for change, cause in [
        ({"by": staff["compliance"]}, "Only someone with the role"),
        ({"days": 732}, "731 days"),
        ({"scopes": []}, "a scope"),
        ({"scopes": ["input"]}, "names its source"),
        ({"source": Source.objects.first()}, "No other does"),
        ({"scopes": ["desk"], "person": staff["auditor"]}, "not of a desk"),
        ({"family_key": "unknown"}, "no family unknown"),
    ]:
        with pytest.raises(Refusal, match=cause):
            issue_token(**terms | change)
    assert not Token.objects.exists()
    staff["desk-head"].email = "head@example.org"
    issue_token(**terms | {"scopes": ["desk"], "person": staff["desk-head"]})
    assert "in your name" in Mail.objects.get(to="head@example.org").text
    with pytest.raises(NotPermitted):
        revoke_token(Token.objects.get(), reason="Why not.", by=staff["operator"], at=SET_UP)


def test_the_command_prints_only_the_token(market, fixbook):
    printed = fixbook("add-token feed --scope input --source venue-a --family waterfall")
    assert Api(printed.out.removesuffix("\n")).send(SONIA, market.file(SONIA, MONDAY)).status_code == 201
    with pytest.raises(Refusal, match="no source venue-z"):
        fixbook("add-token feed --scope input --source venue-z")
