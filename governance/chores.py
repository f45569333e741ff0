"""What governance does by itself. Each chore asks the database what is due, and is safe to repeat."""

import logging
from datetime import datetime

from governance.inbox import mail_what_awaits
from governance.workflow import WORKFLOWS
from outbox.mail import send_due

_logger = logging.getLogger(__name__)


def do_chores(at: datetime) -> None:
    for chore in (*(chore for workflow in WORKFLOWS.values() for chore in workflow.chores), mail_what_awaits, send_due):
        try:
            chore(at)
        except Exception:
            _logger.exception("The chore %s failed, and will be tried again", chore.__name__)
