from collections.abc import Iterator

from allauth.mfa.adapter import get_adapter
from allauth.mfa.models import Authenticator
from django.apps import apps
from django.conf import settings
from django.core.checks import run_checks
from django.utils import timezone

from benchmarks.models import Family
from calculations.explanations import counted
from monitoring.doctor.findings import Finding, failed, ok, warning
from monitoring.kinds import KINDS
from people.models import RoleGrant, in_force_on


def settings_found() -> Iterator[Finding]:
    messages = [each for each in run_checks(include_deployment_checks=True) if not each.is_silenced()]
    for message in messages:
        if message.is_serious():
            yield failed(f"{message.id}: {message.msg}", message.hint or "Run `fixbook check --deploy`.")
    if codes := sorted(str(each.id) for each in messages if not each.is_serious()):
        yield warning(f"Django's deployment checks warn: {', '.join(codes)}.", "`fixbook check --deploy` explains.")
    elif not messages:
        yield ok("Django's deployment checks pass.")
    if not settings.SITE_URL.startswith("https://"):
        yield warning("The site is served over plain HTTP.", "Behind a TLS proxy, set FIXBOOK_URL to its address.")
    if not settings.METRICS_TOKEN:
        yield warning("The metrics are off.", "Set FIXBOOK_METRICS_TOKEN: nothing else reports a lost database.")


def second_factors() -> Iterator[Finding]:
    if not apps.get_model("fixbook", "Demo").objects.exists():
        seeds = Authenticator.objects.filter(type=Authenticator.Type.RECOVERY_CODES).values_list("data", flat=True)
        if unread := sum(get_adapter().read(each["seed"]) is None for each in seeds):
            yield failed(
                f"This keys/web-secret cannot read the second factors of {counted(unread, 'account')}.",
                "Copy it from another machine or a backup. If it is lost, run `fixbook reset-factor` for each.",
            )
        else:
            yield ok("Signing in needs a second factor.")
        return
    finding = failed if settings.SITE_URL.startswith("https://") else warning
    yield finding("This is a demo, so signing in needs no second factor.", "For real use, start with `fixbook init`.")


def recipients() -> Iterator[Finding]:
    in_force = RoleGrant.objects.filter(in_force_on(timezone.now().date()), user__is_active=True)
    grants, families = list(in_force.exclude(user__email="")), list(Family.objects.values_list("key", flat=True))
    unheard = [
        kind.code
        for kind in KINDS.values()
        if not all(
            any(grant.role in kind.roles and grant.covers(key or None) for grant in grants) for key in families or [""]
        )
    ]
    if unheard:
        which = "any alert" if len(unheard) == len(KINDS) else ", ".join(unheard)
        yield warning(
            f"In some family, no one would be mailed {which}.",
            "Give an operator, compliance and an administrator an e-mail address.",
        )
    else:
        yield ok("Each alert reaches someone in every family.")
