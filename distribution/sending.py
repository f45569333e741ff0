"""Sends what is due to each vendor, signed in the manner of Standard Webhooks, and records each attempt."""

import hmac
import logging
import socket
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from pathlib import Path
from threading import Event, Timer
from urllib.parse import urlsplit

from django.conf import settings
from django.core.files.base import ContentFile
from django.db.models import Min

from audit.canonical import sha256
from distribution.messages import message_of
from distribution.models import Attempt, Dispatch, Vendor
from distribution.vendors import secret_of
from fixings.clock import Clock
from marketdata.storage import WholeFileStorage
from outbox.queueing import claim

_FIRST_WAIT, _LONGEST_TURN = timedelta(seconds=15), timedelta(seconds=10)
_TIMEOUT_SECONDS, _AT_ONCE = 5, 100
_logger = logging.getLogger(__name__)


def send_due(clock: Clock) -> None:
    """A vendor's messages go in order, and wait behind one that has failed. No vendor can hold a worker for long."""
    started = clock()
    due = Dispatch.objects.filter(next_attempt_at__lte=started, vendor__active=True)
    for pk, _ in due.values_list("vendor").annotate(first=Min("next_attempt_at")).order_by("first"):
        waiting = Dispatch.objects.filter(vendor=pk, next_attempt_at__isnull=False).exclude(
            attempts=0, next_attempt_at__gt=started
        )
        for dispatch in waiting.select_related("vendor", "entry").order_by("pk")[:_AT_ONCE]:
            if clock() - started > _LONGEST_TURN:
                return
            is_due = dispatch.next_attempt_at and dispatch.next_attempt_at <= started
            if not (is_due and claim(dispatch, _FIRST_WAIT, clock()) and _attempt(dispatch, clock())):
                break


def signed_headers(vendor: Vendor, name: str, content: bytes, at: datetime) -> dict[str, str]:
    seconds = str(int(at.timestamp()))
    signature = hmac.digest(secret_of(vendor), f"{name}.{seconds}.".encode() + content, "sha256")
    return {
        "webhook-id": name,
        "webhook-timestamp": seconds,
        "webhook-signature": f"v1,{b64encode(signature).decode()}",
    }


def _attempt(dispatch: Dispatch, at: datetime) -> bool:
    vendor, message = dispatch.vendor, message_of(dispatch.entry)
    is_webhook = vendor.channel == Vendor.Channel.WEBHOOK
    content = message.json if is_webhook else message.csv
    headers = signed_headers(vendor, f"entry-{dispatch.entry_id}", content, at)
    try:
        delivered, outcome = (
            _post(vendor.address, content, headers)
            if is_webhook
            else _write(vendor.address, message.name, content, headers)
        )
    except (OSError, HTTPException, ValueError) as error:
        # The error's own text may quote the address, or the vendor's answer.
        delivered, outcome = False, (isinstance(error, OSError) and error.strerror) or type(error).__name__
    Attempt.objects.create(dispatch=dispatch, at=at, delivered=delivered, outcome=outcome[:100], digest=sha256(content))
    result = {"sent_at": at, "next_attempt_at": None, "fault": ""} if delivered else {"fault": outcome[:100]}
    Dispatch.objects.filter(pk=dispatch.pk).update(**result)
    if not delivered:
        _logger.warning("A message for vendor %s was not delivered (%s), and will be tried again", vendor.pk, outcome)
    return delivered


def _post(address: str, content: bytes, headers: dict[str, str]) -> tuple[bool, str]:
    """It follows no redirect and reads no body, so it goes only where the administrator said."""
    parts = urlsplit(address)
    connection = (HTTPSConnection if parts.scheme == "https" else HTTPConnection)(
        parts.netloc, timeout=_TIMEOUT_SECONDS
    )
    try:
        path = (parts.path or "/") + f"?{parts.query}" * bool(parts.query)
        connection.connect()
        with _cut_off_in(_TIMEOUT_SECONDS, connection.sock):
            connection.request("POST", path, content, headers | {"Content-Type": "application/json"})
            status = connection.getresponse().status
    finally:
        connection.close()
    return 200 <= status < 300, f"Answered {status}"


@contextmanager
def _cut_off_in(seconds: float, connected: socket.socket) -> Iterator[None]:
    """A socket's own timeout starts again with each byte, so an answer that trickles in would never reach it."""
    late = Event()

    def cut_off() -> None:
        late.set()
        with suppress(OSError):
            socket.socket.shutdown(connected, socket.SHUT_RDWR)  # beneath TLS, whose state is the other thread's

    timer = Timer(seconds, cut_off)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        if late.is_set():
            raise TimeoutError


def _write(folder: str, name: str, content: bytes, headers: dict[str, str]) -> tuple[bool, str]:
    """The signature first, so that whoever sees the file can check it."""
    storage = WholeFileStorage(Path(settings.FIXBOOK_HOME) / "out" / folder)
    storage.save(
        f"{name}.sig", ContentFile("".join(f"{header}: {text}\n" for header, text in headers.items()).encode())
    )
    storage.save(name, ContentFile(content))
    return True, f"Wrote {name}"
