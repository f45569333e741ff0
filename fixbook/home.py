from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from benchmarks.rulebook import Rulebook
from benchmarks.views import audience_of
from fixings import board
from fixings.curves import latest_by_family
from fixings.schedule import is_alive
from fixings.views.board import visible_runs
from governance.inbox import Inboxes
from people.models import ANY_ROLE, User


@require_safe
@never_cache
def home(request: HttpRequest) -> HttpResponse:
    rulebook, now = Rulebook(), timezone.now()
    audience = audience_of(request)
    grids = latest_by_family(rulebook, audience)
    coming = filter(None, (board.next_fixing(rulebook, each, now) for each in rulebook.benchmarks.values()))
    context: dict[str, Any] = {
        "grids": grids,
        "simulated": any(grid.simulated for grid in grids.values()),
        "coming": sorted(coming, key=lambda fixing: fixing.times.publish_at)[:4],
        "notices": audience.notices()[:4],
    }
    if isinstance(user := request.user, User) and user.may(ANY_ROLE):
        visible = [each for each in rulebook.benchmarks.values() if user.may(ANY_ROLE, each.family_key)]
        lines = board.board(rulebook, visible, None, now)
        due = [line for line in lines if line.states not in ([board.NO_FIXING], [board.NOT_SCHEDULED])]
        shown = [line.run.pk for line in lines if line.run]
        context |= {
            "has_role": True,
            "awaiting": Inboxes(now.date()).of(user),
            "alive": is_alive(now),
            "due": len(due),
            "published": sum(line.states in ([board.PUBLISHED], [board.PUBLISHED_LATE]) for line in due),
            "overdue": visible_runs(user).filter(open__isnull=False, late_after__lt=now).exclude(pk__in=shown).count(),
            "in_trouble": [line for line in lines if line.in_trouble],
        }
    return render(request, "home.html", context)
