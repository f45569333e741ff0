"""Bodies, their members, and each family's policy."""

from collections.abc import Sequence
from datetime import date, datetime

from django.db.models import F, Q, QuerySet

from audit import log
from benchmarks.models import Family
from calculations.errors import Refusal
from governance import actions
from governance.models import Body, FamilyPolicy, Membership, Terms
from governance.models.bodies import BOARD, IGF, OC, PRODUCT_FORUM
from people.models import Role, RoleGrant, User
from people.roles import NotPermitted

OFFICERS = (Membership.Capacity.CHAIR, Membership.Capacity.SECRETARY)
VOTING = (Membership.Capacity.CHAIR, Membership.Capacity.MEMBER)
ANY_SEAT = tuple(Membership.Capacity)

# Key: name, days between meetings, whether it is independent of production, and its first terms of reference.
_USUAL = {
    IGF: (
        "Index Governance Forum",
        31,
        False,
        "Watches over the daily running of the benchmarks and their methodologies, and supports the Oversight "
        "Committee. Gives final approval to changes and cessations, and decides on escalated judgement.",
    ),
    OC: (
        "Oversight Committee",
        92,
        True,
        "Challenges every part of how the benchmarks are determined, independently of those who produce them. Reviews "
        "each methodology yearly, oversees changes, cessations, audits and third parties, and may direct a "
        "consultation or escalate to the Board.",
    ),
    PRODUCT_FORUM: ("Product Forum", 92, False, "Decides whether a new benchmark is launched."),
    BOARD: (
        "Board",
        92,
        False,
        "Decides what the Oversight Committee escalates. An override is entered in that committee's next minutes.",
    ),
}
_USUAL_QUORUM = 2


def create_usual_bodies(at: datetime) -> None:
    """Safe to repeat. They start with no members."""
    with log.changing():
        known = set(Body.objects.values_list("key", flat=True))
        for key, (name, days, independent, terms) in _USUAL.items():
            if key not in known:
                body = Body(
                    key=key, name=name, quorum=_USUAL_QUORUM, meeting_interval_days=days, independent=independent
                )
                create_body(body, terms, None, at)


def create_body(body: Body, terms: str, by: User | None, at: datetime) -> Body:
    with log.changing():
        if Body.objects.filter(Q(key=body.key) | Q(name=body.name)).exists():
            raise Refusal("There is already a body with that key or name.")
        body.save()
        log.record(actions.BODY_CREATED, body, by, at, facts=body.sealed())
        adopt_terms(body, terms, "First version.", by, at)
    return body


def adopt_terms(body: Body, text: str, reason: str, by: User | None, at: datetime) -> Terms:
    with log.changing():
        terms = Terms.objects.create(body=body, number=body.terms.count() + 1, text=text, adopted_on=at.date())
        log.record(actions.TERMS_ADOPTED, terms, by, at, reason)
    return terms


def require_vacancy(body: Body, user: User, capacity: str, starts_on: date, ends_on: date | None) -> None:
    if ends_on and ends_on <= starts_on:
        raise Refusal("An appointment must end after it starts.")
    overlapping = body.memberships.exclude(grant__ends_on__lte=starts_on).exclude(grant__ends_on=F("grant__starts_on"))
    overlapping = overlapping.filter(grant__starts_on__lt=ends_on or date.max)
    if overlapping.filter(grant__user=user).exists():
        raise Refusal(f"{user} already has a seat on the {body} in that period. End it first.")
    if capacity != Membership.Capacity.MEMBER and overlapping.filter(capacity=capacity).exists():
        raise Refusal(f"The {body} already has a {capacity} in that period. End that appointment first.")


def appoint(
    body: Body, user: User, capacity: str, starts_on: date, ends_on: date | None, by: User | None, at: datetime
) -> Membership:
    """The seat brings the role that opens the governance pages. The caller has checked who may appoint."""
    with log.changing():
        require_vacancy(body, user, capacity, starts_on, ends_on)
        role = Role.SECRETARY if capacity == Membership.Capacity.SECRETARY else Role.MEMBER
        grant = RoleGrant.objects.create(user=user, role=role, starts_on=starts_on, ends_on=ends_on)
        membership = Membership.objects.create(body=body, capacity=Membership.Capacity(capacity), grant=grant)
        log.record(actions.MEMBER_APPOINTED, membership, by, at, facts=membership.sealed())
    return membership


def seats_on(day: date) -> QuerySet[Membership]:
    current = Membership.objects.filter(grant__starts_on__lte=day, grant__user__is_active=True)
    return current.exclude(grant__ends_on__lte=day).select_related("grant__user")


def capacity_on(body_key: str, user: User, day: date) -> str | None:
    seats = seats_on(day).filter(body__key=body_key, grant__user=user)
    return seats.values_list("capacity", flat=True).first()


def policy_of(family: Family | None) -> FamilyPolicy:
    return (FamilyPolicy.objects.filter(family=family).first() if family else None) or FamilyPolicy(family=family)


def require_seat(body: Body, capacities: Sequence[str], user: User, at: datetime, to: str) -> None:
    if capacity_on(body.key, user, at.date()) not in capacities:
        who = "the chair or the secretary" if capacities == OFFICERS else "a member or the secretary"
        raise NotPermitted(f"Only {who} of the {body} can {to}.")


def bodies_of(user: User, capacities: Sequence[str], day: date) -> QuerySet[Body]:
    return Body.objects.filter(pk__in=seats_on(day).filter(grant__user=user, capacity__in=capacities).values("body"))


def is_seated(body: Body, capacities: Sequence[str], user: User) -> bool:
    """For pages and inboxes: it makes no query once the body's memberships are read. Services use `require_seat`."""
    grants = {grant.pk for grant in user.current_grants}
    return any(seat.grant_id in grants and seat.capacity in capacities for seat in body.memberships.all())
