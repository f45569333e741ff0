"""Which version, calendar and times apply to a benchmark on a date."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from difflib import get_close_matches
from functools import cached_property

from django.db.models import Q

from benchmarks.approved import approved_rules, approved_versions
from benchmarks.catalogue import Methodology
from benchmarks.catalogue.definitions import ceased, in_force, no_version
from benchmarks.interruptions import standing_on
from benchmarks.models import Benchmark, CalendarChange, Interruption, MethodologyVersion
from calculations.calendars import Calendar, every_day
from calculations.errors import Refusal
from calculations.parameters import Parameters, Timetable
from calculations.results import Engine
from calculations.tenors import months


@dataclass(frozen=True)
class Fixing:
    """One benchmark's fixing on one business day, under the version then in force."""

    benchmark: Benchmark
    date: date
    version: MethodologyVersion
    engine: Engine
    parameters: Parameters
    calendar: Calendar
    delayed_to: datetime | None = None
    closes_early_at: datetime | None = None

    @cached_property
    def times(self) -> Timetable:
        """A delay moves the wait for input and the publication. The window stays, and so does what counts as late."""
        times = self.parameters.timetable(self.date)
        if self.delayed_to is None or self.delayed_to <= times.publish_at:
            return times
        calculate_at = times.calculate_at + (self.delayed_to - times.publish_at)
        return replace(times, calculate_at=calculate_at, publish_at=self.delayed_to)


class Rulebook:
    """The benchmarks, approved versions and calendars as they stand, read in five queries.

    With `around`, it has only the families that bear on that benchmark, so its cost does not grow with the others.
    """

    def __init__(self, around: str = "") -> None:
        approved = approved_rules()
        only = approved.families_around(around)
        benchmarks = Benchmark.objects.filter(Q(family__in=only) if only else Q())
        self.benchmarks = {benchmark.key: benchmark for benchmark in benchmarks.select_related("family")}
        families = {benchmark.family_id: benchmark.family for benchmark in self.benchmarks.values()}
        self._versions: dict[int, list[MethodologyVersion]] = defaultdict(list)
        for version in approved_versions().filter(family__in=families).defer("rules", "sections", "esg"):
            version.family = families[version.family_id]
            if version.pk in approved.by_version:  # otherwise it was approved a moment ago, and reads its own
                version.rules = approved.by_version[version.pk]
            self._versions[version.family_id].append(version)
        self._closed = {(change.calendar, change.day): change.closed for change in CalendarChange.objects.all()}
        self._interruptions: dict[int, list[Interruption]] = defaultdict(list)
        for order in Interruption.objects.filter(Q(benchmark__family__in=only) if only else Q()):
            self._interruptions[order.benchmark_id].append(order)
        self._approved, self._methodologies = approved, dict[tuple[int, str], Methodology]()
        self._calendars: dict[str, Calendar] = {}
        self._in_force: dict[tuple[int, date], MethodologyVersion | None] = {}

    def benchmark(self, key: str) -> Benchmark:
        if key in self.benchmarks:
            return self.benchmarks[key]
        if not self.benchmarks:
            raise Refusal("This installation has no benchmark yet. `fixbook init --catalogue` loads the catalogue.")
        near = get_close_matches(key, self.benchmarks, n=3) or list(self.benchmarks)[:20]
        raise Refusal(f"There is no benchmark {key}. Keys include {', '.join(near)}.")

    def versions(self, benchmark: Benchmark) -> list[MethodologyVersion]:
        """The approved versions that cover it, oldest first."""
        return [version for version in self._versions[benchmark.family_id] if benchmark.key in version.rules]

    def tenors(self, benchmark: Benchmark) -> list[str]:
        """All that it has had."""
        return sorted(
            {tenor for each in self.versions(benchmark) for tenor in each.rules[benchmark.key]["tenors"]}, key=months
        )

    def version_on(self, benchmark: Benchmark, day: date) -> MethodologyVersion | None:
        if (place := (benchmark.family_id, day)) not in self._in_force:
            self._in_force[place] = in_force(self._versions[benchmark.family_id], day)
        version = self._in_force[place]
        return version if version and benchmark.key in version.rules else None

    def nearest_version(self, benchmark: Benchmark, day: date) -> MethodologyVersion:
        """The version that describes the benchmark, even before its first day."""
        versions = self.versions(benchmark)
        return in_force(versions, day) or versions[0]

    def methodology(self, benchmark: Benchmark, version: MethodologyVersion) -> Methodology:
        key = (version.pk, benchmark.key)
        parsed = self._approved.parsed if version.pk in self._approved.by_version else self._methodologies
        if key not in parsed:
            parsed[key] = version.methodology(benchmark.key)
        return parsed[key]

    def nearest_methodology(self, benchmark: Benchmark, day: date) -> Methodology:
        return self.methodology(benchmark, self.nearest_version(benchmark, day))

    def local_date(self, benchmark: Benchmark, at: datetime) -> date:
        return at.astimezone(self.nearest_methodology(benchmark, at.date()).parameters.zone).date()

    def calendar(self, name: str) -> Calendar:
        if name not in self._calendars:
            days = {day: closed for (calendar, day), closed in self._closed.items() if calendar == name}
            closures = frozenset(day for day, closed in days.items() if closed)
            self._calendars[name] = Calendar(name, closures, frozenset(days) - closures)
        return self._calendars[name]

    def closed_days(self, benchmark: Benchmark) -> frozenset[date]:
        """By notice."""
        return frozenset(each.day for each in self._interruptions[benchmark.pk] if each.kind == Interruption.Kind.CLOSE)

    def fixing(self, benchmark: Benchmark, day: date) -> Fixing:
        """Refuses a date that has no fixing, with the reason."""
        if benchmark.has_ceased_by(day):
            raise ceased(benchmark.key, benchmark.last_day)
        version = self.version_on(benchmark, day)
        if version is None:
            raise no_version(benchmark.key, day, [each.effective_from for each in self.versions(benchmark)])
        methodology = self.methodology(benchmark, version)
        calendar = self.calendar(methodology.parameters.calendar)
        calendar.require_business_day(day)
        standing = standing_on(day, self._interruptions[benchmark.pk])
        if standing.closed:
            raise Refusal(f"{benchmark.key} is closed on {day}, by notice.")
        if standing.suspended:
            raise Refusal(f"{benchmark.key} is suspended on {day}, for a market disruption.")
        engine, parameters = methodology.engine, methodology.parameters
        if engine.intraday:  # so that a screen opens from its close on the day before a closure
            calendar = calendar.closed_on(self.closed_days(benchmark))
        return Fixing(benchmark, day, version, engine, parameters, calendar, standing.delayed_to, standing.closes_at)

    def fixing_if_any(self, benchmark: Benchmark, day: date) -> Fixing | None:
        try:
            return self.fixing(benchmark, day)
        except Refusal:
            return None

    def fixings(self, benchmark: Benchmark, first: date, last: date) -> Iterator[Fixing]:
        return filter(None, (self.fixing_if_any(benchmark, day) for day in every_day(first, last)))

    def underlying(self, fixing: Fixing) -> Fixing | None:
        """The same day's fixing of the benchmark that this one is calculated from, if there is one."""
        key = fixing.parameters.underlying_key
        return self.fixing_if_any(self.benchmarks[key], fixing.date) if key in self.benchmarks else None

    def derived_from(self, benchmark: Benchmark) -> list[Benchmark]:
        """Those that are calculated directly from it, under any version."""
        return [
            other
            for other in self.benchmarks.values()
            if any(version.rules[other.key].get("underlying") == benchmark.key for version in self.versions(other))
        ]
