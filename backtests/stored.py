"""Plans a back-test on an installation's stored input. It reads the record, and writes nothing."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any, cast

from django.db.models import Q

from backtests.files import Given, is_enough, plan_on_files
from backtests.plans import MARGIN, NO_VALUE, DayInput, File, OwnStore, Plan, Rules, Scenario, Series, Store, Value
from backtests.questions import IMPORTED, PUBLISHED, Question
from backtests.running import completed
from backtests.scenarios import Shelf, scenarios_of
from backtests.stores import StoredInputs
from benchmarks.models import Benchmark, MethodologyVersion
from benchmarks.rulebook import Rulebook
from calculations.calendars import CALENDAR_NAMES, every_day
from calculations.explanations import counted
from calculations.instants import moment_of, nanoseconds
from calculations.parameters import Timetable
from calculations.results import Level
from fixings.deliveries import in_currency_of
from fixings.earlier_values import KnownValues, imported_values, published_values
from fixings.models import Delivery, Determination, Publication, Run
from fixings.models.imports import IMPORTED_REVISION
from marketdata.disposed import disposal_among, disposed_of
from marketdata.mappings import mappings_in_force, with_mapping
from marketdata.pins import TABLES
from marketdata.simulator import SIMULATED_PREFIX
from marketdata.storage import stored_name

_DAY = timedelta(days=1)
_REPLACED = (Level.NONE, Level.JUDGEMENT)
_NOTES = {
    Publication.Cause.WITHHELD.value: "withheld on the record",
    Publication.Cause.NEEDS_WITHHELD.value: "calculated from a withheld value",
    Publication.Cause.SUSPENDED.value: "suspended on the record",
    "": "set by judgement on the record",
}


def installed_shelf(rulebook: Rulebook) -> Shelf:
    def approved(key: str) -> list[Rules]:
        versions = rulebook.versions(rulebook.benchmark(key))
        return [Rules(each.number, each.effective_from, each.rules[key]) for each in versions]

    def drafts(key: str) -> list[Rules]:
        found = MethodologyVersion.objects.filter(family=rulebook.benchmark(key).family, approved_on=None)
        rows = found.exclude(change=None).values_list("change__reference", "rules")
        return [Rules(reference, date.min, rules[key]) for reference, rules in rows if key in rules]

    calendars = {name: rulebook.calendar(name) for name in CALENDAR_NAMES}
    return Shelf(
        lambda key: rulebook.benchmark(key).name,
        lambda key: rulebook.benchmark(key).family_key,
        approved,
        drafts,
        {name: calendar for name, calendar in calendars.items() if calendar.closures or calendar.openings},
    )


def plan_on_record(question: Question, rulebook: Rulebook, at: datetime) -> Plan:
    shelf = installed_shelf(rulebook)
    scenarios = scenarios_of(question, shelf, lambda _: True)
    all_rules = [
        each for scenario in scenarios if not scenario.draw for versions in scenario.rules.values() for each in versions
    ]
    keys = list(dict.fromkeys(key for scenario in scenarios for key in scenario.rules))
    series = {*keys, *filter(None, (each.rules.get("underlying") for each in all_rules))}
    reach = max(each.methodology.parameters.lookback_days for each in all_rules)
    dates = list(every_day(question.first - timedelta(days=2 * reach + 30), question.last))
    record = {key: _series(published_values(key, dates)) for key in series}
    plan = Plan(
        scenarios,
        {key: shelf.name(key) for key in question.keys},
        shelf.calendars,
        {key: rulebook.closed_days(rulebook.benchmark(key)) for key in keys},
        (),
        record,
        question.keeps_decisions,
    )
    readers = [_Days(plan, question, rulebook, rulebook.benchmark(key), at) for key in keys]
    days = tuple(day for reader in readers for day in reader.days())
    remarks = tuple(each for reader in readers if reader.key in question.keys for each in reader.remarks())
    return replace(plan, days=days, remarks=remarks, simulated=any(reader.simulated for reader in readers))


def plan_in_installation(
    question: Question, given: Given, own: OwnStore, workers: int, at: datetime
) -> tuple[Plan, Store]:
    """On the files given or, with none, on stored input."""
    rulebook = Rulebook()
    shelf = installed_shelf(rulebook)
    if is_enough(given, question, shelf):
        hints = in_currency_of(rulebook.benchmark(question.key), given.hints)
        hints = hints if hints.mapping or not given.sources else with_mapping(hints, mappings_in_force())
        plan, store = plan_on_files(question, shelf, replace(given, hints=hints), own, workers), cast(Store, own)
    else:
        plan, store = plan_on_record(question, rulebook, at), StoredInputs()
    if (against := _against(question)) is not None:
        in_force = Scenario("", {question.key: tuple(shelf.approved(question.key))})
        plan = replace(plan, against=against, against_under=in_force)
    return completed(question, plan, given, store), store


def _against(question: Question) -> Series | None:
    read = {IMPORTED: imported_values, PUBLISHED: published_values}.get(question.against)
    return _series(read(question.key, list(every_day(question.first, question.last)))) if read else None


def _series(known: KnownValues) -> Series:
    series: Series = defaultdict(dict)
    for (day, tenor), each in known.items():
        series[day][tenor] = Value(each.value, each.level)
    return dict(series)


class _Days:
    """One benchmark's days, in a fixed number of queries."""

    def __init__(self, plan: Plan, question: Question, rulebook: Rulebook, benchmark: Benchmark, at: datetime) -> None:
        self._plan, self._question, self._rulebook, self._benchmark, self._at = plan, question, rulebook, benchmark, at
        self.key, self.simulated = benchmark.key, False
        self._scenarios = [each for each in plan.scenarios if self.key in each.rules and not each.draw]
        self._left_out: Counter[str] = Counter()
        self._period = question.first - MARGIN, question.last + MARGIN
        self._latest = Run.objects.filter(benchmark=benchmark, fixing_date__range=self._period).order_by("revision")
        fields = ("fixing_date", "inputs", "seed", "simulated", "pk")
        self._runs = {run["fixing_date"]: run for run in self._latest.values(*fields)}
        self._unpublished = self._find_unpublished()
        self._pinnable, self._delivered = self._find_files()
        self._disposed = disposed_of([*map(_place_of, self._pinnable.values())])
        self._decided, self._withheld = self._find_decisions()
        self._saw = self._find_what_runs_saw() if plan.keeps_decisions else {}

    def days(self) -> Iterator[DayInput]:
        for day in every_day(self._question.first, self._question.last):
            methodologies = [each.rules_on(self.key, day).methodology for each in self._scenarios]
            open_under = [each for each in methodologies if self._plan.calendar(self.key, each).is_business_day(day)]
            if not open_under:
                continue
            timetables = [each.parameters.timetable(day) for each in open_under]
            if why := self._why_left_out(day, timetables):
                self._left_out[why] += 1
                continue
            files = self._files(day, timetables, open_under[0].engine.intraday) if open_under[0].engine.layout else ()
            if disposed_on := disposal_among(map(_place_of, files), self._disposed):
                self._left_out[f"the input was disposed of on {disposed_on}"] += 1
                continue
            run = self._runs.get(day)
            self.simulated |= bool(run and run["simulated"])
            yield DayInput(
                self.key,
                day,
                (run and run["seed"]) or self._question.seed,
                files,
                run is not None,
                tuple(self._unpublished.get(day, ())),
                self._decided.get(day, {}),
                self._withheld.get(day, {}),
                self._saw.get(day, ()),
            )

    def remarks(self) -> Iterator[str]:
        """Call after `days`."""
        for why, count in self._left_out.items():
            yield f"{self._benchmark.name}: {counted(count, 'day')} left out, as {why}."
        period = self._question.first, self._question.last
        held = [day for day in self._unpublished if period[0] <= day <= period[1] and self._is_partly_published(day)]
        if count := sum(len(self._unpublished[day]) for day in held):
            yield f"{self._benchmark.name}: {counted(count, 'value')} left out, as held by a check."

    def _is_partly_published(self, day: date) -> bool:
        return day in self._plan.record[self.key]

    def _why_left_out(self, day: date, timetables: Sequence[Timetable]) -> str:
        if day in self._runs:
            return "" if self._is_partly_published(day) else "calculated and not published"
        if self._at < max(each.publish_at for each in timetables) or self._is_owed(day):
            return "not yet published"
        version = self._rulebook.version_on(self._benchmark, day)
        if (
            version
            and not self._benchmark.has_ceased_by(day)
            and not self._rulebook.fixing_if_any(self._benchmark, day)
        ):
            calendar = self._rulebook.methodology(self._benchmark, version).parameters.calendar
            return "closed or suspended" if self._rulebook.calendar(calendar).is_business_day(day) else ""
        return ""

    def _is_owed(self, day: date) -> bool:
        fixing = self._rulebook.fixing_if_any(self._benchmark, day)
        return fixing is not None and fixing.times.publish_at > self._benchmark.scheduled_from

    def _find_unpublished(self) -> dict[date, list[str]]:
        waiting = Determination.objects.filter(
            run__open__isnull=False, run__benchmark=self._benchmark, publication__isnull=True
        )
        found = defaultdict(list)
        for day, tenor in waiting.values_list("run__fixing_date", "tenor"):
            found[day].append(tenor)
        return dict(found)

    def _find_files(self) -> tuple[dict[int, File], dict[date, list[File]]]:
        """Each by its delivery, and those not withdrawn by the dates that they could serve."""
        first, end = (nanoseconds(datetime.combine(day, time(), self._at.tzinfo)) for day in self._period)
        found = Delivery.objects.filter(
            benchmark=self._benchmark, stored__first_instant__lt=end, stored__last_instant__gte=first
        )
        spans = ("stored__first_instant", "stored__last_instant", "stored__rows")
        pinnable = {}
        delivered: dict[date, list[File]] = defaultdict(list)
        for pk, name, withdrawal, table, earliest, latest, rows in found.order_by("pk").values_list(
            "pk", "name", "withdrawal", "stored__table_digest", *spans
        ):
            pin = {"delivery": pk, "table": table, "simulated": name.startswith(SIMULATED_PREFIX)}
            pinnable[pk] = file = File(pin, earliest, latest, rows)
            from_day = max(moment_of(earliest).date() - MARGIN, self._period[0])
            for day in every_day(from_day, min(moment_of(latest).date() + MARGIN, self._period[1])):
                delivered[day] += [file] * (withdrawal is None)
        return pinnable, delivered

    def _files(self, day: date, timetables: Sequence[Timetable], is_screen: bool) -> tuple[File, ...]:
        """What the run read and, if the window has moved, the files that only the new window reaches."""
        spans = [each.input_instants for each in timetables]
        span = min(first for first, _ in spans), max(end for _, end in spans)
        files = [file for file in self._delivered[day] if _reaches(file, span)]
        live = self._live_span(day)
        if run := self._runs.get(day):
            pinned = {pin["delivery"]: pin for pin in run["inputs"]}
            further = [file for file in files if file.pin["delivery"] not in pinned and span != live and not is_screen]
            files = [replace(self._pinnable[pk], pin=pin) for pk, pin in pinned.items() if pk in self._pinnable]
            files += [_without_span(file, *live) for file in further]
        self.simulated |= any(file.pin.get("simulated") for file in files)
        # A window can be moved onto another day, and must not then give away a value that was not published.
        for other in every_day(day - MARGIN, day + MARGIN) if span != live else ():
            is_secret = other in self._unpublished or other in self._withheld
            if other != day and (is_secret or (other not in self._runs and self._is_owed(other))):
                zone = self._rulebook.nearest_methodology(self._benchmark, other).parameters.zone
                first, end = (nanoseconds(datetime.combine(each, time(), zone)) for each in (other, other + _DAY))
                if first < span[1] and end > span[0]:
                    files = [_without_span(file, first, end) for file in files]
        return tuple(files)

    def _live_span(self, day: date) -> tuple[int, int]:
        return self._rulebook.nearest_methodology(self._benchmark, day).parameters.timetable(day).input_instants

    def _find_decisions(self) -> tuple[dict[date, dict[str, tuple[Value, Value]]], dict[date, dict[str, Value]]]:
        decided = Publication.objects.current().filter(
            ~Q(cause="") | Q(judgement__isnull=False), benchmark=self._benchmark, fixing_date__range=self._period
        )
        published = {
            (day, tenor): Value(value, level, "", _NOTES[cause])
            for day, tenor, value, level, cause in decided.values_list(
                "fixing_date", "tenor", "value", "level", "cause"
            )
        }
        runs = {self._runs[day]["pk"] for day, _ in published if day in self._runs}
        found: dict[date, dict[str, tuple[Value, Value]]] = defaultdict(dict)
        withheld: dict[date, dict[str, Value]] = defaultdict(dict)
        was_held = Determination.objects.filter(
            Q(held=True) | ~Q(waits_for=[]),
            run__benchmark=self._benchmark,
            run__fixing_date__in={d for d, _ in published},
        )
        held = set(was_held.values_list("run__fixing_date", "tenor"))
        calculated = Determination.objects.filter(run__in=runs)
        for day, tenor, value, level in calculated.values_list("run__fixing_date", "tenor", "value", "level"):
            if instead := published.get((day, tenor)):
                found[day][tenor] = Value(value, level), instead
                if (not instead.value or (day, tenor) in held) and not self._question.shows_withheld:
                    withheld[day][tenor] = instead
        return found, dict(withheld)

    def _find_what_runs_saw(self) -> dict[date, tuple[tuple[date, str, Value, Value], ...]]:
        """History may have been imported or withdrawn since a run, and a screen opens from an uncorrected close."""
        found = {}
        for day, calendar, pinned in self._latest.values_list("fixing_date", "calendar", "earlier_values").iterator():
            methodology = self._rulebook.nearest_methodology(self._benchmark, day)
            parameters = methodology.parameters
            record = self._plan.record.get(parameters.underlying_key or self.key, {})
            dates = [*map(date.fromisoformat, calendar["earlier_dates"]), *[day] * bool(parameters.underlying_key)]
            # What a run saw and was then withheld stays out of reach. A screen had shown it already.
            found[day] = tuple(
                (other, tenor, standing, seen)
                for other, tenor, standing, seen in _differences(record, dates, pinned)
                if methodology.engine.intraday
                or tenor not in record.get(other, {})
                or not (seen.value and standing.level in _REPLACED)
            )
        return found


def _differences(
    record: Series, dates: Collection[date], pinned: Sequence[Sequence[Any]]
) -> Iterator[tuple[date, str, Value, Value]]:
    seen = {(date.fromisoformat(day), tenor): (Value(value, level), rev) for day, tenor, value, level, rev in pinned}
    for day in dates:
        for tenor, standing in record.get(day, {}).items():
            if not standing.equals(value := seen.pop((day, tenor), (NO_VALUE, 0))[0]):
                yield day, tenor, standing, value
    # Any other that does not stand is still held.
    yield from ((*place, NO_VALUE, value) for place, (value, revision) in seen.items() if revision == IMPORTED_REVISION)


def _place_of(file: File) -> str:
    return stored_name(TABLES, file.pin["table"])


def _reaches(file: File, span: tuple[int, int]) -> bool:
    return file.first < span[1] and file.last >= span[0]


def _without_span(file: File, first: int, end: int) -> File:
    exclusion = {"cells": {}, "first": str(first), "end": str(end)}
    return replace(file, pin=file.pin | {"excluded": [*file.pin.get("excluded", ()), exclusion]})
