"""For workflows whose steps belong to those who sit on the case's own body, not to everyone with a role."""

from typing import Any

from django.db.models import QuerySet

from governance.bodies import OFFICERS, is_seated
from governance.workflow import C, Workflow
from people.models import Role, User

SEATED = (Role.SECRETARY, Role.MEMBER)
BY_OFFICERS = "the body's secretary or chair"


class BodyWorkflow(Workflow[C]):
    """Its cases have a `body`, which comes with its seats so that a step's `bar` makes no query."""

    def cases(self) -> QuerySet[C]:
        return super().cases().select_related("body").prefetch_related("body__memberships")


def unless_officer(case: Any, user: User) -> str | None:
    return None if is_seated(case.body, OFFICERS, user) else f"That is for the secretary or chair of the {case.body}."
