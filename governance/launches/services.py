"""A new benchmark, from its definition to its first publication day."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

from audit import log
from benchmarks.catalogue import Methodology
from benchmarks.describing import parameters_of
from benchmarks.loading import create_benchmark, create_family
from benchmarks.models import Family, Notice
from benchmarks.notices import issue_notice
from benchmarks.versions import adopt, following_version
from calculations.errors import Refusal, required
from governance.decisions import Approval, Paper, approved_by, due_before
from governance.launches import guards
from governance.launches.models import Launch
from governance.models import Motion, Purpose
from governance.workflow import Stage, Workflow
from people.models import Role, User
from people.roles import require_role

PROPOSERS = (Role.OPERATOR, Role.DESK_HEAD, Role.COMPLIANCE, Role.SECRETARY)
_UNDECIDED = ("draft", "deciding")

workflow = Workflow(
    "launches",
    "NEW",
    "new benchmark",
    Launch,
    {
        "draft": Stage("Draft", "quiet"),
        "deciding": Stage("Awaiting approval"),
        "announced": Stage("Announced", "good", "The schedule publishes it from its first publication day."),
        "live": Stage("Launched", "good", closed=True),
        "withdrawn": Stage("Withdrawn", "quiet", closed=True),
    },
)
WENT_LIVE = workflow.event("went-live", "first publication day reached")


def propose(*, rules: Mapping[str, Any] | None = None, by: User, at: datetime, **definition: Any) -> Launch:
    """The definition is that of `edit`. `rules` are parameters to start from, and bring their engine."""
    with log.changing():
        case = Launch(**definition)
        if rules:
            methodology = Methodology.of(rules)
            case.engine, case.rules = methodology.engine.name, methodology.rules()
        _require_proposer(case, by, at)
        guards.require_sound_definition(case, at)
        return workflow.open(case, by, at)


def _require_proposer(case: Launch, by: User, at: datetime) -> None:
    """A role in one family does not reach a family that is yet to be made."""
    require_role(by, PROPOSERS, case.family_key or case.new_family_key or None, at, "propose a new benchmark")


def family_of(case: Launch) -> str:
    return f"{case.new_family_name} ({case.new_family_key}), a new family" if case.new_family_key else str(case.family)


def _paper(case: Launch) -> Paper:
    parameters = parameters_of(case.methodology) if case.methodology else []
    lines = [f"{each.title}: {' '.join(each.lines)}{' (assumed)' * each.assumed}" for each in parameters]
    return [
        ("Benchmark", f"{case.title} ({', '.join(filter(None, (case.key, case.currency)))})"),
        ("Family", family_of(case)),
        ("Economic reality", case.economic_reality),
        ("The case for it", case.rationale),
        ("Methodology", case.method),
        ("Parameters", "\n".join(lines)),
        ("First publication day", str(case.first_day)),
    ]


def _approved(case: Launch, motion: Motion, at: datetime) -> None:
    methodology = guards.require_ready(case, at)
    family = case.family or create_family(case.new_family_key, case.new_family_name, "", None, at)
    benchmark = create_benchmark(family, guards.definition_of(case), at, None, at)
    version = following_version(family, case.first_day, f"New benchmark: {benchmark} ({case.reference}).")
    version.rules = version.rules | {case.key: methodology.rules()}
    version.sections = [*version.sections, [case.title, case.method]]
    adopt(version, False, approved_by(motion), case.reference, at)
    text = f"{benchmark} is published from {case.first_day}, under version {version.number}. {case.economic_reality}"
    issue_notice(Notice.Kind.LAUNCH, benchmark, f"New benchmark: {benchmark}", text, None, at)
    case.state, case.family, case.benchmark, case.version = "announced", family, benchmark, version


approval = Approval(
    workflow, "launch", "Approve the new benchmark", Purpose.LAUNCH, _paper, "deciding", "draft", _approved
)


@workflow.step(
    "Set the parameters", "parameters set", _UNDECIDED, PROPOSERS, awaited=lambda case: not case.rules, authoring=True
)
def set_parameters(case: Launch, *, rules: Mapping[str, Any], by: User, at: datetime) -> None:
    _require_proposer(case, by, at)
    methodology = Methodology.of(rules)
    if methodology.engine.name != case.engine:
        raise Refusal("These parameters are for another calculation. Change that in the definition first.")
    guards.require_sound_parameters(case, methodology)
    case.rules = methodology.rules()


@workflow.step(
    "Put it for approval", "put for approval", ["draft"], PROPOSERS, authoring=True, when=lambda case: bool(case.rules)
)
def put(case: Launch, *, by: User, at: datetime) -> None:
    _require_proposer(case, by, at)
    guards.require_ready(case, at)
    approval.put(case, by, at, due_before(case.first_day, at))


@workflow.step("Edit the definition", "definition edited", _UNDECIDED, PROPOSERS, awaited=False, authoring=True)
def edit(
    case: Launch,
    *,
    family: Family | None = None,
    new_family_key: str = "",
    new_family_name: str = "",
    key: str,
    title: str,
    currency: str = "",
    economic_reality: str,
    method: str,
    rationale: str,
    first_day: date,
    engine: str,
    by: User,
    at: datetime,
) -> str:
    _require_proposer(case, by, at)
    case.family, case.new_family_key, case.new_family_name = family, new_family_key, new_family_name
    case.key, case.title, case.currency, case.first_day = key, title, currency, first_day
    case.economic_reality, case.method, case.rationale = economic_reality, method, rationale
    same_engine, case.engine = case.engine == engine, engine
    _require_proposer(case, by, at)
    guards.require_sound_definition(case, at)
    if same_engine:
        return ""
    case.rules = None
    return "It has another calculation, so its parameters are to be set again."


@workflow.step("Withdraw it", "withdrawn", _UNDECIDED, PROPOSERS, awaited=False)
def withdraw(case: Launch, *, reason: str, by: User, at: datetime) -> str:
    _require_proposer(case, by, at)
    case.state = "withdrawn"
    return required(reason)


def close_those_live(at: datetime) -> None:
    due = workflow.cases().filter(state="announced", first_day__lte=at.date())
    workflow.move_due(due, "live", WENT_LIVE, at)


workflow.chores.append(close_those_live)
