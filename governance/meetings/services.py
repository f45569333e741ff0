"""A meeting of a body: called, held, and minuted."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from functools import partial

from audit import log
from calculations.errors import Refusal, required
from governance import decisions
from governance.action_items.services import raise_action
from governance.bodies import ANY_SEAT, OFFICERS, is_seated, require_seat, seats_on
from governance.cases import File, described, store_attachments
from governance.meetings import agenda
from governance.meetings.models import Meeting
from governance.meetings.reminders import meetings_to_call
from governance.models import Body, Case, Membership, Motion, Referral, Vote
from governance.seated import BY_OFFICERS, SEATED, BodyWorkflow, unless_officer
from governance.workflow import Stage
from outbox.mail import queue_mail, site_address
from pages.tags import moment
from people.models import User

_TIME_FOR_MINUTES = timedelta(days=14)

workflow = BodyWorkflow(
    "meetings",
    "MTG",
    "meeting",
    Meeting,
    {
        "called": Stage("Called"),
        "in-session": Stage("In session", note="Members who attend vote on each decision of the agenda."),
        "held": Stage("Minutes to write"),
        "approving": Stage("Minutes with the body"),
        "minuted": Stage("Minutes approved", "good", closed=True),
        "cancelled": Stage("Cancelled", "quiet", closed=True),
    },
    reminders=[meetings_to_call],
)
_officers_step = partial(workflow.step, roles=SEATED, bar=unless_officer, who=BY_OFFICERS)


def call_meeting(
    *, body: Body, starts_at: datetime, place: str, business: str = "", take_decisions: bool, by: User, at: datetime
) -> Meeting:
    with log.changing():
        require_seat(body, OFFICERS, by, at, "call its meetings")
        meeting = Meeting(body=body, business=business)
        _set_time(meeting, starts_at, place, at)
        workflow.open(meeting, by, at)
        meeting.authors.clear()  # calling a meeting proposes nothing, so a chair keeps the vote on its minutes
        for motion in agenda.can_be_taken(body) if take_decisions else ():
            decisions.take_at(motion, meeting, None, by, at)
        _tell(meeting, "is called", at)
    return meeting


def _set_time(meeting: Meeting, starts_at: datetime, place: str, at: datetime) -> None:
    if starts_at.date() < at.date():
        raise Refusal("A meeting cannot be called for a day that has passed.")
    others = Meeting.objects.filter(body=meeting.body, starts_at=starts_at, closed_at=None).exclude(pk=meeting.pk)
    if other := others.first():
        raise Refusal(f"The {meeting.body} already has a meeting at that time: {other.reference}.")
    meeting.starts_at, meeting.due_on = starts_at, starts_at.date()
    meeting.place, meeting.title = required(place, "the place"), f"{meeting.body}, meeting of {starts_at.date()}"


def _tell(meeting: Meeting, news: str, at: datetime) -> None:
    subject = f"A meeting of the {meeting.body} {news}"
    text = f"{subject}: {moment(meeting.starts_at)}, {meeting.place}.\n{site_address(meeting.get_absolute_url())}\n"
    for seat in seats_on(at.date()).filter(body=meeting.body).exclude(grant__user__email=""):
        queue_mail(seat.grant.user.email, f"Fixbook: {subject}", text, at)


def _require_officer(meeting: Meeting, by: User, at: datetime) -> None:
    require_seat(meeting.body, OFFICERS, by, at, "run its meetings")


def _attending(meeting: Meeting) -> list[User] | None:
    return list(User.objects.filter(pk__in=meeting.present)) if meeting.held_on else None


def _send_back(meeting: Meeting, by: User, at: datetime) -> str:
    undecided = list(agenda.motions_at(meeting).filter(outcome=""))
    for motion in undecided:
        decisions.take_at(motion, None, None, by, at)
    return f"Back to written resolution: {', '.join(each.reference for each in undecided)}." if undecided else ""


@_officers_step("Open the session", "session opened", ["called"])
def open_session(meeting: Meeting, *, present: Sequence[User], guests: str = "", by: User, at: datetime) -> str:
    _require_officer(meeting, by, at)
    if at.date() < meeting.starts_at.date():
        raise Refusal(f"It is called for {meeting.starts_at.date()}. To hold it sooner, move it first.")
    meeting.state, meeting.held_on, meeting.due_on = "in-session", at.date(), at.date()
    Referral.objects.filter(body=meeting.body, meeting=None).update(meeting=meeting)
    return _take_attendance(meeting, present, guests, by, at)


@_officers_step("Correct the attendance", "attendance corrected", ["in-session"], awaited=False)
def correct_attendance(meeting: Meeting, *, present: Sequence[User], guests: str = "", by: User, at: datetime) -> str:
    _require_officer(meeting, by, at)
    struck_off = set(meeting.present) - {user.pk for user in present}
    if struck_off and Vote.objects.filter(motion__meeting=meeting).exists():
        raise Refusal("Voting has begun, so no one can be taken off the attendance. Note a departure in the minutes.")
    return _take_attendance(meeting, present, guests, by, at)


def _take_attendance(meeting: Meeting, present: Sequence[User], guests: str, by: User, at: datetime) -> str:
    seats = seats_on(at.date()).filter(body=meeting.body).exclude(capacity=Membership.Capacity.SECRETARY)
    allowed = {seat.grant.user_id for seat in seats} | set(meeting.present)
    if strangers := [str(user) for user in present if user.pk not in allowed]:
        raise Refusal(f"Not a voting member of the {meeting.body}: {', '.join(strangers)}. List them as guests.")
    meeting.present, meeting.guests = sorted({user.pk for user in present}), guests
    if len(meeting.present) < meeting.body.quorum:
        raise Refusal(
            f"There is no quorum: {len(meeting.present)} of the {meeting.body.quorum} members needed attend. "
            "Wait for more, or move or cancel the meeting."
        )
    for motion in agenda.motions_at(meeting).filter(outcome=""):
        decisions.take_at(motion, meeting, present, by, at)
    return f"Present: {', '.join(map(str, present))}."


@_officers_step("Change the agenda", "agenda changed", ["called", "in-session"], awaited=False)
def set_agenda(meeting: Meeting, *, motions: Sequence[Motion], business: str, by: User, at: datetime) -> str:
    _require_officer(meeting, by, at)
    current = list(agenda.motions_at(meeting).filter(outcome=""))
    added = [motion for motion in motions if motion not in current]
    dropped = [motion for motion in current if motion not in motions]
    for motion in added:
        if not agenda.can_be_taken(meeting.body).filter(pk=motion.pk).exists():
            raise Refusal(f"{motion.reference} does not await this body, or is already being decided elsewhere.")
        decisions.take_at(motion, meeting, _attending(meeting), by, at)
    for motion in dropped:
        if motion.votes.exists():
            raise Refusal(f"Voting on {motion.reference} has begun, so it stays on the agenda.")
        decisions.take_at(motion, None, None, by, at)
    meeting.business = business
    changes = [f"Added {each.reference}." for each in added] + [f"Took off {each.reference}." for each in dropped]
    return " ".join([*changes, f"Other business: {business or 'none.'}"])


@_officers_step("Add papers", "papers added", ["called", "in-session"], awaited=False)
def add_papers(meeting: Meeting, *, attachments: list[File], by: User, at: datetime) -> str:
    _require_officer(meeting, by, at)
    return described(store_attachments(meeting, attachments, by, at))


def _unless_seated(meeting: Meeting, user: User) -> str | None:
    return None if is_seated(meeting.body, ANY_SEAT, user) else f"That is for those who sit on the {meeting.body}."


@workflow.step(
    "Declare a conflict", "conflict declared", ["called", "in-session"], SEATED, awaited=False, bar=_unless_seated
)
def declare_conflict(meeting: Meeting, *, item: Case, nature: str, by: User, at: datetime) -> str:
    require_seat(meeting.body, ANY_SEAT, by, at, "declare a conflict at its meetings")
    if not agenda.items_at(meeting).filter(pk=item.pk).exists():
        raise Refusal("That item is not on the agenda.")
    decisions.declare_conflict(item, nature, by, at)
    return f"On {item.reference}."


@_officers_step("Raise an action", "action raised", ["in-session", "held"], awaited=False)
def add_action(
    meeting: Meeting, *, title: str, detail: str = "", owner: User, due_on: date, by: User, at: datetime
) -> str:
    _require_officer(meeting, by, at)
    return str(raise_action(meeting, title=title, detail=detail, owner=owner, due_on=due_on, by=by, at=at))


@_officers_step("End the session", "session ended", ["in-session"])
def end_session(meeting: Meeting, *, by: User, at: datetime) -> str:
    _require_officer(meeting, by, at)
    meeting.proceedings = agenda.proceedings_of(meeting)
    meeting.state, meeting.due_on = "held", at.date() + _TIME_FOR_MINUTES
    return _send_back(meeting, by, at)


def _minutes_approved(meeting: Meeting, _: Motion, __: datetime) -> None:
    meeting.state = "minuted"


_approval = decisions.Approval(
    workflow,
    "minutes",
    "Approve the minutes",
    route=lambda meeting: [meeting.body.key],
    paper=lambda meeting: [*meeting.proceedings, ("Discussion", meeting.minutes), ("Actions", meeting.actions_raised)],
    waiting="approving",
    returns_to="held",
    carried=_minutes_approved,
)


@_officers_step(
    "Write the minutes",
    "minutes written",
    ["held", "approving"],
    awaited=lambda meeting: not meeting.minutes,
    authoring=True,
)
def write_minutes(meeting: Meeting, *, minutes: str, by: User, at: datetime) -> None:
    _require_officer(meeting, by, at)
    meeting.minutes = required(minutes, "an account of the discussion")


@_officers_step("Put the minutes to the body", "minutes put", ["held"], when=lambda meeting: bool(meeting.minutes))
def put_minutes(meeting: Meeting, *, by: User, at: datetime) -> None:
    _require_officer(meeting, by, at)
    raised = meeting.children.exclude(state="dropped").select_related("assignee").order_by("pk")
    meeting.actions_raised = agenda.listed_actions(raised)
    meeting.due_on = _approval.put(meeting, by, at).due_on


@_officers_step("Move it", "moved", ["called"], awaited=False)
def move(meeting: Meeting, *, starts_at: datetime, place: str, reason: str, by: User, at: datetime) -> str:
    _require_officer(meeting, by, at)
    was = f"It was called for {moment(meeting.starts_at)}, {meeting.place}."
    _set_time(meeting, starts_at, place, at)
    _tell(meeting, "has moved", at)
    return f"{required(reason)} {was}"


@_officers_step("Cancel it", "cancelled", ["called"], awaited=False)
def cancel(meeting: Meeting, *, reason: str, by: User, at: datetime) -> str:
    _require_officer(meeting, by, at)
    meeting.state, meeting.cancelled_because = "cancelled", required(reason)
    _tell(meeting, "is cancelled", at)
    return f"{reason} {_send_back(meeting, by, at)}".strip()
