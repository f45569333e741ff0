from django.conf import settings
from django.db import Error as DatabaseFailure
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from fixings.clock import now
from fixings.models import Bookmark
from fixings.queues import broker_is_up
from fixings.schedule import is_alive


@require_safe
@never_cache
def health(request: HttpRequest) -> JsonResponse:
    """200 when all is alive, otherwise 503. It is public, so it gives no cause."""
    try:
        database, schedule = "ok", _schedule()
    except DatabaseFailure:
        database, schedule = "down", "unknown"
    parts = {"database": database, "broker": _broker(), "schedule": schedule}
    well = set(parts.values()) <= {"ok", "not used"}
    return JsonResponse({"status": "ok" if well else "down", **parts}, status=200 if well else 503)


def _schedule() -> str:
    if not is_alive(now()):
        return "down"
    return "failing" if Bookmark.objects.exclude(fault="").exists() else "ok"


def _broker() -> str:
    if not settings.REDIS_URL:
        return "not used"
    return "ok" if broker_is_up() else "down"
