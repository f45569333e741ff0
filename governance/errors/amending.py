"""What an error case changes in a day's input. No file is altered: a revision pins other files, or fewer rows."""

from collections.abc import Iterable, Sequence
from datetime import datetime, time
from typing import Any

from benchmarks.rulebook import Rulebook
from calculations.errors import Refusal, required
from calculations.explanations import counted
from calculations.instants import nanoseconds
from fixings.corrections import latest_run
from fixings.deliveries import deliveries_for, receive
from fixings.models import Delivery, Run
from fixings.runs import fixing_of
from governance.cases import File
from governance.errors.models import ErrorCase
from governance.errors.workflow import HANDLERS, UNDECIDED, workflow
from marketdata.disposed import require_kept
from marketdata.exclusions import Exclusion, described, matching
from marketdata.inputs import rows_of
from marketdata.reading import SOURCE_COLUMN
from people.models import User

Pin = dict[str, Any]


def standing_run(case: ErrorCase) -> Run:
    return latest_run(case.affected, case.fixing_date)


def amended_inputs(case: ErrorCase, run: Run) -> list[Pin]:
    """An exclusion applies to the files that the run read, so that it cannot take a corrected file's rows too."""
    left_out = {each["delivery"] for each in case.amendments if each["kind"] == "leave-out"}
    exclusions = [each["exclusion"] for each in case.amendments if each["kind"] == "exclude"]
    pins = [dict(pin) for pin in run.inputs if pin["delivery"] not in left_out]
    for pin in pins if exclusions else ():
        pin["excluded"] = [*pin.get("excluded", ()), *exclusions]
    read = {pin["delivery"] for pin in pins}
    return pins + [each["pin"] for each in case.amendments if each["kind"] == "add" and each["delivery"] not in read]


def files_of(case: ErrorCase) -> tuple[list[Delivery], list[Delivery]]:
    """Those that the run read and that can be left out, and the day's others, which can be added."""
    run = standing_run(case)
    read = {pin["delivery"] for pin in run.inputs}
    used = {pin["delivery"] for pin in amended_inputs(case, run)}
    others = deliveries_for(fixing_of(Rulebook(), run)).exclude(pk__in=read | used)
    # A screen's journal already has the rows of every file that came in time.
    missed = [each for each in others if not run.methodology.engine.intraday or str(case.fixing_date) in each.late_for]
    return list(Delivery.objects.filter(pk__in=read & used).order_by("pk")), missed


def _layout(run: Run) -> str:
    if (layout := run.methodology.engine.layout) is None:
        underlying = run.methodology.parameters.underlying_key
        raise Refusal(f"{run.benchmark} takes no input. Report the error on {underlying}, and this one follows.")
    return layout


def start_again(case: ErrorCase) -> None:
    """Whatever was worked out, proposed or approved no longer describes the case."""
    case.state, case.impact, case.basis, case.warnings = "reported", None, "", ""
    case.outcome = case.policy_said = case.departure = ""


def _amend(case: ErrorCase, amendments: Sequence[dict[str, Any]], reason: str) -> str:
    case.amendments = [*case.amendments, *(each | {"reason": required(reason)} for each in amendments)]
    start_again(case)
    return f"{' '.join(each['words'] for each in amendments)} {reason}"


@workflow.step("Correct the input", "input corrected", UNDECIDED, HANDLERS, awaited=False, authoring=True)
def correct_input(
    case: ErrorCase,
    *,
    corrected: Sequence[File] = (),
    add: Iterable[Delivery] = (),
    leave_out: Iterable[Delivery] = (),
    reason: str,
    by: User,
    at: datetime,
) -> str:
    _layout(standing_run(case))
    receipts = receive(Rulebook(), case.affected, corrected, Delivery.Channel.UPLOAD, by, at) if corrected else []
    read, others = files_of(case)
    added, leave_out = list(dict.fromkeys([*add, *(each.delivery for each in receipts)])), list(leave_out)
    if not added and not leave_out:
        raise Refusal("Send a corrected file, add one that has arrived, or leave one out.")
    for delivery in added:
        if delivery not in others or str(case.fixing_date) not in delivery.days:
            raise Refusal(
                f"{delivery.name} has no row in the window of {case.fixing_date}, or is already part of its input. "
                "Nothing was stored."
            )
    if unread := [each.name for each in leave_out if each not in read]:
        raise Refusal(f"Not part of this day's input: {', '.join(unread)}.")
    adding = [_about(each, "add", "Adds") | {"pin": each.pin()} for each in added]
    return _amend(case, [*adding, *(_about(each, "leave-out", "Leaves out") for each in leave_out)], reason)


def _about(delivery: Delivery, kind: str, verb: str) -> dict[str, Any]:
    words = f"{verb} {delivery.name} ({counted(delivery.stored.rows, 'row')}, SHA-256 {delivery.stored.digest})."
    return {"kind": kind, "delivery": delivery.pk, "words": words}


@workflow.step("Exclude rows", "rows excluded", UNDECIDED, HANDLERS, awaited=False, authoring=True)
def exclude_rows(
    case: ErrorCase,
    *,
    source: str = "",
    dealer: str = "",
    event_id: str = "",
    tenor: str = "",
    side: str = "",
    first: time | None = None,
    end: time | None = None,
    reason: str,
    by: User,
    at: datetime,
) -> str:
    """The rows that meet all that is given. The times are on the fixing date, in the benchmark's zone."""
    run = standing_run(case)
    zone = run.methodology.parameters.zone
    cells = {SOURCE_COLUMN[_layout(run)]: source, "dealer": dealer, "id": event_id, "tenor": tenor, "side": side}
    start, stop = (str(nanoseconds(datetime.combine(run.fixing_date, t, zone))) if t else "" for t in (first, end))
    exclusion = Exclusion(cells={name: cell for name, cell in cells.items() if cell}, first=start, end=stop)
    if not (words := described(exclusion, zone)):
        raise Refusal("Say which rows: fill in at least one of the fields.")
    read = {pin["delivery"] for pin in run.inputs}
    require_kept(run.inputs, run)
    rows, _ = rows_of([pin for pin in amended_inputs(case, run) if pin["delivery"] in read])
    if not (count := int(matching(rows, exclusion).sum()) if rows else 0):
        raise Refusal(f"No row that is left of the run's input has {words}.")
    words = f"Excludes {counted(count, 'row')} with {words}."
    return _amend(case, [{"kind": "exclude", "exclusion": exclusion, "words": words}], reason)


@workflow.step(
    "Undo the amendments",
    "amendments undone",
    UNDECIDED,
    HANDLERS,
    awaited=False,
    authoring=True,
    when=lambda case: bool(case.amendments),
)
def undo(case: ErrorCase, *, reason: str, by: User, at: datetime) -> str:
    case.amendments = []
    start_again(case)
    return required(reason)


def amendments_of(case: ErrorCase) -> str:
    return "\n".join(f"{each['words']} {each['reason']}" for each in case.amendments)
