"""The kinds of alert. Their codes are stored, and label metrics, so they never change."""

from dataclasses import dataclass

from people.models import Role


@dataclass(frozen=True)
class Kind:
    code: str
    title: str
    roles: tuple[Role, ...]
    advice: str
    urgent: bool = True


@dataclass(frozen=True)
class Trouble:
    """Something that is wrong now. Its words are mailed, so they hold no value, tenor, file name or error text."""

    key: str
    subject: str
    path: str = ""
    family_key: str = ""
    benchmark_key: str = ""


INPUT_AT_RISK = Kind(
    "input-at-risk",
    "Input may not come",
    (Role.OPERATOR,),
    "The window has not closed yet. Ask the source whether its feed is running, and look for a refused file.",
)
INPUT_MISSING = Kind(
    "input-missing",
    "No input yet for a run",
    (Role.OPERATOR, Role.DESK_HEAD),
    "Get the source's file and upload it before the run. With none, the result is No Publication.",
)
HOLD = Kind(
    "hold",
    "A value is held",
    (Role.OPERATOR, Role.DESK_HEAD, Role.COMPLIANCE),
    "An operator proposes to release or withhold it, and a second person signs that off. It never publishes by itself.",
)
PUBLICATION_OVERDUE = Kind(
    "publication-overdue",
    "A publication is overdue",
    (Role.OPERATOR, Role.DESK_HEAD, Role.COMPLIANCE),
    "The board shows what it waits for: a hold, a disruption, another benchmark or the schedule. Deal with that.",
)
PUBLISHED_LATE = Kind(
    "published-late",
    "Values were published late",
    (Role.OPERATOR, Role.COMPLIANCE),
    "The public notice has been issued. Find the cause in the run's timeline, and record an action if it can recur.",
    urgent=False,
)
SCHEDULE_SILENT = Kind(
    "schedule-silent",
    "The schedule is silent",
    (Role.OPERATOR, Role.ADMIN),
    "Nothing is being calculated or published. Run fixbook doctor, and restart what is down. It then catches up.",
)
SCHEDULE_FAILING = Kind(
    "schedule-failing",
    "The schedule cannot advance a benchmark",
    (Role.OPERATOR, Role.ADMIN),
    "The board gives the cause. Mend it, and the schedule carries on by itself.",
)
MAIL_FAILING = Kind(
    "mail-failing",
    "Mail is not being delivered",
    (Role.OPERATOR, Role.ADMIN),
    "Alerts may not be reaching people. Run fixbook doctor with --mail-to. Waiting mail is tried again by itself.",
)
VENDOR_FAILING = Kind(
    "vendor-failing",
    "Delivery to a vendor is failing",
    (Role.ADMIN, Role.COMPLIANCE),
    "The vendor's page gives each attempt's outcome. Tell the vendor, or mend its address. Its messages wait in order.",
)
FILE_REFUSED = Kind(
    "file-refused",
    "A dropped file was refused",
    (Role.OPERATOR,),
    "Its page gives the cause. Have it mended and sent again before the run, and take it off the board.",
)
VERIFICATION_FAILED = Kind(
    "verification-failed",
    "The nightly verification failed",
    (Role.COMPLIANCE, Role.AUDITOR),
    "A record or stored file may have been changed or damaged. Mend nothing until a copy is safe and you know why.",
)
CHECKPOINT_MISSED = Kind(
    "checkpoint-missed",
    "The log is not being signed",
    (Role.COMPLIANCE, Role.ADMIN),
    "The newest entries cannot be proved. Run fixbook doctor on each worker's machine, and restore the key if lost.",
)
# Causes come before their effects, on the page and in mail.
KINDS = {
    kind.code: kind
    for kind in (
        *(SCHEDULE_SILENT, SCHEDULE_FAILING, INPUT_AT_RISK, INPUT_MISSING, HOLD, PUBLICATION_OVERDUE, PUBLISHED_LATE),
        *(MAIL_FAILING, VENDOR_FAILING, FILE_REFUSED, VERIFICATION_FAILED, CHECKPOINT_MISSED),
    )
}
