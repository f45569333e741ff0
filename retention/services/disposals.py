"""A disposal: previewed, proposed, approved by a second person, sealed, and only then carried out."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime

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
from retention.uses import batches, places_received_in, years_before

MOST_YEARS, MOST_FILES = 100, 10_000
_UNDER_ONE_LOCK = 25  # a publication may be waiting for it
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
    """Safe to repeat, so it also finishes after a crash. A file that is needed again by its turn is spared."""
    removing = workflow.cases().filter(state="removing")
    for found in removing.all():
        spared = []
        certified = DisposedFile.objects.filter(certificate__disposal=found).order_by("pk")
        for batch in batches(certified.values_list("place", flat=True), _UNDER_ONE_LOCK):
            with log.changing():
                if not removing.filter(pk=found.pk).exists():
                    break
                for fate in list(fates_of(batch, max(found.years, FEWEST_YEARS), at)):
                    if not fate.kept:
                        default_storage.delete(fate.place)
                    elif default_storage.exists(fate.place):
                        spared.append(fate.place)
        with log.changing():
            if disposal := removing.filter(pk=found.pk).first():
                disposal.state, disposal.spared = "done", spared
                words = f"{counted(len(disposal.files) - len(spared), 'file')} removed, and {len(spared):,} spared."
                workflow.record(disposal, _DONE, None, at, words)


workflow.chores.extend([remove_files, clear_working_material])
