"""Who a request is from, and whether it came over TLS."""

from collections.abc import Callable
from ipaddress import IPv4Address, IPv6Address

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponsePermanentRedirect
from django.http.request import split_domain_port

from pages.limits import parse_address


def _is_proxy(address: IPv4Address | IPv6Address | None) -> bool:
    return address is not None and any(address in network for network in settings.TRUSTED_PROXIES)


def _see_through_proxies(request: HttpRequest) -> None:
    meta = request.META
    client = parse_address(meta.get("REMOTE_ADDR", ""))
    if not _is_proxy(client) or not {"HTTP_X_FORWARDED_FOR", "HTTP_X_FORWARDED_PROTO"} & meta.keys():
        return
    # Each proxy appends its peer. What stands before the last one that is ours, the client may have written.
    hops = meta.get("HTTP_X_FORWARDED_FOR", "").split(",")
    while hops and _is_proxy(client):
        client = parse_address(hops.pop())
    # One who is not named must not pass for this machine.
    meta["REMOTE_ADDR"] = str(client or "0.0.0.0")
    if settings.SITE_URL.startswith("https:"):
        meta.setdefault("HTTP_X_FORWARDED_PROTO", "https")
        if split_domain_port(meta.get("HTTP_HOST", ""))[0] in settings.LOOPBACK_HOSTS:
            meta["HTTP_HOST"] = settings.SITE_HOST


def transport(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware, ahead of Django's for security. Only a request for a host that is meant to be plain is let off."""

    def carried(request: HttpRequest) -> HttpResponse:
        _see_through_proxies(request)
        if request.is_secure() or not settings.PLAIN_HOSTS:
            return get_response(request)
        if split_domain_port(request.get_host())[0] in settings.PLAIN_HOSTS or request.path in ("/health", "/metrics"):
            response = get_response(request)
            for cookie in response.cookies.values():
                cookie["secure"] = ""
            return response
        return HttpResponsePermanentRedirect(f"https://{request.get_host()}{request.get_full_path()}")

    return carried
