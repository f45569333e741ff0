"""The public's part in a consultation."""

from collections.abc import Callable
from datetime import datetime

from audit import log
from calculations.errors import Refusal
from governance.consultations.models import Consultation, Response
from governance.consultations.services import RESPONDED, workflow

LONGEST_COMMENT = 10_000


def respond(
    case: Consultation,
    *,
    respondent: str,
    email: str = "",
    comment: str,
    confidential: bool,
    token: str = "",
    admit: Callable[[], None] = lambda: None,
    at: datetime,
) -> Response:
    """For anyone. The same form sent twice gives the same response, and only a new one is put to `admit`."""
    with log.changing():
        case = workflow.cases().get(pk=case.pk)
        sent = {"respondent": respondent, "email": email, "comment": comment, "confidential": confidential}
        if token and (found := case.responses.filter(token=token[:40], **sent).first()):
            return found
        if not case.takes_responses(at):
            raise Refusal("This consultation is closed to responses, so yours was not recorded.")
        if not (0 < len(respondent.strip()) <= 200 and 0 < len(comment.strip()) <= LONGEST_COMMENT):
            raise Refusal(f"Give your name, and a comment of up to {LONGEST_COMMENT:,} characters.")
        admit()
        number = case.responses.count() + 1
        response = case.responses.create(number=number, received_at=at, token=token[:40] or None, **sent)
        log.record(RESPONDED, response, None, at)
    return response
