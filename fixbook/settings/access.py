"""The site's address, signing in, and what browsers are told."""

from hashlib import sha256
from ipaddress import ip_network
from typing import Any
from urllib.parse import SplitResult, urlsplit

import environ

from calculations.errors import Refusal

_env = environ.Env()
LOOPBACK_HOSTS = ["127.0.0.1", "localhost", "[::1]"]


def _whole_number(name: str, default: int, least: int) -> int:
    text = _env.str(name, "").strip() or str(default)
    if not (text.isdecimal() and len(text) < 10 and int(text) >= least):
        raise Refusal(f"{name} must be a whole number, of at least {least}.")
    return int(text)


def _address(name: str, text: str) -> SplitResult:
    try:
        parts = urlsplit(text)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0 and "@" not in parts.netloc:
            return parts
    except ValueError:
        pass
    raise Refusal(f"{name} must be an address such as https://rates.example.org.")


def _host(parts: SplitResult) -> str:
    return f"[{parts.hostname}]" if ":" in str(parts.hostname) else str(parts.hostname)


_site = _address("FIXBOOK_URL", _env.str("FIXBOOK_URL", "") or "http://127.0.0.1:8000")
if _site.path.strip("/") or _site.query or _site.fragment:
    raise Refusal("FIXBOOK_URL can have no path: Fixbook is served at the root of its host.")
_secure = _site.scheme == "https"
SITE_HOST = _site.netloc.lower().removesuffix(":443" if _secure else ":80")
SITE_URL = f"{_site.scheme}://{SITE_HOST}"
ALLOWED_HOSTS = [*_env.list("FIXBOOK_HOSTS", default=[]), _host(_site), *LOOPBACK_HOSTS]
CSRF_TRUSTED_ORIGINS = [SITE_URL] if _secure else []
# Where plain HTTP is answered. Any other host is redirected.
PLAIN_HOSTS = [] if _secure else [_host(_site), *LOOPBACK_HOSTS]
try:
    _proxies = _env.list("FIXBOOK_PROXIES", default=["127.0.0.1", "::1"] if _secure else [])
    TRUSTED_PROXIES = [ip_network(each.strip()) for each in _proxies]
except ValueError as error:
    raise Refusal(f"FIXBOOK_PROXIES must be addresses or networks, separated by commas: {error}.") from None

SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = CSRF_COOKIE_HTTPONLY = True
SECURE_SSL_HOST = SITE_HOST if _secure else None
# Django can exempt a path but not a host, so where some hosts are plain, fixbook.access.transport redirects the rest.
SECURE_REDIRECT_EXEMPT = ["" if PLAIN_HOSTS else r"^(health|metrics)\Z"]
# Taken from anyone: a client that sends it falsely only loses its own redirect.
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
SECURE_HSTS_SECONDS = 365 * 24 * 3600
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {name: ["'self'"] for name in ("default-src", "script-src", "form-action")}
    | {name: ["'none'"] for name in ("object-src", "base-uri", "frame-ancestors")}
}

AUTH_USER_MODEL = "people.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = LOGOUT_REDIRECT_URL = "home"
SESSION_EXPIRE_AT_BROWSER_CLOSE = True
IDLE_MINUTES = _whole_number("FIXBOOK_IDLE_MINUTES", 30, 1)

CACHES = {"default": {"BACKEND": "fixbook.access.tallies.TallyCache"}}
# Of one public form: from one address, and from all together.
SUBMISSIONS_AN_HOUR, SUBMISSIONS_AN_HOUR_IN_ALL = 5, 100
API_CALLS_A_MINUTE = _whole_number("FIXBOOK_API_LIMIT", 1200, 0)

ACCOUNT_ADAPTER = "fixbook.access.adapters.AccountAdapter"
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_RATE_LIMITS = {"login_failed": "20/m/ip,5/5m/key"}
MFA_ADAPTER = "fixbook.access.adapters.FactorAdapter"
MFA_SUPPORTED_TYPES = ["totp", "webauthn", "recovery_codes"]
MFA_TOTP_TOLERANCE = 1
SOCIALACCOUNT_ADAPTER = "fixbook.access.oidc.ProviderAdapter"


def _provider(issuer: str, client_id: str, secret: str) -> list[dict[str, Any]]:
    if not (issuer or client_id or secret):
        return []
    if not (issuer and client_id and secret):
        raise Refusal("Set all of FIXBOOK_OIDC_ISSUER, FIXBOOK_OIDC_CLIENT_ID and FIXBOOK_OIDC_SECRET, or none.")
    # It is TLS that shows an identity to have come from the provider.
    if (parts := _address("FIXBOOK_OIDC_ISSUER", issuer)).scheme != "https" and _host(parts) not in LOOPBACK_HOSTS:
        raise Refusal("FIXBOOK_OIDC_ISSUER must start with https://.")
    issuer = issuer.rstrip("/")
    return [
        {
            # A subject means something only to its own issuer, so links do not outlast a change of issuer.
            "provider_id": f"oidc-1-{sha256(issuer.encode()).hexdigest()[:32]}",
            "name": "Single sign-on",
            "client_id": client_id,
            "secret": secret,
            "settings": {"server_url": issuer, "fetch_userinfo": False, "oauth_pkce_enabled": True},
        }
    ]


_apps = _provider(*(_env.str(f"FIXBOOK_OIDC_{name}", "") for name in ("ISSUER", "CLIENT_ID", "SECRET")))
SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": _apps, "SCOPE": ["openid"]}}
