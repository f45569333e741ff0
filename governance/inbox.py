"""What awaits each person. It is worked out from the records each time, so it cannot go stale."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from django.db.models import prefetch_related_objects
from django.urls import reverse

from audit import log
from audit.canonical import digest_of
from fixings import board
from governance.decisions import open_motions
from governance.electorate import electorates
from governance.models import Case, Mailed
from governance.workflow import WORKFLOWS
from outbox.mail import queue_mail, site_address
from pages.states import Awaiting
from people.models import Role, User

REMIND_EVERY = timedelta(days=3)


@dataclass(frozen=True)
class Alerted:
    """An open alert. It has been mailed already, so the inbox only shows it."""

    item: Awaiting
    roles: tuple[Role, ...]
    family_key: str


OPEN_ALERTS: list[Callable[[], list[Alerted]]] = []


class Inboxes:
    """Reads the open work once, for any number of people."""

    def __init__(self, today: date) -> None:
        kinds = set(Case.objects.filter(closed_at=None).values_list("kind", flat=True).distinct())
        still_open = (WORKFLOWS[kind].cases().filter(closed_at=None) for kind in sorted(kinds))
        # Fetched once for all kinds: joining them again in each kind's query took most of an inbox's time.
        self._cases = [case for cases in still_open for case in cases.select_related(None)]
        prefetch_related_objects(self._cases, "family", "benchmark", "assignee", "opened_by")
        self._electorates = electorates(list(open_motions()), today)
        self._reminders = [
            each for workflow in WORKFLOWS.values() for find in workflow.reminders for each in find(today)
        ]
        self._open = [each for find in OPEN_ALERTS for each in find()]
        self._today = today

    def of(self, user: User) -> list[Awaiting]:
        alerts = [each.item for each in self._open if user.may(each.roles, each.family_key or None)]
        return sorted(self.work_of(user) + alerts, key=lambda item: (not item.urgent, item.due or date.max))

    def work_of(self, user: User) -> list[Awaiting]:
        items = board.awaiting(user) if user.current_grants else []
        items += [item for user_id, item in self._reminders if user_id == user.pk]
        for electorate in self._electorates:
            motion = electorate.motion
            if user in electorate.awaited:
                items.append(
                    Awaiting(f"Vote in the {motion.body}", motion.question, motion.get_absolute_url(), motion.due_on)
                )
            elif electorate.hindrance and not motion.meeting_id and user.may([Role.ADMIN]):
                what = f"Appoint members: the {motion.body} has no quorum"
                items.append(Awaiting(what, motion.reference, motion.body.get_absolute_url(), motion.due_on))
        for case in self._cases:
            workflow = WORKFLOWS[case.kind]
            steps = [s for s in workflow.steps if s.is_open(case) and s.is_awaited(case) and s.is_for(case, user)]
            if steps:
                subject = f"{workflow.noun.capitalize()} {case.reference}" if workflow.restricted else str(case)
                path = case.get_absolute_url()
                items.append(Awaiting(steps[0].title, subject, path, case.due_on, restricted=workflow.restricted))
        return sorted(items, key=lambda item: (not item.urgent, item.due or date.max))


def mail_what_awaits(at: datetime) -> None:
    """One message for each person with something new, and again every few days for what is overdue."""
    today, inboxes = at.date(), Inboxes(at.date())
    for user in User.objects.filter(is_active=True).exclude(email=""):
        items = {_key(item): item for item in inboxes.work_of(user)}
        if _untold(user, items, at) == {} and not Mailed.objects.filter(user=user).exclude(item__in=items).exists():
            continue
        with log.changing():
            # What is done is forgotten, so that it is news again if it comes back.
            Mailed.objects.filter(user=user).exclude(item__in=items).delete()
            if untold := _untold(user, items, at):
                for key in untold:
                    Mailed.objects.update_or_create(user=user, item=key, defaults={"at": at})
                overdue = any(item.is_overdue(today) for item in untold.values())
                subject = "Fixbook: something is overdue" if overdue else "Fixbook: something awaits you"
                lines = dict.fromkeys(_line(item, today) for item in untold.values())
                queue_mail(user.email, subject, "\n\n".join(lines) + "\n", at)


def count_as_mailed(user: User, pages: Sequence[str], at: datetime) -> None:
    """An alert's mail stands for the first mail about the work on these pages, or on those directly beneath."""
    for item in board.awaiting(user):
        if item.path in pages or item.path.rstrip("/").rpartition("/")[0] + "/" in pages:
            Mailed.objects.get_or_create(user=user, item=_key(item), defaults={"at": at})


def _key(item: Awaiting) -> str:
    return digest_of([item.what, item.path])


def _untold(user: User, items: dict[str, Awaiting], at: datetime) -> dict[str, Awaiting]:
    told = dict(Mailed.objects.filter(user=user).values_list("item", "at"))

    def needs_reminder(item: Awaiting, told_at: datetime) -> bool:
        return item.is_overdue(at.date()) and (not item.is_overdue(told_at.date()) or at - told_at >= REMIND_EVERY)

    return {key: item for key, item in items.items() if key not in told or needs_reminder(item, told[key])}


def _line(item: Awaiting, today: date) -> str:
    overdue = "Overdue. " if item.is_overdue(today) else ""
    # Mail leaves the system, so it says nothing of a restricted case, not even of which kind it is.
    if item.restricted:
        return f"{overdue}A restricted case awaits you.\n{site_address(reverse('inbox'))}"
    due = f" (due {item.due})" if item.due else ""
    return f"{overdue}{item.what}: {item.subject}{due}\n{site_address(item.path)}"
