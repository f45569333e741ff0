"""What the legal holds in force cover. Each answer is why a thing must stay, or empty."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

from audit.log import subject_of
from audit.models import LogEntry
from benchmarks.rulebook import Rulebook
from governance.models import Case
from governance.workflow import WORKFLOWS, specific
from people.models import User
from retention.models import LegalHold

# Said in place of any reason that would tie a restricted case to a benchmark or a person.
RESTRICTED = "A restricted case needs it."
_UNDERLYING_REACH = timedelta(days=31)  # a monthly average reads a month of its underlying
Scope = LegalHold.Scope


class Reach(NamedTuple):
    """Days of one benchmark, and why they are wanted."""

    key: str
    first: date
    last: date
    why: str

    def meets(self, key: str, first: date, last: date) -> bool:
        """What names no benchmark may be about any."""
        return key in ("", self.key) and first <= self.last and last >= self.first


def is_restricted(case: Case) -> bool:
    return WORKFLOWS[case.kind].restricted


def reaches(rulebook: Rulebook, key: str, first: date, last: date, why: str) -> Iterator[Reach]:
    """Those days, and the days of the benchmarks that they are calculated from."""
    waiting, seen = [(key, first)], {key}
    while waiting:
        key, first = waiting.pop()
        yield Reach(key, first, last, why)
        benchmark = rulebook.benchmark(key)
        for version in rulebook.versions(benchmark):
            underlying = rulebook.methodology(benchmark, version).parameters.underlying_key
            if underlying and underlying not in seen:
                seen.add(underlying)
                waiting.append((underlying, max(first, date.min + _UNDERLYING_REACH) - _UNDERLYING_REACH))


def reaches_of(rulebook: Rulebook, case: Case, first: date, last: date, why: str) -> Iterator[Reach]:
    """Of the case's benchmark or, if it names none, its family."""
    in_family = [key for key, each in rulebook.benchmarks.items() if each.family_id == case.family_id]
    for key in [case.benchmark_key] if case.benchmark_id else in_family:
        yield from reaches(rulebook, key, first, last, why)


def days_of(case: Case) -> tuple[date, date]:
    """Its fixing date or, as it may be about any earlier day, all up to its end."""
    day = getattr(case, "fixing_date", None)
    return (day, day) if day else (date.min, case.closed_at.date() if case.closed_at else date.max)


def people_in(case: Case) -> set[int]:
    """Pass the case as its workflow's own model, whose fields may name more people."""
    named = [each for each in case._meta.get_fields() if each.concrete and each.related_model is User]
    found = {getattr(case, f"{each.name}_id") for each in named if not each.many_to_many}
    for each in named:
        if each.many_to_many:
            found.update(getattr(case, each.name).values_list("pk", flat=True))
    found.update(case.restricted_events.filter(is_read=False).values_list("actor", flat=True))
    found.update(case.motions.values_list("votes__voter", flat=True))
    found.update(LogEntry.objects.filter(subject=subject_of(case)).values_list("actor", flat=True))
    return found - {None}


class Holds:
    """Read once, so make another after taking the write lock."""

    def __init__(self) -> None:
        self.in_force = list(
            LegalHold.objects.filter(closed_at=None).select_related("matter", "benchmark", "family").order_by("pk")
        )
        self.on_everything = next((_why(each) for each in self.in_force if each.scope == Scope.EVERYTHING), "")

    def on_days(self, key: str, first: date, last: date) -> str:
        return self.on_everything or next((each.why for each in self._reaches if each.meets(key, first, last)), "")

    def on_work_of(self, person: int | None) -> str:
        return self.on_everything or next((_why(e) for e in self.in_force if person and e.person_id == person), "")

    def on_case(self, case: Case) -> str:
        if not self.in_force:
            return ""
        for hold in self.in_force:
            if hold.matter and (hold.matter_id in (case.pk, case.parent_id) or hold.matter.parent_id == case.pk):
                return _why(hold)
        # It may be about any day before it was opened. A hold on another case does not reach it.
        wide = [each for each in self._own_reaches if each.meets(case.benchmark_key, date.min, case.opened_at.date())]
        reasons = [self.on_everything, *(each.why for each in wide), *map(self.on_work_of, people_in(case))]
        return next(filter(None, reasons), "")

    def on_person(self, person: User) -> str:
        """Also if they took part in a held case, or had a role in a held family during the held days."""
        if why := self.on_work_of(person.pk) or self._in_matters.get(person.pk):
            return why
        for grant in person.grants.all():
            for each in self._own_reaches:
                in_family = grant.covers(self._rulebook.benchmark(each.key).family_key)
                if in_family and each.meets("", grant.starts_on, grant.ends_on or date.max):
                    return each.why
        return ""

    @cached_property
    def _rulebook(self) -> Rulebook:
        return Rulebook()

    @cached_property
    def _matters(self) -> list[tuple[Case, str]]:
        return [(specific(hold.matter), _why(hold)) for hold in self.in_force if hold.matter]

    @cached_property
    def _in_matters(self) -> dict[int, str]:
        return {person: why for case, why in self._matters for person in people_in(case)}

    @cached_property
    def _own_reaches(self) -> list[Reach]:
        return [
            reach
            for hold in self.in_force
            if hold.scope in (Scope.FAMILY, Scope.BENCHMARK)
            for reach in reaches_of(self._rulebook, hold, hold.first or date.min, hold.last or date.max, _why(hold))
        ]

    @cached_property
    def _reaches(self) -> list[Reach]:
        of_cases = [
            each for case, why in self._matters for each in reaches_of(self._rulebook, case, *days_of(case), why)
        ]
        return [*self._own_reaches, *of_cases]


def _why(hold: LegalHold) -> str:
    return RESTRICTED if hold.matter and is_restricted(hold.matter) else f"Legal hold {hold.reference}."
