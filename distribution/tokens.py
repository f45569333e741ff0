"""Tokens for the API, and the delay that a licensed one is spared. With `by` None it is the command line."""

import secrets
from collections.abc import Collection
from datetime import datetime, timedelta

from django.db.models import Q

from audit import log
from audit.canonical import sha256
from audit.models import LogEntry
from benchmarks.models import Family
from calculations.errors import Refusal, required
from distribution import actions
from distribution.models import IN_USE, Token
from fixings.desk.people import DESK
from governance.administration.guards import require_admin
from marketdata.models import Source
from outbox.mail import queue_mail
from people.models import User

LONGEST_LIFE_DAYS, LONGEST_DELAY_MINUTES = 731, 7 * 24 * 60
_PREFIX = "fixbook_"


def require_family(key: str) -> None:
    if key and not Family.objects.filter(key=key).exists():
        raise Refusal(
            f"There is no family {key}. The families are: {', '.join(Family.objects.values_list('key', flat=True))}."
        )


def issue_token(
    *,
    name: str,
    scopes: Collection[str],
    family_key: str = "",
    source: Source | None = None,
    person: User | None = None,
    days: int,
    by: User | None,
    at: datetime,
) -> str:
    """Gives the token itself, which cannot be had again."""
    with log.changing():
        require_admin(by, at, "issue a token")
        require_family(family_key)
        if not scopes or not 0 < days <= LONGEST_LIFE_DAYS or len(name) > 100:
            raise Refusal(
                f"A token has a name of up to 100 characters, a scope, and from 1 to {LONGEST_LIFE_DAYS} days."
            )
        if (Token.Scope.INPUT in scopes) != bool(source) or (Token.Scope.DESK in scopes) != bool(person):
            raise Refusal(
                "A token for market data names its source, and one for desk events its person. No other does."
            )
        if person and not person.holds(DESK, family_key or None, at.date()):
            raise Refusal(f"{person} is not of a desk.")
        text = _PREFIX + secrets.token_urlsafe(32)
        token = Token(
            name=required(name, "a name"),
            digest=sha256(text.encode()),
            family_key=family_key,
            source=source,
            person=person,
        )
        token.scopes, token.issued_at, token.expires_at = (
            sorted({Token.Scope(each).value for each in scopes}),
            at,
            at + timedelta(days=days),
        )
        token.save()
        log.record(actions.TOKEN_ISSUED, token, by, at, facts={"scopes": token.scopes, "expires_at": token.expires_at})
        if person and person.email:  # whoever holds it can enter events in their name
            news = f"{by or 'The command line'} has issued a token that enters desk events in your name: {token}."
            queue_mail(
                person.email,
                "Fixbook: a token acts for you",
                f"{news} If you did not ask for that, tell compliance.\n",
                at,
            )
    return text


def revoke_token(token: Token, *, reason: str, by: User | None, at: datetime) -> None:
    with log.changing():
        require_admin(by, at, "revoke a token")
        token.refresh_from_db()
        if token.revoked_at:
            raise Refusal("It has already been revoked.")
        token.revoked_at = at
        token.save()
        log.record(actions.TOKEN_REVOKED, token, by, at, required(reason))


def revoke_those_of(leaver: User, by: User | None, at: datetime) -> None:
    """Those that act as the leaver, and those that the leaver issued and so has seen."""
    issued = LogEntry.objects.filter(action=actions.TOKEN_ISSUED.code, actor=leaver).values_list("subject", flat=True)
    theirs = Q(person=leaver) | Q(pk__in=[subject.partition(":")[2] for subject in issued])
    for token in Token.objects.filter(theirs, revoked_at=None, expires_at__gt=at):
        revoke_token(token, reason=f"The account of {leaver} was deactivated.", by=by, at=at)


def token_for(text: str, at: datetime) -> Token | None:
    token = (
        Token.objects.select_related("source", "person").filter(digest=sha256(text.encode(errors="replace"))).first()
    )
    return (
        token if token and token.state_at(at) == IN_USE and (token.person is None or token.person.is_active) else None
    )


def set_delay(family: Family, *, minutes: int, reason: str, by: User, at: datetime) -> None:
    """It applies to what is published from now on, and to every screen."""
    with log.changing():
        require_admin(by, at, "delay a family's public values")
        if not 0 <= minutes <= LONGEST_DELAY_MINUTES:
            raise Refusal(f"A delay is from 0 to {LONGEST_DELAY_MINUTES:,} minutes.")
        family.refresh_from_db()
        family.public_delay_minutes = minutes
        family.save()
        log.record(actions.DELAY_SET, family, by, at, required(reason), facts={"minutes": minutes})
