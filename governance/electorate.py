"""Who may vote on a motion, and what their votes come to."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from governance.bodies import seats_on
from governance.models import Case, Conflict, Membership, Motion, Vote
from governance.workflow import FIRST_LINE
from people.models import RoleGrant, User, in_force_on


@dataclass(frozen=True)
class Seat:
    user: User
    capacity: str
    bar: str  # why this member has no vote, if so
    vote: Vote | None


@dataclass(frozen=True)
class Electorate:
    motion: Motion
    seats: Sequence[Seat]

    @property
    def voters(self) -> list[Seat]:
        return [seat for seat in self.seats if not seat.bar]

    @property
    def votes(self) -> list[Vote]:
        """A vote counts only while its voter is entitled to it."""
        return [seat.vote for seat in self.voters if seat.vote]

    @property
    def tally(self) -> Counter[str]:
        return Counter(vote.choice for vote in self.votes)

    @property
    def awaited(self) -> list[User]:
        return [] if self.hindrance else [seat.user for seat in self.voters if not seat.vote]

    @property
    def hindrance(self) -> str:
        """Why no one can vote now."""
        motion, able = self.motion, len(self.voters)
        if motion.meeting_id and motion.present is None:
            return "This is on the agenda of a meeting. Voting opens when the secretary records who attends."
        if able >= motion.body.quorum:
            return ""
        remedy = (
            "The secretary can record more members as present"
            if motion.meeting_id
            else "An administrator can appoint more members"
        )
        needs = f"it needs {motion.body.quorum} who may vote on this, and has {able}"
        return f"The {motion.body} has no quorum: {needs}. {remedy}."

    def bar_to(self, user: User) -> str:
        seat = next((seat for seat in self.seats if seat.user.pk == user.pk), None)
        if seat is None:
            return f"Only current members of the {self.motion.body} vote on this, and you are not one."
        if seat.bar:
            others = ", ".join(str(each.user) for each in self.voters) or "no one"
            return f"You have no vote on this: {seat.bar}. Those who have: {others}."
        return "You have already voted on this." if seat.vote else self.hindrance

    @property
    def outcome(self) -> Motion.Outcome | None:
        """The outcome, once a quorum has voted and the rest cannot change it. It takes more than half to carry."""
        able, cast, in_favour = len(self.voters), len(self.votes), self.tally[Vote.Choice.FOR]
        if self.hindrance or cast < self.motion.body.quorum:
            return None
        if 2 * in_favour > able:
            return Motion.Outcome.CARRIED
        return Motion.Outcome.REJECTED if 2 * (in_favour + able - cast) <= able else None


def electorates(motions: Sequence[Motion], day: date) -> list[Electorate]:
    """In five queries, for any number of motions. Each needs its `body` and `case__family` already read."""
    if not motions:
        return []
    cases = [motion.case_id for motion in motions]
    seats = list(seats_on(day).exclude(capacity=Membership.Capacity.SECRETARY))
    authors = set(Case.authors.through.objects.filter(case__in=cases).values_list("case", "user"))
    conflicts = set(Conflict.objects.filter(case__in=cases).values_list("case", "user"))
    producers = list(RoleGrant.objects.filter(in_force_on(day), role__in=FIRST_LINE))
    votes = {(vote.motion_id, vote.voter_id): vote for vote in Vote.objects.filter(motion__in=motions)}

    def bar(motion: Motion, user: User) -> str:
        if user.pk == motion.proposer_id or (motion.case_id, user.pk) in authors:
            return "no one votes on their own proposal"
        if (motion.case_id, user.pk) in conflicts:
            return "a conflict of interest was declared"
        family_key = motion.case.family_key or None
        if motion.body.independent and any(each.user_id == user.pk and each.covers(family_key) for each in producers):
            return f"those who produce a benchmark have no vote on it in the {motion.body}"
        if motion.present is not None and user.pk not in motion.present:
            return "only those who attend the meeting vote"
        return ""

    return [
        Electorate(
            motion,
            [
                Seat(
                    seat.grant.user,
                    seat.capacity,
                    bar(motion, seat.grant.user),
                    votes.get((motion.pk, seat.grant.user_id)),
                )
                for seat in seats
                if seat.body_id == motion.body_id
            ],
        )
        for motion in motions
    ]


def electorate_of(motion: Motion, day: date) -> Electorate:
    return electorates([motion], day)[0]
