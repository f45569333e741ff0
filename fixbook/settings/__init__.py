"""Settings come from the environment; docs/commands.md lists the variables."""

from pathlib import Path

import environ

from calculations.errors import Refusal
from fixbook.home_folder import home_folder, secret_key
from fixbook.settings.access import *  # noqa: F403
from fixbook.settings.logs import *  # noqa: F403
from fixbook.settings.records import *  # noqa: F403

_env = environ.Env()
_PACKAGE = Path(__file__).resolve().parents[1]

FIXBOOK_HOME = home_folder()
DROP_FOLDER = FIXBOOK_HOME / "drop"
REDIS_URL = _env.str("REDIS_URL", "")
TICK_SECONDS = 2
CHORE_SECONDS = 30
MAXIMUM_ATTACHMENT_BYTES = 10 * 2**20
MAXIMUM_FORM_BYTES = 52 * 2**20
LARGE_UPLOAD_PATHS = {"/fixings/input/upload/", "/backtests/new/"}
DATA_UPLOAD_MAX_NUMBER_FILES = 500

ADMINISTRATOR = _env.str("FIXBOOK_ADMINISTRATOR", "The administrator")
LOG_NAME = _env.str("FIXBOOK_LOG_NAME", "")
DEFAULT_FROM_EMAIL = _env.str("FIXBOOK_MAIL_FROM", "fixbook@localhost")
EMAIL_BACKEND, EMAIL_FILE_PATH = "django.core.mail.backends.filebased.EmailBackend", FIXBOOK_HOME / "mail"
EMAIL_TIMEOUT = 20
if _url := _env.str("EMAIL_URL", ""):
    if not _url.startswith(("smtp://", "smtp+tls://", "smtp+ssl://")):
        raise Refusal("EMAIL_URL must start with smtp://, smtp+tls:// or smtp+ssl://. Leave it unset to write files.")
    globals().update(_env.email_url("EMAIL_URL"))

SECRET_KEY = secret_key(FIXBOOK_HOME)
DEBUG = False

if REDIS_URL and not REDIS_URL.startswith(("redis://", "rediss://")):
    raise Refusal("REDIS_URL must start with redis:// or rediss://. Leave it unset to run without Redis.")

INSTALLED_APPS = [
    "fixbook.access",  # before django.contrib.auth, whose changepassword it replaces
    "django.contrib.admin.apps.SimpleAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "django_filters",
    "django_htmx",
    "django_tables2",
    "ninja",
    "simple_history",
    "people",
    "pages",
    "outbox",
    "audit",
    "marketdata",
    "benchmarks",
    "fixings",
    "backtests",
    "governance",
    "governance.action_items",
    "governance.meetings",
    "governance.board_escalations",
    "governance.changes",
    "governance.consultations",
    "governance.launches",
    "governance.cessations",
    "governance.reviews",
    "governance.errors",
    "governance.escalations",
    "governance.disruptions",
    "governance.complaints",
    "governance.reports",
    "governance.registers",
    "governance.administration",
    "disclosures",
    "evidence",
    "distribution",
    "retention",
    "monitoring",
    "fixbook",
]
MIDDLEWARE = [
    "monitoring.events.log_requests",  # outermost, so that it sees the requests that others refuse
    "fixbook.access.transport.transport",
    "django.middleware.security.SecurityMiddleware",
    "csp.middleware.CSPMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "fixbook.access.sessions.admit",
    "distribution.middleware.api_refusals",
    "pages.limits.limit_size",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "marketdata.middleware.StorageOutage",
]
ROOT_URLCONF = "fixbook.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # A wheel carries the templates inside the package; a checkout has them beside it.
        "DIRS": [next(path for path in (_PACKAGE / "site_templates", _PACKAGE.parent / "templates") if path.is_dir())],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["pages.tags"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "fixbook.navigation.frame",
            ],
        },
    }
]
FORM_RENDERER = "pages.forms.Renderer"
DJANGO_TABLES2_TEMPLATE = "pages/table.html"

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True

LANGUAGE_CODE = "en-gb"
USE_I18N = False
TIME_ZONE = "UTC"
USE_TZ = True
FORMAT_MODULE_PATH = "pages.formats"
