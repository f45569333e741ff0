"""Sending the same thing twice stores it once, so a client that gets no answer simply sends it again."""

import csv
import io
from typing import Annotated, Any

from django.http import HttpRequest
from ninja import Field, Query, Router, Schema, Status
from ninja.errors import HttpError
from pydantic import ConfigDict

from calculations.engines.desk.events import LAYOUT as DESK_EVENTS
from distribution.api.common import REFUSALS, Bearer, Key, find
from distribution.models import Token
from fixings import clock
from fixings.deliveries import Sender, layout_of, receive
from fixings.desk.people import require_nominated
from fixings.models import Delivery
from marketdata.reading import Hints
from marketdata.reading.hints import instruments_in
from marketdata.simulator import SIMULATED_PREFIX
from pages.cells import cell_text

router = Router(auth=Bearer(), tags=["Submitting"])
Short = Annotated[str, Field(max_length=200)]
MOST_EVENTS = 1000


class StoredOut(Schema):
    sha256: str
    read: int = Field(description="The file's rows.")
    disregarded: dict[str, int] = Field(description="How many of those were not stored, for each reason.")
    rows: int = Field(description="The quotes, ticks, yields or events that were stored.")
    days: dict[str, int] = Field(description="For each fixing date, how many rows fall in its window.")
    late_for: list[str]
    message: str


_ANSWERS = {200: StoredOut, 201: StoredOut, **REFUSALS}


def _submit(
    request: HttpRequest, key: str, scope: Token.Scope, name: str, content: bytes, hints: Hints
) -> Status[dict[str, Any]]:
    token, now = vars(request)["auth"], clock.now()
    rulebook, benchmark = find(key)
    if scope not in token.scopes or token.family_key not in ("", benchmark.family_key):
        raise HttpError(403, f"This token does not have the scope '{scope}' for {key}.")
    is_desk = scope == Token.Scope.DESK
    if (layout_of(rulebook, benchmark, now.date()) == DESK_EVENTS) != is_desk:
        raise HttpError(422, f"{key} takes {'no' if is_desk else 'only'} desk events.")
    sender, by = Sender(str(token), None if is_desk else token.source.key), token.person if is_desk else None
    if by:
        require_nominated(by, benchmark.family_key, now, "submit desk events")
    (receipt,) = receive(rulebook, benchmark, [(name, content)], Delivery.Channel.API, by, now, hints, sender)
    stored = receipt.delivery.stored
    answer = {"read": stored.rows, "disregarded": {}} | receipt.delivery.account | vars(receipt.delivery)
    answer |= {"sha256": stored.digest, "rows": stored.rows, "message": str(receipt)}
    return Status(201 if receipt.is_new else 200, answer)


_CSV = {"schema": {"type": "string"}, "example": "timestamp,tenor,mid\n2026-03-17T09:58:00Z,10Y,2.5\n"}
_BODIES = {"text/csv": _CSV, "application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}


class InputOptions(Schema):
    """As those of `fixbook ingest`."""

    name: Short = "api.csv"
    tenor: Short | None = None
    timezone: Short | None = None
    instrument: list[Short] = Field([], max_length=200, description="CODE=TENOR, for each that is wanted.")
    decimal_mark: Short | None = None
    date_order: Short | None = None
    price_unit: Short | None = None
    size_unit: Short | None = None
    zero: Short | None = None
    part: Short | None = None
    currency: Short | None = None


@router.post(
    "/benchmarks/{key}/input", response=_ANSWERS, openapi_extra={"requestBody": {"required": True, "content": _BODIES}}
)
def submit_input(request: HttpRequest, key: Key, options: Query[InputOptions]) -> Status[dict[str, Any]]:
    """The body is a file of the token's own source, in any form. 201 if it is new, or else 200."""
    given = options.model_dump()
    name, instruments = given.pop("name"), instruments_in(given.pop("instrument"))
    if name.rpartition("/")[2].startswith(SIMULATED_PREFIX):
        raise HttpError(422, f"A name that starts with '{SIMULATED_PREFIX}' would mark the day's values as simulated.")
    source = vars(request)["auth"].source
    hints = Hints(source and source.key, instruments=instruments, **given)
    return _submit(request, key, Token.Scope.INPUT, name, request.read(), hints)


class DeskEventIn(Schema):
    """The columns of a file of desk events, each as text."""

    model_config = ConfigDict(extra="forbid")

    timestamp: Short
    event: Short
    id: Short
    tenor: Short = ""
    side: Short = ""
    price: Short = ""
    size: Short = ""
    client: Short = ""
    counterparty: Short = ""
    channel: Short = ""
    against: Short = ""
    instrument: Short = ""
    declined: Short = ""
    restricted: bool = False
    confirmed: bool = False


class DeskEventsIn(Schema):
    events: list[DeskEventIn] = Field(min_length=1, max_length=MOST_EVENTS)


@router.post("/benchmarks/{key}/events", response=_ANSWERS)
def submit_events(request: HttpRequest, key: Key, body: DeskEventsIn) -> Status[dict[str, Any]]:
    """All are taken, or none. One that was sent before is skipped. In a refusal the first event is row 2."""
    text = io.StringIO()
    rows = ([cell_text(cell) for cell in each.model_dump().values()] for each in body.events)
    csv.writer(text).writerows([list(DeskEventIn.model_fields), *rows])
    return _submit(request, key, Token.Scope.DESK, "events.csv", text.getvalue().encode(errors="replace"), Hints())
