"""Limits on what anyone, signed in or not, can send."""

from collections import Counter
from collections.abc import Callable
from datetime import datetime
from ipaddress import IPv4Address, IPv6Address, IPv6Network, ip_address
from threading import Lock

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from calculations.errors import Refusal

_HOUR = 3600


class TooMany(Refusal):
    pass


def parse_address(text: str) -> IPv4Address | IPv6Address | None:
    """Some proxies add the port."""
    text = text.strip()
    if text.startswith("[") or text.count(":") == 1:
        text = text[1:].partition("]")[0] if text.startswith("[") else text.partition(":")[0]
    try:
        address = ip_address(text)
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


def sender_of(request: HttpRequest) -> str:
    """Whom a limit counts. One IPv6 client has a whole /64 to choose from."""
    address = parse_address(request.META.get("REMOTE_ADDR", ""))
    return str(IPv6Network((int(address), 64), strict=False) if isinstance(address, IPv6Address) else address)


def count_submission(request: HttpRequest, form_name: str) -> None:
    """For a public form. The cache keeps the sender's address only as a keyed digest, and for an hour."""
    limits = ((sender_of(request), settings.SUBMISSIONS_AN_HOUR), ("all", settings.SUBMISSIONS_AN_HOUR_IN_ALL))
    for key, most in limits:
        name = f"submissions:{form_name}:{key}"
        cache.add(name, 0, _HOUR)
        if cache.incr(name) > most:
            raise TooMany("This form has been sent too often. What you typed is still here: send it again in an hour.")


class CallsAMinute:
    """Counts in this process alone, so that a read costs no write."""

    def __init__(self) -> None:
        self._lock, self._minute = Lock(), 0
        self._calls: Counter[str] = Counter()

    def count(self, request: HttpRequest, most: int, at: datetime) -> None:
        """A `most` of 0 is no limit, and this machine has none."""
        address = parse_address(request.META.get("REMOTE_ADDR", ""))
        if not most or (address and address.is_loopback):
            return
        sender, minute = sender_of(request), int(at.timestamp() // 60)
        with self._lock:
            if minute != self._minute:
                self._minute, self._calls = minute, Counter()
            self._calls[sender] += 1
            if self._calls[sender] > most:
                raise TooMany(f"Without a token, an address has {most:,} calls a minute.")


def limit_size(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware. Only market data, from someone signed in, may be larger than a form with its attachments."""

    def limited(request: HttpRequest) -> HttpResponse:
        length = str(request.META.get("CONTENT_LENGTH") or 0)
        large = length.isdecimal() and int(length) > settings.MAXIMUM_FORM_BYTES
        if large and not (request.path in settings.LARGE_UPLOAD_PATHS and request.user.is_authenticated):
            return render(request, "413.html", {"most": settings.MAXIMUM_FORM_BYTES}, status=413)
        return get_response(request)

    return limited
