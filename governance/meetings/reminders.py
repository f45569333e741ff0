"""A body that has not met within its interval, and has no meeting called, is its secretary's to see to."""

from datetime import date, timedelta

from django.db.models import Max, Min
from django.urls import reverse

from governance.bodies import OFFICERS, seats_on
from governance.meetings.models import Meeting
from governance.models import Body, Membership
from pages.states import Awaiting


def meetings_to_call(today: date) -> list[tuple[int, Awaiting]]:
    called = Meeting.objects.filter(state="called").values("body")
    bodies = Body.objects.exclude(pk__in=called).annotate(met=Max("meetings__held_on"), began=Min("terms__adopted_on"))
    officers = list(seats_on(today).filter(capacity__in=OFFICERS))
    found = []
    for body in bodies:
        due = (body.met or body.began or today) + timedelta(days=body.meeting_interval_days)
        own = {seat.capacity: seat.grant.user_id for seat in officers if seat.body_id == body.pk}
        if due <= today and own:
            last = f"It last met on {body.met}" if body.met else "It has not met yet"
            path = f"{reverse('meetings:new')}?body={body.key}"
            told = own.get(Membership.Capacity.SECRETARY) or own[Membership.Capacity.CHAIR]
            found.append((told, Awaiting(f"Call a meeting of the {body}", last, path, due)))
    return found
