from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from calculations.explanations import counted
from governance.complaints.models import YEARS_KEPT, Complaint
from governance.views.cases import Facts
from pages.access import StaffRequest, require_in_family, requires
from pages.downloads import csv_download
from people.models import User
from retention.clearing import due_backtests, due_mail
from retention.covering import Holds, is_restricted
from retention.models import FEWEST_YEARS, Disposal, LegalHold
from retention.services import disposals
from retention.services.holds import KEEPERS, READERS, may_read
from retention.uses import years_before

_ROWS_SHOWN = 100


@require_safe
@requires(*READERS)
def schedule(request: StaffRequest) -> HttpResponse:
    require_in_family(request.user, READERS, "")
    holds = Holds()
    context = {
        "kinds": _kinds(holds, timezone.now()),
        "holds": holds.in_force,
        "may_act": request.user.may(KEEPERS, ""),
    }
    return render(request, "retention/schedule.html", context)


def _kinds(holds: Holds, at: datetime) -> list[tuple[str, str, str, str]]:
    """Each with how long it is kept, how it goes, and what is due."""
    found = disposals.survey(FEWEST_YEARS, at)
    complaints = Complaint.objects.filter(opened_at__lte=years_before(at, YEARS_KEPT)).exclude(state="erased")
    is_due = [each.closed_at is not None and not holds.on_case(each) for each in complaints]
    since_use, by_two = f"At least {FEWEST_YEARS} years from the last use", "By a disposal"
    for_good = (
        "Published values, runs and their working, and imported values",
        "Methodology versions, notices, decisions, votes and all cases but complaints",
        "A screen's events and tape, and the samples of mappings",
        "The log and its checkpoints",
    )
    return [
        *((name, "For good", "Never", "") for name in for_good),
        (
            "Market data: received, normalised and refused files",
            since_use,
            by_two,
            _due([not e.kept for e in found.files]),
        ),
        ("Personal details of people who left", since_use, by_two, _due([not each.kept for each in found.people])),
        ("Complaints", f"{YEARS_KEPT} years from lodging, and while open", "By itself", _due(is_due)),
        ("Back-tests", "A year from their end", "By itself", f"{len(due_backtests(holds, at)):,}"),
        ("Sent mail", "A year", "By itself", f"{due_mail(holds, at).count():,}"),
        ("Sessions", "Until they expire", "By itself", ""),
    ]


def _due(each_is_due: list[bool]) -> str:
    kept = each_is_due.count(False)
    return f"{each_is_due.count(True):,}" + f" ({kept:,} must stay)" * bool(kept)


def hold_facts(hold: LegalHold) -> Facts:
    period = f"From {hold.first or 'the start'} to {hold.last or 'any later day'}" if hold.benchmark else ""
    matter = "A restricted case" if hold.matter and is_restricted(hold.matter) else hold.matter
    return [
        ("It is on", hold.get_scope_display()),
        ("Period", period),
        ("Person", hold.person),
        ("Case", matter),
        ("Reason", hold.reason),
        ("Lifting", hold.lifting),
    ]


def hold_context(hold: LegalHold, user: User) -> dict[str, Any]:
    shown = hold.matter and is_restricted(hold.matter) and may_read(hold.matter, user)
    return {"restricted_case": hold.matter if shown else None}


def disposal_facts(disposal: Disposal) -> Facts:
    more = f"{counted(disposal.left_over, 'file')}, for the next disposal" if disposal.left_over else ""
    spared = f"{counted(len(disposal.spared), 'file')}, needed again after the approval" if disposal.spared else ""
    return [
        ("Stored files", f"{len(disposal.files):,}"),
        ("People's details", f"{len(disposal.people):,}"),
        ("Also due", more),
        ("Spared", spared),
    ]


def _going(disposal: Disposal) -> Iterator[tuple[str, str, str]]:
    people, spared = User.objects.in_bulk([pk for pk, _ in disposal.people]), set(disposal.spared)
    yield from ((f"The details of {people[pk]}", day, "") for pk, day in disposal.people)
    yield from ((what + " (spared)" * (place in spared), day, place) for place, what, day in disposal.files)


def disposal_context(disposal: Disposal, _: User) -> dict[str, Any]:
    going = list(_going(disposal))
    is_cut = max(len(going), len(disposal.kept)) > _ROWS_SHOWN
    return {"going": going[:_ROWS_SHOWN], "kept": disposal.kept[:_ROWS_SHOWN], "rows_shown": is_cut and _ROWS_SHOWN}


@require_safe
@requires(*READERS)
def disposal_csv(request: StaffRequest, reference: str) -> HttpResponseBase:
    disposal = get_object_or_404(disposals.workflow.visible_to(request.user), reference=reference)
    rows = [(*row, "") for row in _going(disposal)] + [(what, "", "", why) for what, why in disposal.kept]
    return csv_download(disposal.reference, ("record", "last_used", "place", "kept_because"), rows)
