"""A held value takes two people: an operator proposes its outcome, and a second person signs that off."""

from datetime import datetime

from django.db.models import QuerySet

from audit import log
from calculations.checks import Verdict
from calculations.errors import Refusal, required
from fixings import actions
from fixings.clock import Clock
from fixings.judgement import standing_judgements
from fixings.models import Determination, HoldDecision, HoldProposal, Publication, Remark
from fixings.publishing import publish_run
from people.models import Role, User
from people.roles import NotPermitted, require_role, role_names

PROPOSERS = (Role.OPERATOR,)
SIGNATORIES = (Role.OPERATOR, Role.DESK_HEAD, Role.COMPLIANCE)


def undecided_holds() -> QuerySet[Determination]:
    held = Determination.objects.filter(run__open__isnull=False, held=True, publication__isnull=True)
    return held.exclude(proposals__decision__approved=True)


def open_proposal(determination: Determination) -> HoldProposal | None:
    return determination.proposals.filter(decision__isnull=True).select_related("by").first()


def propose(determination: Determination, action: str, reason: str, by: User, at: datetime) -> HoldProposal:
    with log.changing():
        require_role(by, PROPOSERS, determination.family_key, at, "propose the outcome of a hold")
        _require_undecided(determination)
        if earlier := open_proposal(determination):
            raise Refusal(f"{earlier.by} has already made a proposal. A second person signs it off or declines it.")
        _require_no_judgement(determination, action)
        proposal = HoldProposal.objects.create(
            determination=determination, action=HoldProposal.Action(action), reason=required(reason), by=by, at=at
        )
        log.record(actions.HOLD_PROPOSED, determination, by, at, reason, facts=proposal.sealed())
    return proposal


def decide(proposal: HoldProposal, approved: bool, reason: str, by: User, clock: Clock) -> None:
    """The proposer may decline, which withdraws the proposal, but never sign off."""
    determination = proposal.determination
    with log.changing():
        at = clock()
        require_role(by, SIGNATORIES, determination.family_key, at, "sign off the outcome of a hold")
        if HoldDecision.objects.filter(proposal=proposal).exists():
            raise Refusal("This proposal has already been decided.")
        _require_undecided(determination)
        if approved and proposal.by_id == by.pk:
            raise NotPermitted(f"No one signs off their own proposal. Another {role_names(SIGNATORIES)} can.")
        if approved:
            _require_no_judgement(determination, proposal.action)
        decision = HoldDecision.objects.create(
            proposal=proposal, approved=approved, reason=required(reason), by=by, at=at
        )
        if not approved:
            log.record(actions.HOLD_DECLINED, determination, by, at, reason, facts=decision.sealed())
            return
        remark = _remark_on(proposal, at)
        facts = decision.sealed() | {"remark": remark.sealed()}
        log.record(actions.HOLD_SIGNED_OFF, determination, by, at, reason, facts=facts)
        publish_run(determination.run, by, clock)


def _remark_on(proposal: HoldProposal, at: datetime) -> Remark:
    failed = proposal.determination.checks_with(Verdict.HOLD)
    checks = f"{' and '.join(failed).lower()} check{'s' * (len(failed) > 1)}"
    outcome = "released" if proposal.action == HoldProposal.Action.RELEASE else "withheld"
    text = f"Held by the {checks}, and {outcome} on the sign-off of two people."
    return Remark.objects.create(
        determination=proposal.determination, kind=Remark.Kind.ESCALATION, text=text, made_at=at
    )


def _require_undecided(determination: Determination) -> None:
    if Publication.objects.filter(determination=determination).exists():
        raise Refusal(f"{determination.tenor} has already been published.")
    if not undecided_holds().filter(pk=determination.pk).exists():
        raise Refusal(f"{determination.tenor} has no hold that awaits a decision.")


def _require_no_judgement(determination: Determination, action: str) -> None:
    if action == HoldProposal.Action.RELEASE and determination.tenor in standing_judgements(determination.run):
        raise Refusal(
            "Expert judgement has set this value. Withhold the calculated one, and the judgement is published in its "
            "place. To release the calculated one, the desk first withdraws its judgement."
        )
