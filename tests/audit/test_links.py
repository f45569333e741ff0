import pytest

from audit import log
from audit.actions import ACTIONS
from audit.models import LogEntry
from people.models import Role
from tests.market import SET_UP

DELIVERY, CHANGE = "/fixings/input/1/", "/governance/changes/CHG-2026-001/"
HOLD, VALUE = "/governance/legal-holds/LGH-2026-001/", "/fixings/runs/gbp-sonia-1100/2026-03-02/1/3Y/"
SCREEN, GONE = "/benchmarks/eur-annual-swap/screen/?date=2026-03-02", "/no/longer/a/page/"


@pytest.mark.once
@pytest.mark.parametrize(
    ("grants", "linked"),
    [
        ({Role.COMPLIANCE: ""}, {DELIVERY, CHANGE, HOLD, VALUE, SCREEN}),
        ({Role.OPERATOR: ""}, {DELIVERY, CHANGE, VALUE, SCREEN}),
        ({Role.OPERATOR: "tick", Role.MEMBER: ""}, {CHANGE, SCREEN}),
        ({Role.ADMIN: ""}, {SCREEN}),
    ],
)
def test_the_log_links_only_to_what_the_reader_may_open(person, client, grants, linked):
    user, paths = person("reader"), (DELIVERY, CHANGE, HOLD, VALUE, SCREEN, GONE)
    for role, family in grants.items():
        user.grants.create(role=role, family_key=family, starts_on=SET_UP.date())
    user.family_key = "waterfall"  # the account stands in for each record
    with log.changing():
        for path in paths:
            user.get_absolute_url = lambda path=path: path
            log.record(ACTIONS["value.held" if path == VALUE else "input.received"], user, None, SET_UP)
    client.force_login(user)
    entries = "".join(client.get(f"/audit/{entry.position}/").text for entry in LogEntry.objects.all())
    for page in (client.get("/audit/").text, entries):
        assert {path for path in paths if f'href="{path}"' in page} == linked
