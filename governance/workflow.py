"""How a workflow is declared: its states, and the steps that move a case between them.

A step is a service. Its declaration says in which states, and by whom, it may be taken. Calling it checks both under
the write lock, runs its body, saves the case and logs it. The pages and the inbox read the same declaration.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar, cast

from django.db.models import Q, QuerySet

from audit import log
from audit.actions import Action, register
from calculations.errors import Refusal
from governance import actions
from governance.models import Case, RestrictedEvent
from pages.states import Awaiting, State, Tone
from people.models import Role, User
from people.roles import NotPermitted, role_names

C = TypeVar("C", bound=Case)
P = ParamSpec("P")

READERS = tuple(role for role in Role if role != Role.ADMIN)
FIRST_LINE = (Role.OPERATOR, Role.DESK_HEAD, Role.DESK_STAFF)
WORKFLOWS: dict[str, "Workflow[Any]"] = {}


@dataclass(frozen=True)
class Stage:
    word: str
    tone: Tone = "busy"
    # What happens next, where no step or decision says so: "It closes by itself on its last day."
    note: str = ""
    closed: bool = False


@dataclass(eq=False)
class Workflow(Generic[C]):
    slug: str  # its part of the address, and its cases' `kind`
    prefix: str  # of its cases' references
    noun: str
    model: type[C]
    stages: Mapping[str, Stage]  # the first is where a case starts
    readers: Sequence[Role] = READERS  # a case's assignee reads it too
    # The log shows nothing of a restricted case, and each read of it is logged.
    restricted: bool = False
    steps: list["Step[C, ...]"] = field(default_factory=list)
    # Called with the case after each change, with the case and a child that has closed, and each minute.
    after_change: list[Callable[[C, User | None, datetime], None]] = field(default_factory=list)
    on_child_closed: list[Callable[[C, Case, datetime], None]] = field(default_factory=list)
    chores: list[Callable[[datetime], None]] = field(default_factory=list)
    # What awaits people on a day although no case is open, by the person's id.
    reminders: list[Callable[[date], Sequence[tuple[int, Awaiting]]]] = field(default_factory=list)

    def __post_init__(self) -> None:
        WORKFLOWS[self.slug] = self
        self.opened = self.event("opened", "opened")

    def event(self, name: str, label: str) -> Action:
        """Names something that happens to a case, for `record`. The label continues the noun: "closed"."""
        code, label = f"{self.slug}.{name}", f"{self.noun[0].upper()}{self.noun[1:]}: {label}"
        return Action(code, label) if self.restricted else register(code, label)

    def step(
        self,
        title: str,
        done: str,
        states: Sequence[str],
        roles: Sequence[Role] = (),
        *,
        assignee: bool = False,
        awaited: bool | Callable[[C], bool] = True,
        authoring: bool = False,
        when: Callable[[C], bool] = lambda _: True,
        bar: Callable[[C, User], str | None] = lambda _, __: None,
        who: str = "",
    ) -> Callable[[Callable[Concatenate[C, P], str | None]], "Step[C, P]"]:
        """Declares a step. Its body takes the case and keywords, among them `by` and `at`, and returns the reason.

        `title` is for its button, and `done` for the log. Holders of the `roles` may take it and, with `assignee`, so
        may the case's. An `awaited` step is the next one, and goes to their inboxes. Whoever takes an `authoring` step
        has no vote on the case. `when` narrows the states, and `bar` gives the reason why one person may not take it:
        both are asked for every open case, so they read only the case's own fields. `who` names those who may take it,
        where the roles alone would mislead.
        """

        def declare(body: Callable[Concatenate[C, P], str | None]) -> "Step[C, P]":
            name = body.__name__.strip("_").replace("_", "-")
            is_awaited = awaited if callable(awaited) else lambda _: bool(awaited)
            step = Step(
                self,
                name,
                title,
                self.event(name, done),
                states,
                roles,
                assignee,
                is_awaited,
                authoring,
                when,
                bar,
                body,
                who,
            )
            self.steps.append(step)
            return step

        return declare

    def open(self, case: C, by: User | None, at: datetime, reason: str = "") -> C:
        """Saves a new case. The caller has checked who may open one."""
        with log.changing():
            case.kind, case.state = self.slug, case.state or next(iter(self.stages))
            case.reference = next_reference(Case.objects.all(), self.prefix, at.date())
            case.opened_by, case.opened_at, case.title = by, at, case.title[:200]
            if case.benchmark:
                case.family = case.benchmark.family
            self.record(case, self.opened, by, at, reason)
            if by:
                case.authors.add(by)
        return case

    def record(self, case: C, action: Action, by: User | None, at: datetime, reason: str = "") -> None:
        """Saves and logs a change that is no one's step. Call it under the lock, on a case read under the lock."""
        closed = self.stages[case.state].closed
        closes = closed and case.closed_at is None
        case.closed_at = (case.closed_at or at) if closed else None
        case.revision += 1
        case.save()
        if self.restricted:
            RestrictedEvent.objects.create(case=case, at=at, actor=by, label=action.label, reason=reason)
            log.record(actions.RESTRICTED_STEP, case, by, at)
        else:
            log.record(action, case, by, at, reason)
        for react in self.after_change:
            react(case, by, at)
        if closes and case.parent:
            parent = specific(case.parent)
            for tell in WORKFLOWS[parent.kind].on_child_closed:
                tell(parent, case, at)

    def move_due(
        self, due: QuerySet[C], state: str, action: Action, at: datetime, reason: Callable[[C], str] = lambda _: ""
    ) -> None:
        """For a chore. It takes the lock only if there is something to move."""
        if due.exists():
            with log.changing():
                for case in due:
                    case.state = state
                    self.record(case, action, None, at, reason(case))

    def cases(self) -> QuerySet[C]:
        cases = self.model._default_manager.select_related("family", "benchmark", "assignee", "opened_by")
        return cast("QuerySet[C]", cases)

    def visible_to(self, user: User) -> QuerySet[C]:
        if not user.current_grants:
            return self.cases().none()
        if not user.may(self.readers):
            return self.cases().filter(assignee=user)
        families = user.in_families(self.readers, "family__key")
        return self.cases().filter(families | Q(family=None) | Q(assignee=user)) if families else self.cases()

    def state_of(self, case: Case) -> State:
        stage = self.stages[case.state]
        return State(stage.word, stage.tone)


@dataclass(frozen=True, eq=False)
class Step(Generic[C, P]):
    workflow: Workflow[C]
    name: str
    title: str
    action: Action
    states: Sequence[str]
    roles: Sequence[Role]
    assignee: bool
    is_awaited: Callable[[C], bool]
    authoring: bool
    when: Callable[[C], bool]
    bar: Callable[[C, User], str | None]
    body: Callable[Concatenate[C, P], str | None]
    takers: str = ""
    do_not_call_in_templates = True

    def __call__(self, case: C, /, *args: P.args, **kwargs: P.kwargs) -> None:
        by, at = cast(User, kwargs["by"]), cast(datetime, kwargs["at"])
        try:
            with log.changing():
                case.refresh_from_db()
                self.require(case, by, at)
                if self.authoring:
                    case.authors.add(by)
                reason = self.body(case, *args, **kwargs)
                self.workflow.record(case, self.action, by, at, reason or "")
        except Refusal:
            case.refresh_from_db()  # the body may have changed it before it refused
            raise

    def is_open(self, case: C) -> bool:
        return case.state in self.states and self.when(case)

    def who(self, case: C) -> str:
        people = [str(case.assignee)] if self.assignee and case.assignee else []
        holders = [f"someone with the role of {role_names(self.roles)}"] if self.roles else []
        return self.takers or ", or ".join(people + holders)

    def is_for(self, case: C, user: User) -> bool:
        """For pages and inboxes, by the roles read at the start of the request."""
        assigned = self.assignee and case.assignee_id == user.pk and bool(user.current_grants)
        return (assigned or user.may(self.roles, case.family_key or None)) and not self.bar(case, user)

    def require(self, case: C, by: User, at: datetime) -> None:
        if not self.is_open(case):
            word = self.workflow.stages[case.state].word.lower()
            raise Refusal(f"'{self.title}' is not open now: the {self.workflow.noun}'s state is '{word}'.")
        assigned = self.assignee and case.assignee_id == by.pk and by.holds(Role.values, None, at.date())
        if not (assigned or by.holds(self.roles, case.family_key or None, at.date())):
            raise NotPermitted(f"'{self.title}' is for {self.who(case) or 'no one yet'}.")
        if barred := self.bar(case, by):
            raise NotPermitted(barred)


def specific(case: Case) -> Any:
    """The case as its workflow's own model, read afresh."""
    return WORKFLOWS[case.kind].cases().get(pk=case.pk)


def next_reference(records: QuerySet[Any], prefix: str, day: date) -> str:
    """Nothing that has a reference is ever deleted, so counting is safe."""
    start = f"{prefix}-{day.year}-"
    return f"{start}{records.filter(reference__startswith=start).count() + 1:03}"
