import pytest

from audit.checkpoints import make_checkpoint
from calculations.errors import Refusal
from evidence.verifying import verify
from governance.administration import accounts
from governance.decisions import declare_conflict
from outbox.mail import queue_mail, send_due
from outbox.models import Mail
from people.models import User
from retention.clearing import clear_working_material
from retention.leavers import leavers
from retention.services import disposals
from tests.market import MONDAY, SET_UP
from tests.retention.keeping import LATER

pytestmark = pytest.mark.once


@pytest.fixture
def leaver(keeping, staff):
    user = accounts.create_account(User(username="leaver", email="leaver@example.org", password="!"), None, SET_UP)
    accounts.grant_role(user, "compliance", "", MONDAY, None, SET_UP)
    case = disposals.preview(found=disposals.survey(5, SET_UP), by=staff["compliance"], at=SET_UP)
    declare_conflict(case, "I own shares.", User.objects.get(pk=user.pk), SET_UP)
    disposals.withdraw(case, reason="Too soon.", by=staff["compliance"], at=SET_UP)
    queue_mail(user.email, "Theirs", "Text.", SET_UP)
    send_due(SET_UP)
    accounts.set_active(user, active=False, reason="Left.", by=staff["admin"], at=SET_UP)
    return user


def test_an_erased_account_leaves_its_conflicts_provable_and_cannot_be_used_again(keeping, staff, leaver):
    keeping.approved(files=False)
    make_checkpoint(LATER)
    assert "agree" in verify()
    with pytest.raises(Refusal, match="were erased"):
        accounts.set_active(leaver, active=True, reason="Back.", by=staff["admin"], at=LATER)


def test_any_hold_keeps_their_mail(keeping, staff, leaver):
    keeping.hold("person", person=staff["operator"])
    clear_working_material(LATER)
    assert [each.kept for each in leavers(5, LATER) if each.person == leaver] == [
        "Any legal hold keeps the mail to them."
    ]
    assert Mail.objects.filter(subject="Theirs").exists()
