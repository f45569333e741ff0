"""What every page's frame shows."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from backtests.services import TESTERS
from fixbook.models import Demo
from fixings.desk.people import DESK_READERS
from monitoring.views import ALERT_READERS
from people.models import ANY_ROLE, INSIDERS, User

_PUBLIC = (
    ("Benchmarks", "benchmarks"),
    ("Notices", "notices"),
    ("Disclosures", "disclosures"),
    ("Consultations", "public-consultations"),
    ("Complain", "complain"),
)
_BY_ROLE = (
    ("Inbox", "inbox", ANY_ROLE),
    ("Desk", "desk:first", DESK_READERS),
    ("Board", "board", ANY_ROLE),
    ("Runs", "runs", ANY_ROLE),
    ("Input", "inputs", INSIDERS),
    ("Back-tests", "backtests", TESTERS),
    ("Governance", "governance", ANY_ROLE),
    ("Alerts", "alerts", ALERT_READERS),
    ("Log", "log", ANY_ROLE),
)


def frame(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    staff = [(title, name) for title, name, roles in _BY_ROLE if isinstance(user, User) and user.may(roles)]
    links = [(title, reverse(name)) for title, name in (*_PUBLIC, *staff)]
    current = max((path for _, path in links if request.path.startswith(path)), key=len, default=None)
    if current is None and request.resolver_match and request.resolver_match.func.__module__ == "disclosures.views":
        current = reverse("disclosures")  # its pages have addresses of their own
    marked = [(title, path, path == current) for title, path in links]
    return {
        "navigation": marked[: len(_PUBLIC)],
        "staff_navigation": marked[len(_PUBLIC) :],
        "is_staff": bool(staff),
        "is_demo": Demo.objects.exists,
    }
