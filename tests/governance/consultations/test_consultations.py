from datetime import UTC, date, datetime

import pytest
import time_machine

from benchmarks.models import Family, Notice
from calculations.errors import Refusal
from fixbook.demo.accounts import vote_through
from governance.chores import do_chores
from governance.consultations import services
from governance.consultations.responding import respond
from governance.models import Referral
from outbox.models import Mail
from tests.governance.steps import take
from tests.market import SECOND, SET_UP

CONTENT = {"title": "A 40Y tenor", "summary": "Add it.", "elements": "Tenors.", "audience": "Users."}
CONTENT |= {"recipients": ["one@example.org", "two@example.org"]}
CLOSES = datetime(2026, 3, 31, tzinfo=UTC)


@pytest.fixture
def operator(staff):
    with time_machine.travel(SET_UP):
        yield {"by": staff["operator"], "at": SET_UP}


def draft(operator, **more):
    return services.draft(family=Family.objects.first(), **CONTENT | more, **operator)


def approved(operator, **more):
    case = draft(operator, **more)
    services.put(case, **operator)
    vote_through(case, SET_UP)
    return case


@pytest.fixture
def case(operator):
    case = approved(operator)
    services.publish(case, **operator)
    return case


def test_a_short_consultation_is_refused_unless_a_reason_is_recorded_and_published(operator, client):
    with pytest.raises(Refusal, match="at least four weeks"):
        draft(operator, days=27)
    with pytest.raises(Refusal, match="at least four weeks"):
        services.edit(draft(operator), **CONTENT, days=27, short_reason=" ", **operator)
    case = approved(operator, days=27, short_reason="The venue closes in April.")
    services.publish(case, **operator)
    assert "The venue closes in April." in client.get(case.public_path).text


def test_it_is_public_only_once_both_bodies_have_approved_just_this(operator, client):
    case = approved(operator)
    assert [each.body.key for each in case.motions.all()] == ["igf", "oc"]
    services.edit(case, **CONTENT | {"recipients": ["three@example.org"]}, **operator)
    with pytest.raises(Refusal, match="not open now"):
        services.publish(case, **operator)
    assert client.get(case.public_path).status_code == 404
    assert CONTENT["title"] not in client.get("/consultations/").text


def test_opening_gives_notice_and_mails_each_recipient(case, client):
    assert (case.last_day, Notice.objects.get().kind) == (date(2026, 3, 30), "consultation")
    assert sorted(Mail.objects.values_list("to", flat=True)) == CONTENT["recipients"]
    assert "one@example.org" not in client.get(case.public_path).text


def test_responses_are_limited_and_counted_once(case, client):
    form = {"respondent": "A fund", "comment": "What I typed"}
    pages = [client.post(case.public_path, form | {"token": token}) for token in "aabcdef"]
    assert [each.status_code for each in pages] == [302] * 6 + [429]
    assert ("What I typed" in pages[-1].text, case.responses.count()) == (True, 5)


def test_it_takes_responses_to_the_end_of_its_last_day(case):
    respond(case, respondent="A fund", comment="Yes.", confidential=False, at=CLOSES - SECOND)
    with pytest.raises(Refusal, match="closed to responses"):
        respond(case, respondent="A bank", comment="No.", confidential=False, at=CLOSES)


def test_feedback_is_published_except_what_is_confidential(case, staff, operator, client):
    for name, confidential in (("A <fund>", False), ("A secret bank", True), ("A spammer", False)):
        respond(
            case, respondent=name, email="me@example.org", comment=f"From {name}", confidential=confidential, at=SET_UP
        )
    assert "From A" not in client.get(case.public_path).text
    do_chores(CLOSES)
    with pytest.raises(Refusal, match="Still to answer: 1, 2, 3"):
        services.conclude(case, conclusion="We add it.", **operator)
    take(client, staff["compliance"], case, "withhold", number=3, reason="Advertising.")
    take(client, staff["operator"], case, "answer", answer_1="Thank you.", answer_2="A secret answer.")
    client.force_login(staff["desk-head"])
    assert "secret" not in client.get(case.get_absolute_url()).text.replace("secretary", "")
    services.conclude(case, conclusion="We add it.", **operator)

    client.logout()
    seen = client.get(case.public_path).text + client.get("/notices/").text + services.results_of(case)
    assert all(
        text in seen for text in ("From A &lt;fund&gt;", "Thank you.", "We add it.", "confidentiality was asked for: 1")
    )
    assert not any(text in seen for text in ("secret", "spammer", "me@example.org"))
    assert [each.body.key for each in Referral.objects.all()] == ["igf", "oc"]
