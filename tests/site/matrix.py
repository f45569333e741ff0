"""Who may open each URL. A route that is missing here fails `test_access.py`."""

from django.urls import get_resolver, reverse
from django.utils import timezone

from audit.models import LogEntry
from backtests.models import Backtest
from benchmarks.models import Benchmark, MethodologyVersion, Notice
from distribution.models import Token, Vendor
from fixbook.demo.desks import DESK_KEY
from fixings.models import Delivery, DeskDay, Import, Publication, RefusedFile
from governance.administration.accounts import grant_role
from governance.administration.models import GrantProposal
from governance.changes.models import Change
from governance.models import Attachment, Case, Motion
from monitoring.kinds import KINDS
from monitoring.models import Alert
from people.models import Role, RoleGrant, User

NOBODY = set()
ADMIN, COMPLIANCE, OPERATOR = {"admin"}, {"compliance"}, {"operator"}
DESK = {"desk-head", "desk-staff"}
SEATED = {"secretary", "oc-chair", "igf-member"}
OFFICERS_OF_THE_OC = {"secretary", "oc-chair"}
DRAFTERS = {"operator", "desk-head", "compliance"}
INSIDERS = DRAFTERS | {"auditor"}
KEEPERS = {"compliance", "secretary"}
READERS = INSIDERS | DESK | SEATED
STAFF = READERS | ADMIN
NOT_THE_AUDITOR = STAFF - {"auditor"}
SIGNED_IN = STAFF | {"superuser"}  # who has no role
ANYONE = SIGNED_IN | {"anonymous"}

PAGES = {
    ("home", "health", "login", "benchmarks", "benchmark", "history-csv", "day", "notices", "methodology"): ANYONE,
    ("public-consultations", "consultation", "complain"): ANYONE,
    ("disclosures", "transparency", "calendar", "icalendar", "comparison", "statement", "public-policies"): ANYONE,
    ("notice", "notices-feed", "checkpoint", "checkpoint-keys", "proof", "receipt"): ANYONE,
    ("evidence-pack", "verifications"): INSIDERS,
    ("audit-export",): {"auditor", "compliance"},
    ("oversight-pack", "backtests", "new-backtest", "backtest", "changes:workbook"): READERS,
    ("distribution:overview", "distribution:vendor"): {"admin", "auditor", "compliance"},
    tuple(f"distribution:{name}" for name in ("add-token", "revoke-token", "add-vendor", "edit-vendor")): ADMIN,
    ("distribution:set-delay",): ADMIN,
    ("password", "enrol", "add-app", "add-passkey", "remove-factor", "renew-codes"): SIGNED_IN,
    ("oidc-link", "oidc-unlink"): SIGNED_IN,
    ("account_login",): ANYONE,
    ("oidc", "openid_connect_callback", "mfa_authenticate"): NOBODY,  # steps of signing in, which tests/access takes
    ("alerts", "alert"): INSIDERS | ADMIN,
    ("metrics",): NOBODY,  # it knows a token, not roles
    ("retention", "disposals:csv"): COMPLIANCE | {"auditor"},
    ("setup:proposal",): STAFF,
    ("setup:reset-factor",): ADMIN,
    ("logout", "admin:login"): NOBODY,  # one takes only a POST, and the other redirects
    ("board", "runs", "run", "value", "log", "log-entry", "inbox", "governance", "bodies", "body"): STAFF,
    ("inputs", "delivery", "refused-file", "refused-download"): INSIDERS,
    ("imports", "import", "mappings", "mapping", "mapping-file"): INSIDERS,
    ("upload", "add-import", "edit-mapping"): OPERATOR,
    ("screen", "screen-csv"): ANYONE,
    tuple(f"desk:{name}" for name in ("first", "screen", "panel", "tape", "journal", "clients", "staff")): INSIDERS
    | DESK,
    ("desk:file", "escalations:desk"): DESK,
    ("desk:preview",): NOBODY,  # it takes only a POST
    ("dashboard", "motions", "motion", "conflicts:items", "changes:edits", "changes:impact"): READERS,
    ("changes:benchmarks", "changes:parameters"): DRAFTERS,
    ("attachment",): COMPLIANCE,  # of a complaint
    ("setup:people", "setup:person", "setup:sources", "setup:calendars", "setup:policies"): STAFF,
    ("setup:add-person", "setup:edit-person", "setup:set-password", "setup:deactivate", "setup:reactivate"): ADMIN,
    ("setup:grant-role", "setup:end-grant", "setup:add-body", "setup:edit-body", "setup:appoint"): ADMIN,
    ("setup:add-source", "setup:edit-source", "setup:change-day", "setup:edit-policy"): ADMIN,
    ("admin:index", "admin:jsi18n", "admin:app_list"): STAFF,
}
# Who reads its list and its cases, who opens one, and one step of the demo's case with who takes that.
WORKFLOWS = {
    "meetings": (READERS, SEATED, "move", OFFICERS_OF_THE_OC),
    "actions": (READERS, None, "reassign", KEEPERS),
    "board-escalations": (READERS, SEATED, "withdraw", OFFICERS_OF_THE_OC),
    "terms": (READERS, SEATED, "edit", OFFICERS_OF_THE_OC),
    "changes": (READERS, DRAFTERS, "edit-text", DRAFTERS),
    "consultations": (READERS, DRAFTERS | KEEPERS, "withdraw", DRAFTERS | KEEPERS),
    "launches": (READERS, DRAFTERS | KEEPERS, "edit", DRAFTERS | KEEPERS),
    "cessations": (READERS, DRAFTERS | KEEPERS, "edit", DRAFTERS | KEEPERS),
    "reviews": (READERS, OPERATOR | KEEPERS, "put", OPERATOR | KEEPERS),
    "errors": (READERS, NOT_THE_AUDITOR - ADMIN, "propose", {"operator", "desk-head"}),
    "escalations": (READERS, DESK, "withdraw", DESK),
    "disruptions": (READERS, DRAFTERS, "resume", DRAFTERS),
    "complaints": (COMPLIANCE, NOT_THE_AUDITOR, "appoint", COMPLIANCE),
    "reports": (COMPLIANCE, NOT_THE_AUDITOR, "conclude", COMPLIANCE),
    "conflicts": (READERS, NOT_THE_AUDITOR, "review", COMPLIANCE),
    "audits": (READERS, KEEPERS, "add-finding", KEEPERS),
    "third-parties": (READERS, KEEPERS, "review", KEEPERS),
    "policies": (READERS, KEEPERS, "add-version", KEEPERS),
    "legal-holds": (COMPLIANCE | {"auditor"}, COMPLIANCE, "propose-lifting", COMPLIANCE),
    "disposals": (COMPLIANCE | {"auditor"}, COMPLIANCE, "withdraw", COMPLIANCE),
}
IN_ADMIN = {Benchmark: STAFF, MethodologyVersion: STAFF, Publication: STAFF, Change: READERS, Motion: READERS}


def routes(resolver=None, prefix=""):
    """Each route's name, with the names of its arguments. The API knows tokens, not roles, and has its own tests."""
    for each in (resolver or get_resolver()).url_patterns:
        if getattr(each, "namespace", "") == "api-v1":
            continue
        if hasattr(each, "url_patterns"):
            yield from routes(each, f"{prefix}{each.namespace}:" if each.namespace else prefix)
        else:
            yield f"{prefix}{each.name or each.pattern}", list(each.pattern.regex.groupindex)


def proposal():
    """The demo has none."""
    auditor, admin = (User.objects.get(username=name) for name in ("auditor", "admin"))
    now = timezone.now()
    return GrantProposal.objects.first() or grant_role(auditor, Role.COMPLIANCE, "", now.date(), admin, now)


def alert():
    return Alert.objects.get_or_create(code=next(iter(KINDS)), key="any", defaults={"opened_at": timezone.now()})[0]


def matrix():
    """By each route's name: a path in the demo, and who gets that page."""
    value = Publication.objects.filter(revision=2).first()
    run = {"key": value.benchmark.key, "day": value.fixing_date, "revision": 2, "tenor": value.tenor}
    usual = run | {
        "family": "tick",
        "number": Delivery.objects.first().pk,
        "username": "operator",
        "app_label": "benchmarks",
    }
    usual |= {"claim": RefusedFile.objects.get().claim, "position": LogEntry.objects.latest("pk").pk}
    usual |= {"token": Attachment.objects.get(case__kind="complaints").token}
    reference = {case.kind: case.reference for case in Case.objects.order_by("pk")}
    special = {
        "methodology": {"number": "1.0", "family": "waterfall"},
        "comparison": {"number": "2.1", "other": "sp-1.1", "family": "desk"},
        "notice": {"number": Notice.objects.first().pk},
        "distribution:revoke-token": {"number": Token.objects.first().pk},
        "distribution:set-delay": {"key": "tick"},
        "consultation": {"reference": reference["consultations"]},
        "motion": {"reference": Motion.objects.filter(outcome="").first().reference},
        "changes:parameters": {"key": "eur-swap-index"},
        "setup:end-grant": {"number": RoleGrant.objects.first().pk},
        "setup:edit-source": {"key": "venue-a"},
        "setup:edit-policy": {"key": "tick"},
    } | {name: {"key": "oc"} for name in ("body", "setup:edit-body", "setup:appoint")}
    special |= {name: {"key": "venue-e", "number": 1} for name in ("mapping", "mapping-file", "edit-mapping")}
    special["backtest"] = {"number": Backtest.objects.first().pk}
    special["setup:proposal"] = {"number": proposal().pk}
    special["alert"] = {"number": alert().pk}
    special["import"] = {"number": Import.objects.get().pk}
    special |= {f"distribution:{name}": {"number": Vendor.objects.first().pk} for name in ("vendor", "edit-vendor")}
    desk = {"key": DESK_KEY, "day": DeskDay.objects.filter(benchmark__key=DESK_KEY).latest("fixing_date").fixing_date}
    special |= {name: desk for name, _ in routes() if name.startswith(("desk:", "screen"))}
    allowed = {name: who for names, who in PAGES.items() for name in names}
    for slug, (readers, openers, step, takers) in WORKFLOWS.items():
        allowed |= {f"{slug}:list": readers, f"{slug}:case": readers, f"{slug}:step": takers}
        allowed |= {f"{slug}:new": openers} if openers else {}
        special[f"{slug}:step"] = {"name": step}
    for model, readers in IN_ADMIN.items():
        for page in ("changelist", "change", "add", "delete"):
            name = f"admin:{model._meta.app_label}_{model._meta.model_name}_{page}"
            allowed[name] = NOBODY if page in ("add", "delete") else readers
            special[name] = {"object_id": model.objects.first().pk}

    def path(name, arguments):
        given = usual | {"reference": reference.get(name.partition(":")[0])} | special.get(name, {})
        return reverse(name, kwargs={each: given[each] for each in arguments})

    arguments = dict(routes())
    return {name: (path(name, arguments[name]), who) for name, who in allowed.items()}
