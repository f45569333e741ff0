"""A matter for the Board: escalated by the Oversight Committee, or a rejection that the Board itself calls in."""

from datetime import datetime

from django.db.models import QuerySet

from audit import log
from calculations.errors import Refusal, required
from governance import decisions
from governance.board_escalations.models import BoardEscalation
from governance.bodies import ANY_SEAT, OFFICERS, is_seated, require_seat
from governance.cases import refer
from governance.models import Body, Conflict, Motion
from governance.models.bodies import BOARD, OC
from governance.seated import SEATED, BodyWorkflow
from governance.workflow import Stage
from people.models import User

_WHO = "whoever raised it, or the body's secretary or chair"
# Its minutes, its terms of reference and whether it escalates are a body's own affair.
_OWN_AFFAIRS = ("meetings", "terms", "board-escalations")

workflow = BodyWorkflow(
    "board-escalations",
    "BRD",
    "escalation to the Board",
    BoardEscalation,
    {
        "draft": Stage("To be put"),
        "with-committee": Stage("With the Oversight Committee"),
        "with-board": Stage("With the Board"),
        "agreed": Stage("Agreed by the Board", "good", closed=True),
        "overridden": Stage("Overridden by the Board", "warn", closed=True),
        "declined": Stage("Declined by the Board", "bad", closed=True),
        "not-escalated": Stage("Not escalated", "quiet", closed=True),
        "withdrawn": Stage("Withdrawn", "quiet", closed=True),
    },
)


def rejections() -> QuerySet[Motion]:
    rejected = Motion.objects.filter(outcome=Motion.Outcome.REJECTED, case__closed_at=None)
    return rejected.exclude(body__key=BOARD).exclude(case__kind__in=_OWN_AFFAIRS)


def escalate(
    *, body: Body, title: str, matter: str, sought: str, contested: Motion | None = None, by: User, at: datetime
) -> BoardEscalation:
    with log.changing():
        if body.key not in (OC, BOARD):
            raise Refusal("Only the Oversight Committee escalates to the Board.")
        require_seat(body, ANY_SEAT, by, at, "raise this")
        if contested is None and body.key == BOARD:
            raise Refusal("The Board calls in only a rejected decision. Choose one.")
        case = BoardEscalation(body=body, title=required(title, "a title"), contested=contested)
        case.matter, case.sought = required(matter, "the matter"), required(sought, "what the Board is asked")
        if contested:
            if other := workflow.cases().filter(contested=contested, closed_at=None).first():
                raise Refusal(f"{contested.reference} is already the subject of {other.reference}.")
            case.family = contested.case.family
        workflow.open(case, by, at)
        put(case, by=by, at=at)
    return case


def _paper(case: BoardEscalation) -> decisions.Paper:
    paper = [("Raised in", case.body.name), ("The matter", case.matter), ("The Board is asked", case.sought)]
    if motion := case.contested:
        effect = f"{motion}, rejected by the {motion.body}. If the Board approves, it goes on as though approved."
        paper += [("Decision to override", effect), *((f"As put: {name}", text) for name, text in motion.paper)]
    return paper


def _carry_over_bars(case: BoardEscalation, at: datetime) -> None:
    """Whoever had no vote on the rejected decision has none on overriding it."""
    if case.contested:
        original = case.contested.case
        case.authors.add(*original.authors.all(), *filter(None, [case.contested.proposer]))
        for conflict in original.conflicts.exclude(user__in=case.conflicts.values("user")):
            Conflict.objects.create(case=case, user=conflict.user, nature=conflict.nature, declared_at=at)


def _to_board(case: BoardEscalation, motion: Motion, at: datetime) -> None:
    _carry_over_bars(case, at)
    _ruling.put(case, motion.proposer, at)


def _not_escalated(case: BoardEscalation, _: Motion, __: datetime) -> None:
    case.state = "not-escalated"


def _agreed(case: BoardEscalation, motion: Motion, at: datetime) -> None:
    case.state, news = "agreed", f"The Board agreed ({motion.reference}): {case.sought}"
    if case.contested:
        decisions.override(case.contested, at)
        case.state = "overridden"
        news = f"The Board overrode ({motion.reference}) the {case.contested.body}'s rejection of {case.contested}."
    _report(case, motion, news, at)


def _declined(case: BoardEscalation, motion: Motion, at: datetime) -> None:
    case.state = "declined"
    _report(case, motion, f"The Board declined ({motion.reference}): {case.sought}", at)


def _report(case: BoardEscalation, motion: Motion, news: str, at: datetime) -> None:
    votes = motion.votes.filter(pk__in=(motion.counted or {})["votes"]).select_related("voter")
    reasons = [f"{vote.voter}, {vote.get_choice_display().lower()}: {vote.reason}" for vote in votes]
    refer(case, OC, "\n".join([news, *reasons]), None, at)


_escalating = decisions.Approval(
    workflow,
    "escalate",
    "Escalate to the Board",
    lambda _: [OC],
    _paper,
    "with-committee",
    "draft",
    _to_board,
    _not_escalated,
)
_ruling = decisions.Approval(
    workflow, "rule", "Agree to what is asked", lambda _: [BOARD], _paper, "with-board", "draft", _agreed, _declined
)


def _unless_its_own(case: BoardEscalation, user: User) -> str | None:
    own = is_seated(case.body, ANY_SEAT if case.opened_by_id == user.pk else OFFICERS, user)
    return None if own else f"That is for whoever raised it, or the secretary or chair of the {case.body}."


@workflow.step("Put it to a vote", "put to a vote", ["draft"], SEATED, bar=_unless_its_own, who=_WHO)
def put(case: BoardEscalation, *, by: User, at: datetime) -> None:
    require_seat(case.body, ANY_SEAT, by, at, "put this")
    contested = case.contested
    if contested and not (rejections().filter(pk=contested.pk).exists() and decisions.can_be_overridden(contested)):
        raise Refusal(
            f"{contested.reference} cannot be overridden. That takes another body's rejection of a proposal "
            "which has not been changed, closed or put again since."
        )
    _carry_over_bars(case, at)
    (_ruling if case.body.key == BOARD else _escalating).put(case, by, at)


@workflow.step(
    "Withdraw it",
    "withdrawn",
    ["draft", "with-committee", "with-board"],
    SEATED,
    awaited=False,
    bar=_unless_its_own,
    who=_WHO,
)
def withdraw(case: BoardEscalation, *, reason: str, by: User, at: datetime) -> str:
    require_seat(case.body, ANY_SEAT, by, at, "withdraw this")
    if case.state == "with-board":
        refer(case, OC, f"Withdrawn by {by} before the Board decided: {required(reason)}", by, at)
    case.state = "withdrawn"
    return required(reason)
