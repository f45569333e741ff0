"""What awaits a body, what is on a meeting's agenda, and the record of what became of it."""

from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import Q, QuerySet

from governance.action_items.models import ActionItem
from governance.bodies import seats_on
from governance.cases import described
from governance.decisions import open_motions
from governance.meetings.models import Meeting
from governance.models import Body, Case, Conflict, Membership, Motion, Referral, Vote
from governance.workflow import WORKFLOWS
from pages.tags import moment
from people.models import User


@dataclass(frozen=True)
class Report:
    case: Case | None  # a restricted one is not named
    text: str


def can_be_taken(body: Body) -> QuerySet[Motion]:
    """A vote begun in writing ends in writing: at a meeting, the votes of the absent would stop counting."""
    return open_motions().filter(body=body, meeting=None, votes=None)


def motions_at(meeting: Meeting) -> QuerySet[Motion]:
    return Motion.objects.filter(meeting=meeting).select_related("body", "case__family")


def reports_at(meeting: Meeting) -> list[Report]:
    """Until it opens, a meeting shows all that waits: whichever of the body's meetings opens first takes it."""
    waiting = Q(body=meeting.body_id, meeting=None)
    referrals = Referral.objects.filter(waiting if meeting.state == "called" else Q(meeting=meeting))
    return [
        Report(None if WORKFLOWS[each.case.kind].restricted else each.case, each.text)
        for each in referrals.select_related("case")
    ]


def items_at(meeting: Meeting) -> QuerySet[Case]:
    """The cases in which a member could have an interest."""
    reported = [report.case.pk for report in reports_at(meeting) if report.case]
    return Case.objects.filter(Q(pk__in=reported) | Q(pk__in=motions_at(meeting).values("case"))).order_by("pk")


def conflicts_at(meeting: Meeting) -> QuerySet[Conflict]:
    members = Membership.objects.filter(body=meeting.body_id).values("grant__user")
    return Conflict.objects.filter(case__in=items_at(meeting), user__in=members).select_related("user", "case")


def earlier_actions(meeting: Meeting) -> QuerySet[ActionItem]:
    others = Meeting.objects.filter(body=meeting.body_id).exclude(pk=meeting.pk).values("pk")
    return ActionItem.objects.filter(parent__in=others, closed_at=None).select_related("assignee").order_by("due_on")


def listed_actions(actions: Iterable[Case]) -> str:
    return "\n".join(f"{each}: {each.assignee}, due {each.due_on}." for each in actions)


def proceedings_of(meeting: Meeting) -> list[list[str]]:
    """The part of the minutes that comes from the records, and that no one can edit."""
    assert meeting.held_on
    seats = seats_on(meeting.held_on).filter(body=meeting.body_id).exclude(capacity=Membership.Capacity.SECRETARY)
    present = User.objects.filter(pk__in=meeting.present).order_by("username")
    absent = [seat.grant.user for seat in seats if seat.grant.user_id not in meeting.present]
    reports = [f"{each.case or 'A restricted case'}: {each.text}" for each in reports_at(meeting)]
    conflicts = [f"{each.user}, on {each.case.reference}: {each.nature}" for each in conflicts_at(meeting)]
    motions = motions_at(meeting).prefetch_related("votes__voter")
    parts = {
        "Held": f"{meeting.held_on}, {meeting.place}. Called for {moment(meeting.starts_at)}.",
        "Present": f"{', '.join(map(str, present))}. The quorum is {meeting.body.quorum}.",
        "Absent": ", ".join(map(str, absent)),
        "Also attending": meeting.guests,
        "Papers": described(list(meeting.attachments.all())),
        "Conflicts declared": "\n".join(conflicts),
        "Decisions": "\n\n".join(map(_decision, motions)),
        "Reported": "\n\n".join(reports),
        "Earlier actions still open": listed_actions(earlier_actions(meeting)),
        "Other business": meeting.business,
    }
    return [[heading, text] for heading, text in parts.items() if text]


def _decision(motion: Motion) -> str:
    def line(vote: Vote) -> str:
        uncounted = motion.counted and vote.pk not in motion.counted["votes"]
        return f"{vote.voter}: {vote.get_choice_display().lower()}{' (not counted)' if uncounted else ''}."

    outcome = motion.get_outcome_display() or "Not decided, and left to a written resolution"
    return " ".join([f"{motion}\n{outcome}.", *map(line, motion.votes.all())])
