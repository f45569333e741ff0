import io
from datetime import timedelta

import pytest
from django.utils import timezone

from calculations.errors import Refusal
from distribution.models import Token
from distribution.tokens import issue_token, token_for
from governance.administration import accounts, credentials, first_set_up, proposals, setting_up
from governance.administration.models import GrantProposal
from governance.bodies import create_usual_bodies
from governance.inbox import Inboxes
from governance.models import Body
from people.models import Role, User
from tests.access.people import enrolled, give_password, is_in
from tests.conftest import PASSWORD
from tests.conftest import accounts as everyone


def now():
    return {"at": timezone.now()}


def grant(user, role, by):
    return accounts.grant_role(user, role, "", timezone.now().date(), by, **now())


def holds(user, role):
    return user.holds([role], None, timezone.now().date())


@pytest.fixture
def add_user(db, fixbook, monkeypatch):
    def add(name, role):
        monkeypatch.setattr("sys.stdin", io.StringIO(PASSWORD))
        fixbook(f"add-user {name} --role {role} --email {name}@example.org")
        return User.objects.get(username=name)

    return add


@pytest.fixture
def firm(add_user):
    """Past its first set-up: two administrators, an operator and an auditor."""
    for name, role in (("a", "admin"), ("b", "admin"), ("op", "operator"), ("new", "auditor")):
        add_user(name, role)
    clients = {name: enrolled(name) for name in ("a", "b")}
    return [*everyone().values(), clients]


def test_the_first_set_up_ends_for_good_when_two_approvers_have_enrolled(add_user):
    admin, auditor = add_user("admin", "admin"), add_user("auditor", "auditor")
    enrolled("admin"), enrolled("auditor")
    operator = add_user("operator", "operator")
    credentials.reset_factors(auditor, reason="To put it off.", by=admin, **now())
    assert not first_set_up.is_over()
    grant(auditor, Role.COMPLIANCE, admin)
    assert first_set_up.is_over()
    for user in (auditor, operator):
        accounts.set_active(user, active=False, reason="To be alone.", by=admin, **now())
    add_user("confirmer", "compliance")  # or no one could ever confirm again
    for role in first_set_up.APPROVING:
        with pytest.raises(Refusal, match="takes two people"):
            add_user("puppet", role)
    assert isinstance(grant(add_user("puppet", "auditor"), Role.ADMIN, admin), GrantProposal)


def test_a_second_person_confirms_from_their_inbox(firm, fixbook):
    a, b, op, new, clients = firm
    today, form = timezone.now().date(), {"reason": "I asked them.", "confirm": "yes"}
    path = clients["a"].post("/governance/setup/people/new/grant/", {"role": "compliance", "starts_on": today}).url
    assert [user for user in (a, b, op, new) if path in [item.path for item in Inboxes(today).of(user)]] == [b]
    with pytest.raises(Refusal, match="already proposed"):
        grant(new, Role.COMPLIANCE, b)
    for user in (a, op, new):
        with pytest.raises(Refusal, match="neither proposed it nor would get it"):
            proposals.confirm(GrantProposal.objects.get(), reason="Yes.", by=user, **now())
    assert not holds(new, Role.COMPLIANCE)
    clients["b"].post(path, form)
    assert holds(new, Role.COMPLIANCE)
    assert "already been confirmed" in clients["b"].post(path, form).text
    fixbook("checkpoint")
    fixbook("verify")


def test_a_voting_seat_takes_two_and_a_secretarys_does_not(firm):
    a, b, op, new, _ = firm
    create_usual_bodies(**now())
    body, terms = Body.objects.get(key="oc"), {"starts_on": timezone.now().date(), "by": a} | now()
    setting_up.appoint(body, person=op, capacity="secretary", **terms)
    proposal = setting_up.appoint(body, person=new, capacity="chair", **terms)
    assert body.memberships.count() == 1
    later = timezone.now() + timedelta(days=2)
    proposals.confirm(proposal, reason="Yes.", by=b, at=later)
    assert body.memberships.get(capacity="chair").grant.starts_on == later.date()


def test_with_no_other_administrator_any_approver_confirms_but_not_for_one_who_has_left(firm):
    a, b, op, new, _ = firm
    stale = grant(new, Role.ADMIN, b)
    accounts.set_active(b, active=False, reason="Left.", by=a, **now())
    with pytest.raises(Refusal, match="no longer an administrator"):
        proposals.confirm(stale, reason="Yes.", by=a, **now())
    proposals.decline(stale, reason="Stale.", by=a, **now())
    assert not holds(new, Role.ADMIN)
    proposals.confirm(grant(new, Role.ADMIN, a), reason="Yes.", by=op, **now())
    assert holds(new, Role.ADMIN)


@pytest.mark.parametrize("order", [1, -1])
def test_one_administrator_cannot_both_set_an_approvers_password_and_reset_their_factor(firm, order):
    a, b, op, new, _ = firm
    grant(new, Role.COMPLIANCE, a)
    with pytest.raises(Refusal, match="was set on the server"):
        credentials.reset_factors(b, reason="Asked.", by=a, **now())
    credentials.change_password(b, hashed="their own", **now())
    first, second = [
        lambda user: credentials.set_password(user, hashed="known", reason="Asked.", by=a, **now()),
        lambda user: credentials.reset_factors(user, reason="Asked.", by=a, **now()),
    ][::order]
    first(b)
    with pytest.raises(Refusal, match="could sign in as them"):
        second(b)
    for yet_to_enrol in (op, new):
        with pytest.raises(Refusal, match="could sign in as them"):
            credentials.set_password(yet_to_enrol, hashed="known", reason="Asked.", by=a, **now())


def test_the_last_administrator_leaves_by_the_command_line_and_is_replaced(firm, fixbook, add_user):
    a, b, _, _, clients = firm
    token = issue_token(name="A system", days=9, scopes=["live"], by=a, **now())
    accounts.set_active(b, active=False, reason="Left.", by=a, **now())
    with pytest.raises(Refusal, match="takes two people"):
        add_user("next", "admin")
    fixbook("deactivate a --reason Left.")
    assert (is_in(clients["a"]), token_for(token, **now())) == (False, None)
    assert holds(add_user("next", "admin"), Role.ADMIN)
    fixbook("checkpoint")
    assert "agree" in fixbook("verify").out


def test_an_administrator_whose_role_has_not_begun_does_not_bar_the_command_line(firm, fixbook, add_user):
    a, b, op, _, _ = firm
    proposal = accounts.grant_role(op, Role.ADMIN, "", timezone.now().date() + timedelta(days=9), a, **now())
    proposals.confirm(proposal, reason="Yes.", by=b, **now())
    for name in ("a", "b"):
        fixbook(f"deactivate {name} --reason Left.")
    assert op.grants.filter(role=Role.ADMIN).exists()
    assert holds(add_user("next", "admin"), Role.ADMIN)


def test_a_leavers_sessions_and_tokens_do_not_come_back(firm):
    a, b, _, _, clients = firm
    grant(b, Role.DESK_STAFF, a)
    tokens = [
        issue_token(name="A system", days=9, **terms, **now())
        for terms in (
            {"scopes": ["live"], "by": b},
            {"scopes": ["desk"], "person": b, "by": a},
            {"scopes": ["live"], "by": a},
        )
    ]
    accounts.set_active(b, active=False, reason="Left.", by=a, **now())
    assert "do not match" in give_password("b").page.text
    accounts.set_active(b, active=True, reason="Back.", by=a, **now())
    assert [bool(token_for(text, **now())) for text in tokens] == [False, False, True]
    assert (is_in(clients["b"]), Token.objects.exclude(revoked_at=None).count()) == (False, 2)
