"""Whether a person had a part in the benchmark that a complaint is about."""

from datetime import datetime

from django.db.models import Q, QuerySet

from audit.models import LogEntry
from benchmarks.models import Benchmark
from benchmarks.rulebook import Rulebook
from governance.complaints.models import Complaint
from governance.workflow import FIRST_LINE
from people.models import User

# Anything else done to a benchmark counts as a part in it, so an action that is added later errs on the safe side.
_OVERSIGHT = (
    *("actions", "audits", "benchmark", "board-escalations", "case", "cessations", "changes", "conflicts"),
    *("consultations", "decision", "launches", "meetings", "policies", "reviews", "third-parties"),
)
# To raise a doubt about a value is no part in it, and an investigator may well have to.
_DOUBTS = ("errors.opened", "errors.add-note", "escalations.escalate")
# These touch publication even when they name no one benchmark.
_FAMILY_WIDE = ("disruptions", "notice")


def involvement_of(person: User, complaint: Complaint, at: datetime) -> str | None:
    """The reason why they may not investigate. A complaint that names no benchmark is taken to be about all."""
    benchmarks = _with_underlyings(complaint.benchmark) if complaint.benchmark else list(Benchmark.objects.all())
    families = {benchmark.family_key for benchmark in benchmarks}
    if entry := _parts_taken(person, benchmarks, families).order_by("position").last():
        return (
            f"{person} had a part in the calculation or dissemination: log entry {entry.position}, "
            f"'{entry.label}', on {entry.at:%F}."
        )
    if any(person.holds(FIRST_LINE, family, at.date()) for family in families):
        return f"{person} holds a role that calculates or disseminates the benchmark."
    return None


def _with_underlyings(benchmark: Benchmark) -> list[Benchmark]:
    rulebook, found = Rulebook(), [benchmark]
    for each in found:
        keys = {version.rules[each.key].get("underlying") for version in rulebook.versions(each)}
        found += [other for key in keys if key and (other := rulebook.benchmark(key)) not in found]
    return found


def _parts_taken(person: User, benchmarks: list[Benchmark], families: set[str]) -> QuerySet[LogEntry]:
    on_benchmark = Q(benchmark_key__in=[benchmark.key for benchmark in benchmarks]) & ~_of_kinds(_OVERSIGHT)
    on_family = Q(benchmark_key="", family_key__in=[*families, ""]) & _of_kinds(_FAMILY_WIDE)
    return LogEntry.objects.filter(on_benchmark | on_family, actor=person).exclude(action__in=_DOUBTS)


def _of_kinds(kinds: tuple[str, ...]) -> Q:
    return Q(*(Q(action__startswith=f"{kind}.") for kind in kinds), _connector=Q.OR)
