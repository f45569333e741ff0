import pytest
import time_machine

from audit import log
from benchmarks.models import MethodologyVersion
from governance.admin import site
from people.models import Role
from tests.governance.changes.drafts import IN_A_WEEK, NOW, Drafts, size_on
from tests.market import MONDAY, SONIA


@pytest.fixture
def change(staff):
    with time_machine.travel(NOW):
        yield Drafts(staff).deciding()


def vote(client, user, change, **more):
    motion = change.motions.get(outcome="")
    client.force_login(user)
    form = {"digest": motion.digest, "choice": "for", "reason": "What I typed"} | more
    return client.post(f"/admin/governance/motion/{motion.pk}/change/", form)


def test_a_change_is_approved_in_admin_through_the_same_service(change, staff, client):
    for name in ("oc-chair", "oc-member", "igf-chair", "igf-member"):
        assert vote(client, staff[name], change).status_code == 302
    assert size_on(IN_A_WEEK) == "600"


def test_its_guards_hold_there_too(change, staff, person, client):
    root = person("root", Role.AUDITOR, is_superuser=True, is_staff=True)
    for user, more, cause in ((root, {}, "you are not one"), (staff["oc-chair"], {"digest": "0"}, "has changed since")):
        page = vote(client, user, change, **more).text
        assert (cause in page, "What I typed" in page) == (True, True)
    assert not change.motions.get().votes.exists()


def test_nothing_can_be_added_edited_or_deleted(market, change, person, client):
    market.live_day(SONIA, MONDAY)
    client.force_login(person("root", *Role, is_superuser=True, is_staff=True))
    logged = log.length()
    for model in site._registry:
        base, pk = f"/admin/{model._meta.app_label}/{model._meta.model_name}/", model.objects.first().pk
        pages = ["add/", f"{pk}/delete/", *[f"{pk}/change/"] * (model._meta.model_name != "motion")]
        assert {
            client.post(base + page, {"post": "yes", "summary": "x", "value": "9"}).status_code for page in pages
        } == {403}
    assert log.length() == logged


def test_the_superuser_flag_opens_nothing_and_a_draft_is_for_its_readers(change, staff, person, client):
    client.force_login(person("root", is_superuser=True, is_staff=True))
    assert client.get("/admin/").status_code == 403
    path, seen = f"/admin/benchmarks/{MethodologyVersion._meta.model_name}/", []
    for user in (staff["auditor"], staff["admin"], person("other", Role.OPERATOR, family="tick")):
        client.force_login(user)
        seen.append("in draft" in client.get(path).text)
    assert seen == [True, False, False]
