"""Passwords, second factors and single sign-on. With `by` None it is the command line."""

from collections.abc import Callable
from datetime import datetime

from allauth.mfa.models import Authenticator
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.socialaccount.models import SocialAccount
from django.db.models import QuerySet

from audit import log
from calculations.errors import Refusal, required
from governance.administration import actions, first_set_up
from governance.administration.guards import require_admin, require_another
from governance.administration.proposals import open_proposals
from outbox.mail import queue_mail
from people.models import User
from people.roles import NotPermitted


def factors_of(user: User) -> QuerySet:
    factors: QuerySet = Authenticator.objects.filter(user=user).exclude(type=Authenticator.Type.RECOVERY_CODES)
    return factors.order_by("pk")


def warn(address: str, news: str, by: User | None, at: datetime) -> None:
    """Whoever changes how an account signs in may be able to act as its owner, so the owner is told."""
    if address:
        text = f"{by or 'The command line'} {news}. If you did not ask for that, tell compliance.\n"
        queue_mail(address, "Fixbook: your account has changed", text, at)


def _needs_guarding(user: User, by: User | None, at: datetime) -> bool:
    """Or one administrator could sign in as the second person, or as one who is about to be confirmed."""
    approves = first_set_up.can_approve(user, at.date()) or open_proposals().filter(user=user).exists()
    return by is not None and approves and first_set_up.is_over()


def set_password(user: User, *, hashed: str, reason: str, by: User | None, at: datetime) -> None:
    """It ends the account's sessions."""
    with log.changing():
        require_admin(by, at, "set a password")
        require_another(user, by, "sets their own password without giving the old")
        user.refresh_from_db()
        if _needs_guarding(user, by, at) and user.password_set_by != by and not factors_of(user).exists():
            raise NotPermitted(
                f"{user} can approve and has no second factor, so whoever set the password could sign in as them. "
                "It can be set on the server, with `fixbook changepassword`."
            )
        user.password, user.password_set_by = hashed, by
        user.save()
        log.record(actions.PASSWORD_SET, user, by, at, required(reason))
        warn(user.email, "has set a new password for your account", by, at)


def reset_factors(user: User, *, reason: str, by: User | None, at: datetime) -> None:
    """With the recovery codes, the link to single sign-on and the sessions. They enrol again as they next sign in."""
    with log.changing():
        require_admin(by, at, "reset a second factor")
        require_another(user, by, "resets their own second factor")
        user.refresh_from_db()
        if not factors_of(user).exists():
            raise Refusal(f"{user} has no second factor.")
        if _needs_guarding(user, by, at) and user.password_set_by == by:
            raise NotPermitted(
                f"{user} can approve and still has the password that you set, so you could sign in as them. "
                "Another administrator can reset it, and so can `fixbook reset-factor` on the server."
            )
        if _needs_guarding(user, by, at) and user.password_set_by is None:
            raise NotPermitted(
                f"{user} can approve and still has a password that was set on the server. If you know it, you could "
                "sign in as them. `fixbook reset-factor` on the server can reset it."
            )
        Authenticator.objects.filter(user=user).delete()
        SocialAccount.objects.filter(user=user).delete()
        user.end_sessions()
        user.save()
        log.record(actions.FACTORS_RESET, user, by, at, required(reason))
        warn(user.email, "has reset the second factor of your account", by, at)


def _require_unchanged(user: User) -> None:
    """A request that began before a reset, or before someone else enrolled, must not finish after it."""
    before = user.get_session_auth_hash()
    user.refresh_from_db()
    if user.get_session_auth_hash() != before:
        raise Refusal("Your account has changed meanwhile. Sign in again.")


def change_password(user: User, *, hashed: str, at: datetime) -> None:
    with log.changing():
        _require_unchanged(user)
        user.password, user.password_set_by = hashed, user
        user.save()
        log.record(actions.PASSWORD_CHANGED, user, user, at)
        warn(user.email, "has changed the password of your account", user, at)


def add_factor(user: User, kind: str, store: Callable[[], object], at: datetime) -> list[str]:
    """`store` saves the factor, which has been proved. Gives the recovery codes that come with the first."""
    with log.changing():
        _require_unchanged(user)
        if kind == Authenticator.Type.TOTP and factors_of(user).filter(type=kind).exists():
            raise Refusal("You already have an authenticator app.")
        codes: list[str] = []
        if not factors_of(user).exists():
            codes = RecoveryCodes.activate(user).generate_codes()
            user.end_sessions()  # any other was opened with the password alone
            user.save()
        store()
        log.record(actions.FACTOR_ADDED, user, user, at, facts={"kind": str(kind)})
        warn(user.email, "has added a second factor to your account", user, at)
        first_set_up.end_if_there_are_two(user, at)
    return codes


def remove_factor(user: User, number: int, at: datetime) -> None:
    with log.changing():
        _require_unchanged(user)
        if (factor := factors_of(user).filter(pk=number).first()) is None:
            raise Refusal("You have no such second factor.")
        if factors_of(user).count() == 1:
            raise Refusal("That is your only second factor. Add another first.")
        factor.delete()
        user.end_sessions()  # one may be on the device that was lost
        user.save()
        log.record(actions.FACTOR_REMOVED, user, user, at, facts={"kind": factor.type})
        warn(user.email, "has removed a second factor from your account", user, at)


def renew_codes(user: User, at: datetime) -> list[str]:
    with log.changing():
        _require_unchanged(user)
        if not factors_of(user).exists():
            raise Refusal("Recovery codes come with a second factor. Add one first.")
        Authenticator.objects.filter(user=user, type=Authenticator.Type.RECOVERY_CODES).delete()
        log.record(actions.CODES_RENEWED, user, user, at)
        warn(user.email, "has renewed the recovery codes of your account", user, at)
        return list(RecoveryCodes.activate(user).generate_codes())


def link_identity(user: User, provider: str, subject: str, at: datetime) -> None:
    with log.changing():
        _require_unchanged(user)
        if SocialAccount.objects.filter(provider=provider, uid=subject).exists():
            raise Refusal("That identity is already linked to an account.")
        SocialAccount.objects.filter(user=user).delete()
        SocialAccount.objects.create(user=user, provider=provider, uid=subject)
        log.record(actions.IDENTITY_LINKED, user, user, at)
        warn(user.email, "has linked your account to single sign-on", user, at)


def unlink_identity(user: User, at: datetime) -> None:
    with log.changing():
        _require_unchanged(user)
        if not SocialAccount.objects.filter(user=user).delete()[0]:
            raise Refusal("Your account is not linked to single sign-on.")
        log.record(actions.IDENTITY_UNLINKED, user, user, at)
        warn(user.email, "has unlinked your account from single sign-on", user, at)
