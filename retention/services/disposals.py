"""A disposal: previewed, proposed, approved by a second person, sealed, and only then carried out."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime
from time import monotonic, sleep

from django.core.files.storage import default_storage
from django.db.models import QuerySet

from audit import log
from audit.actions import register
from calculations.errors import Refusal, required
from calculations.explanations import counted
from governance.workflow import Stage, Workflow
from people.models import User
from people.roles import require_role
from retention.certificates import gone
from retention.clearing import clear_working_material
from retention.covering import RESTRICTED
from retention.files import Fate, fates_of
from retention.leavers import Leaver, erase, leavers
from retention.models import FEWEST_YEARS, Certificate, Disposal, DisposedFile
from retention.services.holds import KEEPERS, READERS
from retention.uses import places_received_in, years_before

MOST_YEARS, MOST_FILES = 100, 10_000
_TURN_SECONDS = 10.0  # the other chores wait for it
_LOCK_SECONDS, _UNDER_ONE_LOCK = 0.2, 25  # a publication may be waiting for it
_PAUSE_SECONDS = 0.12  # SQLite has no queue: a waiting writer tries again every 0.1 s
SEALED = register("disposals.sealed", "Certificate of disposal sealed")


class _Disposals(Workflow[Disposal]):
    def visible_to(self, user: User) -> QuerySet[Disposal]:
        """One lists the files of every family."""
        return self.cases() if user.may(self.readers, "") else self.cases().none()


workflow = _Disposals(
    "disposals",
    "DSP",
    "disposal",
    Disposal,
    {
        "preview": Stage("Preview", "quiet", "Nothing goes until one person proposes it and another approves."),
        "proposed": Stage("Proposed", "warn"),
        "removing": Stage("Removing files", "busy", "Its certificate is in the log. The schedule removes the files."),
        "done": Stage("Carried out", "good", closed=True),
        "withdrawn": Stage("Withdrawn", "quiet", closed=True),
    },
    READERS,
)
_DONE = workflow.event("done", "carried out")
_PART_DONE = workflow.event("part-done", "partly carried out")


@dataclass(frozen=True)
class Survey:
    years: int
    files: list[Fate]
    people: list[Leaver]


def survey(years: int, at: datetime, *, files: bool = True, people: bool = True) -> Survey:
    """All that is so old, due or not. It is slow, so call it outside the write lock."""
    if not FEWEST_YEARS <= years <= MOST_YEARS:
        raise Refusal(f"The retention period must be from {FEWEST_YEARS} to {MOST_YEARS} years.")
    places = places_received_in(date.min, years_before(at, years).date()) if files else []
    disposed = gone(places)
    stored = [place for place in places if place not in disposed]
    return Survey(
        years, list(fates_of(stored, years, at)) if stored else [], list(leavers(years, at)) if people else []
    )


def preview(*, found: Survey, by: User, at: datetime) -> Disposal:
    due = [[each.place, each.what, str(each.last_used)] for each in found.files if not each.kept]
    disposal = Disposal(title=f"Disposal of what was last used over {found.years} years ago", years=found.years)
    disposal.files, disposal.left_over = due[:MOST_FILES], len(due[MOST_FILES:])
    disposal.people = [[each.person.pk, str(each.last_used)] for each in found.people if not each.kept]
    disposal.kept = _kept(found)
    with log.changing():
        require_role(by, KEEPERS, "", at, "preview a disposal")
        return workflow.open(disposal, by, at)


def _kept(found: Survey) -> list[list[str]]:
    rows = [[f"The details of account number {each.person.pk}", each.kept] for each in found.people if each.kept]
    rows += [[each.what, each.kept] for each in found.files if each.kept]
    named = [row for row in rows if row[1] != RESTRICTED][:MOST_FILES]
    rest = Counter(why for _, why in rows) - Counter(why for _, why in named)
    return [*named, *([counted(count, "further record"), why] for why, count in rest.items())]


def _require_still_due(disposal: Disposal, by: User, at: datetime) -> None:
    require_role(by, KEEPERS, "", at, "decide on a disposal")
    fates = fates_of([place for place, *_ in disposal.files], disposal.years, at)
    files = {each.place for each in fates if not each.kept}
    people = {each.person.pk for each in leavers(disposal.years, at) if not each.kept} if disposal.people else set()
    if count := sum(row[0] not in files for row in disposal.files) + sum(r[0] not in people for r in disposal.people):
        raise Refusal(
            f"This preview is out of date: {counted(count, 'record')} in it must now be kept, or went already. "
            "Nothing was disposed of. Withdraw it, and make another."
        )


@workflow.step("Propose it", "proposed", ["preview"], KEEPERS, when=lambda each: bool(each.files or each.people))
def propose(disposal: Disposal, *, reason: str, by: User, at: datetime) -> str:
    _require_still_due(disposal, by, at)
    disposal.state, disposal.proposed_by = "proposed", by
    return required(reason)


def _unless_second(disposal: Disposal, user: User) -> str | None:
    return "A disposal takes a second person." if disposal.proposed_by_id == user.pk else None


@workflow.step("Approve it", "approved", ["proposed"], KEEPERS, bar=_unless_second)
def approve(disposal: Disposal, *, reason: str, by: User, at: datetime) -> str:
    """Details go in this transaction. Files cannot be rolled back, so they go only after it has committed."""
    required(reason)
    _require_still_due(disposal, by, at)
    people = User.objects.filter(pk__in=[pk for pk, _ in disposal.people]).order_by("pk")
    notes = sorted(position for person in people for position in erase(person, by, at))
    certificate = Certificate.objects.create(disposal=disposal, at=at, notes=notes)
    rows = (DisposedFile(certificate=certificate, place=place) for place, *_ in disposal.files)
    DisposedFile.objects.bulk_create(rows, batch_size=400)
    log.record(SEALED, certificate, by, at, facts=certificate.sealed())
    disposal.state = "removing" if disposal.files else "done"
    return reason


@workflow.step("Withdraw it", "withdrawn", ["preview", "proposed"], KEEPERS, awaited=False)
def withdraw(disposal: Disposal, *, reason: str, by: User, at: datetime) -> str:
    disposal.state = "withdrawn"
    return required(reason)


def remove_files(at: datetime) -> None:
    """One short turn, which goes on where the last one ended. Safe to repeat, so it also finishes after a crash."""
    ends = monotonic() + _TURN_SECONDS
    for disposal in workflow.cases().filter(state="removing").order_by("pk"):
        removal = _Removal(disposal, at)
        try:
            while removal.remove_some() and monotonic() < ends:
                sleep(_PAUSE_SECONDS)
        finally:
            removal.record()


class _Removal:
    """A disposal's turn. Its place in the certificate's list is kept in the log."""

    def __init__(self, disposal: Disposal, at: datetime) -> None:
        certified = DisposedFile.objects.filter(certificate__disposal=disposal).order_by("pk")
        self._disposal, self._at, self._places = disposal, at, list(certified.values_list("place", flat=True))
        last = log.timeline(disposal).filter(action=_PART_DONE.code).last()
        self._start = self._through = last.content["facts"]["through"] if last else 0
        self._unchanged = Disposal.objects.filter(pk=disposal.pk, revision=disposal.revision)

    def remove_some(self) -> bool:
        """At least one file, and says whether any is left. One that is needed again by its turn is spared."""
        batch = self._places[self._through : self._through + _UNDER_ONE_LOCK]
        with log.changing():
            if not self._unchanged.exists():  # another process has had a turn
                return False
            fates = fates_of(batch, max(self._disposal.years, FEWEST_YEARS), self._at)
            due, ends = {each.place for each in fates if not each.kept}, monotonic() + _LOCK_SECONDS
            for place in batch:
                if place in due:
                    default_storage.delete(place)
                elif default_storage.exists(place):
                    self._disposal.spared.append(place)
                self._through += 1
                if monotonic() >= ends:
                    break
        return self._through < len(self._places)

    def record(self) -> None:
        disposal, left, spared = self._disposal, len(self._places) - self._through, len(self._disposal.spared)
        words = f"{counted(self._through - spared, 'file')} removed, and {spared:,} spared."
        with log.changing():
            if not self._unchanged.exists():
                return
            if not left:
                disposal.state = "done"
                workflow.record(disposal, _DONE, None, self._at, words)
            elif self._through > self._start:
                disposal.revision += 1
                disposal.save(update_fields=["spared", "revision"])
                words = f"{words} {left:,} to go."
                log.record(_PART_DONE, disposal, None, self._at, words, facts={"through": self._through})


workflow.chores.extend([remove_files, clear_working_material])
