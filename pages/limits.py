"""Limits on what anyone, signed in or not, can send."""

from collections.abc import Callable

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.crypto import salted_hmac

from calculations.errors import Refusal

_HOUR = 3600


class TooMany(Refusal):
    pass


def count_submission(request: HttpRequest, form_name: str) -> None:
    """For a public form. The sender's address is kept only as a keyed digest, and for an hour."""
    sender = salted_hmac("submissions", request.META.get("REMOTE_ADDR", "")).hexdigest()
    for key, most in ((sender, settings.SUBMISSIONS_AN_HOUR), ("all", settings.SUBMISSIONS_AN_HOUR_IN_ALL)):
        name = f"submissions:{form_name}:{key}"
        cache.add(name, 0, _HOUR)
        if cache.incr(name) > most:
            raise TooMany("This form has been sent too often. What you typed is still here: send it again in an hour.")


def limit_size(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware. Only market data, from someone signed in, may be larger than a form with its attachments."""

    def limited(request: HttpRequest) -> HttpResponse:
        length = str(request.META.get("CONTENT_LENGTH") or 0)
        large = length.isdecimal() and int(length) > settings.MAXIMUM_FORM_BYTES
        if large and not (request.path in settings.LARGE_UPLOAD_PATHS and request.user.is_authenticated):
            return render(request, "413.html", {"most": settings.MAXIMUM_FORM_BYTES}, status=413)
        return get_response(request)

    return limited
