"""What the API's operations share: who is asking, what they name, and paging."""

from collections.abc import Callable, Sequence
from datetime import date, datetime
from typing import Annotated, Any, Generic, TypeVar

from django.conf import settings
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from ninja import Field, Schema
from ninja.errors import HttpError
from ninja.security import HttpBearer
from pydantic import AfterValidator, AwareDatetime

from benchmarks.audience import Audience
from benchmarks.models import Benchmark
from benchmarks.rulebook import Rulebook
from calculations.calendars import FIRST_DATE, LAST_DATE
from calculations.tenors import parse_tenor
from distribution.models import Token
from distribution.tokens import token_for
from pages.limits import CallsAMinute
from pages.slicing import slice_of

T = TypeVar("T")


def _in_calendars(value: Any) -> Any:
    if not FIRST_DATE <= (value.date() if isinstance(value, datetime) else value) <= LAST_DATE:
        raise ValueError(f"must be from {FIRST_DATE} to {LAST_DATE}")
    return value


Key = Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9._-]*$", max_length=60, examples=["eur-euribor-1100"])]
Tenor = Annotated[str, Field(max_length=20, examples=["10Y"]), AfterValidator(parse_tenor)]
Day = Annotated[date, AfterValidator(_in_calendars)]
Moment = Annotated[AwareDatetime, AfterValidator(_in_calendars)]


class Problem(Schema):
    detail: str


REFUSALS: dict[int, Any] = dict.fromkeys((400, 401, 403, 404, 422, 429, 503), Problem)
_anonymous = CallsAMinute()


def _count_anonymous(request: HttpRequest) -> None:
    _anonymous.count(request, settings.API_CALLS_A_MINUTE, timezone.now())


class Bearer(HttpBearer):
    def __call__(self, request: HttpRequest) -> Token:
        """A token that no longer works is refused, so that its holder does not take delayed values for live ones."""
        scheme, _, text = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() == "bearer" and (token := self.authenticate(request, text.strip())):
            return token
        _count_anonymous(request)
        raise HttpError(401, "Give a token as `Authorization: Bearer TOKEN`. It must not have expired or been revoked.")

    def authenticate(self, request: HttpRequest, token: str) -> Token | None:
        return token_for(token, timezone.now())


def _no_token(request: HttpRequest) -> bool:
    if "Authorization" in request.headers:
        return False
    _count_anonymous(request)
    return True


ANYONE = [_no_token, Bearer()]


def audience_of(request: HttpRequest) -> Audience:
    token = getattr(request, "auth", None)
    is_licensed = isinstance(token, Token) and Token.Scope.LIVE in token.scopes
    return Audience(timezone.now(), frozenset([token.family_key] if token and is_licensed else []))


def find(key: str) -> tuple[Rulebook, Benchmark]:
    rulebook = Rulebook(key)
    if key not in rulebook.benchmarks:
        raise HttpError(404, f"There is no benchmark {key}.")
    return rulebook, rulebook.benchmarks[key]


class Paging(Schema):
    limit: int = Field(100, ge=1, le=1000)
    offset: int = Field(0, ge=0, le=10**9)


class Page(Schema, Generic[T]):
    count: int
    next: str | None = Field(description="The path of the next page, if there is one.")
    items: list[T]


def page_of(
    request: HttpRequest, records: QuerySet[Any] | Sequence[Any], paging: Paging, shown: Callable[[Any], Any]
) -> dict[str, Any]:
    count, end = records.count() if isinstance(records, QuerySet) else len(records), paging.offset + paging.limit
    query = request.GET.copy()
    query["offset"] = str(end)
    following = f"{request.path}?{query.urlencode()}" if end < count else None
    items = slice_of(records, paging.offset, end) if isinstance(records, QuerySet) else records[paging.offset : end]
    return {"count": count, "next": following, "items": [shown(each) for each in items]}
