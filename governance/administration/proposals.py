"""A role that can approve, or a voting seat, takes two people: an administrator proposes, and another confirms."""

from datetime import date, datetime

from django.db.models import QuerySet

from audit import log
from calculations.errors import Refusal, required
from governance.administration import actions, granting
from governance.administration.first_set_up import approving_grants
from governance.administration.models import GrantProposal
from outbox.mail import queue_mail, site_address
from pages.states import Awaiting
from people.models import Role, User, in_force_on
from people.roles import NotPermitted

CONFIRMERS = (Role.ADMIN, Role.COMPLIANCE)


def open_proposals() -> QuerySet[GrantProposal]:
    return GrantProposal.objects.filter(outcome="").select_related("user", "body", "proposed_by").order_by("pk")


def confirmers_of(proposal: GrantProposal, day: date) -> set[int]:
    """With no other administrator and no compliance, any approver will do, so that a small firm is never stuck."""
    others = approving_grants().filter(in_force_on(day), user__is_active=True)
    held = list(others.exclude(user__in=[proposal.proposed_by_id, proposal.user_id]).values_list("user", "role"))
    return {user for user, role in held if role in CONFIRMERS} or {user for user, _ in held}


def propose(proposal: GrantProposal, by: User, at: datetime) -> GrantProposal:
    """It comes unsaved. The caller has checked that it could be granted."""
    with log.changing():
        same = {name: getattr(proposal, name) for name in ("user", "role", "family_key", "body")}
        if open_proposals().filter(**same).exists():
            raise Refusal("That is already proposed, and awaits a second person.")
        proposal.proposed_by, proposal.proposed_at = by, at
        proposal.save()
        log.record(actions.GRANT_PROPOSED, proposal, by, at, facts=proposal.sealed())
    return proposal


def confirm(proposal: GrantProposal, *, reason: str, by: User, at: datetime) -> None:
    with log.changing():
        _require_open_to(proposal, by, at)
        user, starts_on, ends_on = proposal.user, max(proposal.starts_on, at.date()), proposal.ends_on
        if not proposal.proposed_by.holds([Role.ADMIN], None, at.date()):
            raise Refusal(f"{proposal.proposed_by} is no longer an administrator. Decline it, to be proposed afresh.")
        if not user.is_active:
            raise Refusal(f"The account of {user} is deactivated.")
        if ends_on and ends_on <= starts_on:
            raise Refusal("Its period is already over. Decline it.")
        _close(proposal, GrantProposal.Outcome.CONFIRMED, reason, by, at)
        if proposal.body:
            granting.give_seat(proposal.body, user, proposal.capacity, starts_on, ends_on, by, at)
        else:
            granting.give_role(user, proposal.role, proposal.family_key, starts_on, ends_on, by, at)


def decline(proposal: GrantProposal, *, reason: str, by: User, at: datetime) -> None:
    """Its proposer may, too."""
    with log.changing():
        _require_open_to(proposal, by, at, or_proposer=True)
        _close(proposal, GrantProposal.Outcome.DECLINED, reason, by, at)


def _require_open_to(proposal: GrantProposal, by: User, at: datetime, or_proposer: bool = False) -> None:
    proposal.refresh_from_db()
    if proposal.outcome:
        raise Refusal(f"It has already been {proposal.outcome}.")
    if by.pk not in confirmers_of(proposal, at.date()) and not (or_proposer and by == proposal.proposed_by):
        raise NotPermitted("This is for an administrator or compliance, who neither proposed it nor would get it.")


def _close(proposal: GrantProposal, outcome: str, reason: str, by: User, at: datetime) -> None:
    proposal.outcome, proposal.decided_by, proposal.decided_at = outcome, by, at
    proposal.save()
    action = actions.GRANT_CONFIRMED if outcome == GrantProposal.Outcome.CONFIRMED else actions.GRANT_DECLINED
    log.record(action, proposal, by, at, required(reason), facts=proposal.sealed())
    if by != proposal.proposed_by and proposal.proposed_by.email:
        text = f"{by} has {outcome} your proposal: {proposal}.\n{site_address(proposal.get_absolute_url())}\n"
        queue_mail(proposal.proposed_by.email, f"Fixbook: your proposal is {outcome}", text, at)


def awaiting_confirmation(today: date) -> list[tuple[int, Awaiting]]:
    return [
        (user_id, Awaiting("Confirm a role or seat", str(proposal), proposal.get_absolute_url()))
        for proposal in open_proposals()
        for user_id in confirmers_of(proposal, today)
    ]
