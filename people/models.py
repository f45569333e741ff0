import hashlib
import secrets
from collections.abc import Iterable
from datetime import date
from functools import cached_property
from typing import Any

from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils import timezone
from django.utils.crypto import salted_hmac


class Role(models.TextChoices):
    OPERATOR = "operator", "Operator"
    DESK_HEAD = "desk-head", "Desk head"
    DESK_STAFF = "desk-staff", "Desk staff"
    COMPLIANCE = "compliance", "Compliance"
    AUDITOR = "auditor", "Auditor"
    SECRETARY = "secretary", "Secretary"
    MEMBER = "member", "Committee member"
    ADMIN = "admin", "Administrator"


ANY_ROLE = tuple(Role)
# The auditor only reads.
BUT_AUDITOR = tuple(role for role in Role if role != Role.AUDITOR)
# Those who take part in the benchmarks' work: the administrator only sets up.
PARTICIPANTS = tuple(role for role in BUT_AUDITOR if role != Role.ADMIN)
# Those who may see a value before it is published.
INSIDERS = (Role.OPERATOR, Role.DESK_HEAD, Role.COMPLIANCE, Role.AUDITOR)


def new_salt() -> str:
    return secrets.token_hex(16)


def salted_digest(salt: str, text: str) -> str:
    return hashlib.sha256(f"{salt}|{text}".encode()).hexdigest()


class User(AbstractUser):
    """Rights come from roles alone: being a superuser gives none."""

    salt = models.CharField(max_length=32, default=new_salt, editable=False)
    session_epoch = models.PositiveIntegerField(default=0, editable=False)
    # Who chose the password, and so knows it: its owner, an administrator, or no one for the command line.
    password_set_by = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="+")

    def __str__(self) -> str:
        return self.get_full_name() or self.username

    def end_sessions(self) -> None:
        """For good, once this is saved."""
        self.session_epoch += 1

    def _get_session_auth_hash(self, secret: str | None = None) -> str:
        return salted_hmac("session", f"{self.session_epoch}|{self.password}", secret, algorithm="sha256").hexdigest()

    @property
    def pseudonym(self) -> str:
        """How the log names this person. Without the salt it names no one."""
        return salted_digest(self.salt, self.username) if self.salt else self.username

    def forget_name(self) -> None:
        """The account is left with its pseudonym as its name, and no salt to try a guess with."""
        self.username, self.salt = self.pseudonym, ""

    def sealed(self) -> dict[str, Any]:
        details = salted_digest(self.salt, f"{self.first_name}|{self.last_name}|{self.email}")
        return {"user": self.pseudonym, "details": details, "active": self.is_active}

    @cached_property
    def current_grants(self) -> list["RoleGrant"]:
        """Read once for a request. Services ask `holds` instead, which reads afresh."""
        return list(self.grants.filter(in_force_on(timezone.now().date()))) if self.is_active else []

    def may(self, roles: Iterable[str], family_key: str | None = None) -> bool:
        """With no family, a role in any family will do."""
        return any(grant.role in roles and grant.covers(family_key) for grant in self.current_grants)

    def holds(self, roles: Iterable[str], family_key: str | None, on: date) -> bool:
        grants = self.grants.filter(in_force_on(on), role__in=roles, user__is_active=True)
        return any(grant.covers(family_key) for grant in grants)

    def in_families(self, roles: Iterable[str], field: str) -> models.Q:
        """Narrows records, by the field that has their family's key, to the families of these roles."""
        keys = {grant.family_key for grant in self.current_grants if grant.role in roles}
        return models.Q() if "" in keys else models.Q(**{f"{field}__in": keys})


def in_force_on(day: date) -> models.Q:
    """A dated appointment includes its first day and excludes its end, so one that ends today is over."""
    return models.Q(starts_on__lte=day) & (models.Q(ends_on=None) | models.Q(ends_on__gt=day))


class RoleGrant(models.Model):
    user = models.ForeignKey(User, models.PROTECT, related_name="grants")
    role = models.CharField(max_length=20, choices=Role)
    family_key = models.CharField(max_length=60, blank=True, help_text="Empty for every family.")
    starts_on = models.DateField()
    ends_on = models.DateField(null=True, blank=True)

    def __str__(self) -> str:
        return f"{self.user} as {self.get_role_display().lower()} for {self.family_key or 'every family'}"

    def is_in_force(self, day: date) -> bool:
        return self.starts_on <= day < (self.ends_on or date.max)

    def covers(self, family_key: str | None) -> bool:
        return family_key is None or self.family_key in ("", family_key)

    def sealed(self) -> dict[str, Any]:
        dates = {"starts_on": self.starts_on, "ends_on": self.ends_on}
        return {"user": self.user.pseudonym, "role": self.role, "family": self.family_key, **dates}
