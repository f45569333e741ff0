"""A session counts only once its second factor is passed, and only while it is in use."""

from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.models import AnonymousUser
from django.contrib.sessions.backends.base import SessionBase
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.functional import SimpleLazyObject

from fixbook.models import Demo
from people.models import User

_PASSED, _ACTIVE_AT = "second_factor_passed", "active_at"


def begin(session: SessionBase, *, passed: bool) -> None:
    session[_PASSED], session[_ACTIVE_AT] = passed, timezone.now().timestamp()


def must_enrol(session: SessionBase) -> bool:
    return not (session.get(_PASSED) or Demo.objects.exists())


def enrolling(request: HttpRequest) -> User | None:
    """Someone who has given their password and has no second factor. To every other page they are the public."""
    return None if request.user.is_authenticated else getattr(request, "enrolling", None)


def _is_poll(request: HttpRequest) -> bool:
    return request.method == "GET" and "HX-Request" in request.headers


def _admitted(request: Any) -> User | AnonymousUser:
    user, session, now = auth.get_user(request), request.session, timezone.now().timestamp()
    if not isinstance(user, User):
        return AnonymousUser()
    idle, longest = now - session.setdefault(_ACTIVE_AT, now), settings.IDLE_MINUTES * 60
    if idle > longest:
        session.flush()
        messages.info(request, "You were signed out, as you had been idle.", fail_silently=True)
        return AnonymousUser()
    # Not on every page, as a write may have to wait for the database's lock.
    if idle > longest / 30 and not _is_poll(request):
        session[_ACTIVE_AT] = now
    if not must_enrol(session):
        return user
    request.enrolling = user
    return AnonymousUser()


def admit(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware. It is lazy, as Django's is, so that `/health` and the API read no session."""

    def admitting(request: Any) -> HttpResponse:
        request.user = SimpleLazyObject(lambda: _admitted(request))
        return get_response(request)

    return admitting
