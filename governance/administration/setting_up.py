"""Bodies, seats, sources, calendars and each family's policy, as an administrator changes them."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, time
from decimal import Decimal

from audit import log
from benchmarks.calendar_changes import change_calendar
from benchmarks.models import CalendarChange, Family
from calculations.errors import Refusal, required
from governance import bodies
from governance.administration import actions, first_set_up, granting, proposals
from governance.administration.guards import require_admin, require_another, require_period, void_begun_votes
from governance.administration.models import GrantProposal
from governance.models import Body, FamilyPolicy, Membership, Purpose
from marketdata.models import Source
from marketdata.sources import register_source
from people.models import Role, User


def create_body(*, terms: str, by: User, at: datetime, **rules: object) -> Body:
    with log.changing():
        require_admin(by, at, "create a body")
        return bodies.create_body(Body(**rules), required(terms, "its terms of reference"), by, at)


def change_body(
    body: Body,
    *,
    name: str,
    quorum: int,
    meeting_interval_days: int,
    independent: bool,
    reason: str,
    by: User,
    at: datetime,
) -> None:
    with log.changing():
        require_admin(by, at, "change a body's rules")
        body.refresh_from_db()
        if Body.objects.filter(name=name).exclude(pk=body.pk).exists():
            raise Refusal("There is already a body with that name.")
        before = body.sealed()
        body.name, body.quorum, body.independent = name, quorum, independent
        body.meeting_interval_days = meeting_interval_days
        if body.sealed() == before:
            raise Refusal("These are the rules that already stand.")
        body.save()
        log.record(actions.BODY_CHANGED, body, by, at, required(reason), facts=body.sealed())
        if (quorum, independent) != (before["quorum"], before["independent"]):
            void_begun_votes(body, by, at)


def appoint(
    body: Body, *, person: User, capacity: str, starts_on: date, ends_on: date | None = None, by: User, at: datetime
) -> Membership | GrantProposal:
    """After the first set-up, an administrator only proposes a seat that has a vote."""
    with log.changing():
        require_admin(by, at, "appoint to a body")
        require_another(person, by, "appoints themselves")
        require_period(starts_on, ends_on, at)
        if capacity in bodies.VOTING and first_set_up.is_over():
            bodies.require_vacancy(body, person, capacity, starts_on, ends_on)
            seat = {"body": body, "capacity": capacity, "starts_on": starts_on, "ends_on": ends_on}
            return proposals.propose(GrantProposal(user=person, role=Role.MEMBER, **seat), by, at)
        return granting.give_seat(body, person, capacity, starts_on, ends_on, by, at)


def add_source(*, key: str, name: str, kind: str, by: User, at: datetime) -> Source:
    with log.changing():
        require_admin(by, at, "register a source")
        return register_source(key, name, kind, by, at)


def change_source(source: Source, *, name: str, active: bool, reason: str, by: User, at: datetime) -> None:
    """Its key and kind stay, as stored input names the one and was checked against the other."""
    with log.changing():
        require_admin(by, at, "change a source")
        source.refresh_from_db()
        if (source.name, source.active) == (name, active):
            raise Refusal("That is how the source already stands.")
        source.name, source.active = name, active
        source.save()
        log.record(actions.SOURCE_CHANGED, source, by, at, required(reason), facts=source.sealed())


def change_day(*, calendar: str, day: date, closed: bool, reason: str, by: User, at: datetime) -> CalendarChange:
    with log.changing():
        require_admin(by, at, "change a calendar")
        return change_calendar(calendar, day, closed, required(reason), by, at)


def set_policy(
    family: Family,
    *,
    regime: str,
    routes: Mapping[str, Sequence[Body]],
    republish_over_bp: Decimal,
    republish_until: time,
    judgement_review_days: int,
    sustained_after_days: int,
    reason: str,
    by: User,
    at: datetime,
) -> FamilyPolicy:
    """What has already been put keeps the route that it was put on."""
    with log.changing():
        require_admin(by, at, "set a family's policy")
        for purpose in Purpose:
            route = routes.get(purpose.value)
            if not route or len(set(route)) < len(route):
                raise Refusal(f"{purpose.label}: name at least one body, and each only once.")
        policy = bodies.policy_of(family)
        before = policy.pk and policy.sealed()
        policy.routes = {purpose.value: [body.key for body in routes[purpose.value]] for purpose in Purpose}
        policy.regime, policy.republish_until = regime, republish_until
        policy.republish_over_bp = f"{republish_over_bp:f}"
        policy.judgement_review_days, policy.sustained_after_days = judgement_review_days, sustained_after_days
        if policy.sealed() == before:
            raise Refusal("This is the policy that already stands.")
        policy.save()
        log.record(actions.POLICY_SET, policy, by, at, required(reason), facts=policy.sealed())
    return policy
