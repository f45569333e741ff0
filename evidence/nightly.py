"""Verifies once a night. While the last check has failed, an alert is open."""

import logging
from contextlib import suppress
from datetime import timedelta

from audit import log
from audit.actions import register
from audit.models import Verification
from calculations.errors import Refusal
from evidence.verifying import verify
from fixings.clock import Clock

PASSED = register("verification.passed", "Nightly verification passed")
FAILED = register("verification.failed", "Nightly verification failed", confidential=True)
_AFTER_MIDNIGHT, _GIVEN_UP_AFTER = timedelta(hours=2), timedelta(hours=6)
_logger = logging.getLogger(__name__)


def verify_if_due(clock: Clock) -> None:
    """Safe to repeat, and to run on several workers at once."""
    at = clock()
    tonight = Verification.objects.filter(night=(night := (at - _AFTER_MIDNIGHT).date()))
    taken = tonight.exclude(finished_at=None, started_at__lt=at - _GIVEN_UP_AFTER)
    if taken.exists():
        return
    with log.changing():
        if taken.exists():
            return
        check, _ = Verification.objects.update_or_create(night=night, defaults={"started_at": at})
    try:
        check.summary = verify()
    except Refusal as refusal:
        check.finding = str(refusal)
    except Exception:
        _logger.exception("The nightly verification broke off")
        check.finding = "The check broke off, perhaps on a damaged record. The server's log has the cause."
    with log.changing():
        check.finished_at = clock()
        if tonight.filter(finished_at=None).update(
            finished_at=check.finished_at, summary=check.summary, finding=check.finding
        ):
            # A log that is too damaged to take an entry must not take the alert with it.
            with suppress(Refusal), log.changing():
                log.record(FAILED if check.finding else PASSED, check, None, check.finished_at, check.finding)
    if check.finding:
        _logger.error("The nightly verification failed. /audit/verifications/ has the finding.")
