"""Makes the demo once, and from it a database of each size."""

from datetime import datetime, time, timedelta
from itertools import count
from typing import Any, TypeVar
from unittest.mock import patch

from django.conf import settings
from django.db import connection, models, transaction

from audit import keys, log, tree
from audit.models import Checkpoint
from audit.notes import Head, sign
from benchmarks.actions import VERSION_APPROVED
from benchmarks.catalogue import reference_families
from benchmarks.models import Benchmark, CalendarChange, Interruption, MethodologyVersion
from benchmarks.rulebook import Rulebook
from calculations.calendars import years_after
from fixbook.demo import setting_up
from fixbook.installation import migrate
from fixings.clock import stopped_at
from fixings.schedule import advance
from governance.models import Case
from governance.workflow import WORKFLOWS, specific
from perf.ten_years import NOW, SIZES
from perf.ten_years.cluster import use
from perf.ten_years.days import copy_days, leave_room, sql

_DEMO_DAYS, _CASES_A_YEAR, _VERSIONS_A_YEAR = 20, 4, 2  # so many closed copies of each of the demo's cases
_Record = TypeVar("_Record", bound=models.Model)


def build() -> None:
    """Only what the cluster lacks. A database gets its name when it is complete."""
    for name in ("demo", *SIZES):
        use("postgres")
        with connection.cursor() as cursor:
            is_built = cursor.execute("SELECT 1 FROM pg_database WHERE datname = %s", [name]).fetchone()
        if is_built:
            use(name)
            migrate()
            connection.close()  # a template must have no connection
            continue
        print(f"Building {name}.", flush=True)
        sql("DROP DATABASE IF EXISTS building")
        sql("CREATE DATABASE building" + " TEMPLATE demo" * (name in SIZES))
        use("building")
        migrate()
        _add_years(SIZES[name]) if name in SIZES else _make_demo()
        connection.close()
        use("postgres")
        sql(f"ALTER DATABASE building RENAME TO {name}")
    # It is of the demo's log, which neither of the longer ones follows from.
    (settings.FIXBOOK_HOME / "keys" / "log-checkpoint").unlink(missing_ok=True)


def _make_demo() -> None:
    leave_room()
    with patch.object(setting_up, "BUSINESS_DAYS", _DEMO_DAYS):
        setting_up.set_up_demo("not used", stopped_at(NOW), lambda _: None)
    rulebook = Rulebook()
    for benchmark in rulebook.benchmarks.values():
        advance(rulebook, benchmark, stopped_at(NOW))


def _add_years(years: int) -> None:
    first = years_after(NOW.date(), -years)
    with transaction.atomic():
        sql("SET LOCAL session_replication_role = replica; SET LOCAL jit = off")  # no triggers or checks of links
        copy_days(first)
        _copy_cases(years)
        _copy_rules(years)
        Benchmark.objects.filter(runs__fixing_date__lt=first + timedelta(days=7)).update(
            scheduled_from=datetime.combine(first, time(), NOW.tzinfo)
        )
        signer, size = keys.signer(), log.length()
        assert signer
        note = sign(str(Head(signer.verifier.name, size, tree.root(size))), signer)
        Checkpoint.objects.create(size=size, note=note, made_at=NOW)
    sql("VACUUM ANALYZE")


def _earlier(record: _Record, days: int, **changes: Any) -> _Record:
    values = {}
    for field in record._meta.concrete_fields:
        if not field.auto_created and not (field.unique and field.null):
            value = getattr(record, field.attname)
            is_moved = value and isinstance(field, models.DateField)
            values[field.attname] = value - timedelta(days=days) if is_moved else value
    return type(record)._default_manager.create(**values | changes)


def _copy_cases(years: int) -> None:
    cases, numbers = [specific(case) for case in Case.objects.all()], count(1)
    for days in range(365 * years, 30, -(365 // _CASES_A_YEAR)):
        for case in cases:
            own: dict[str, Any] = {"id": (number := next(numbers)), "reference": f"{case.reference[:-3]}9{number:04}"}
            own["state"] = next(name for name, stage in WORKFLOWS[case.kind].stages.items() if stage.closed)
            own["closed_at"] = NOW - timedelta(days=days)
            if version := getattr(case, "version", None):
                own["version_id"] = _earlier(version, days, approved_on=None).pk
            twin = _earlier(case, days, **own)
            for motion in case.motions.all():
                number = next(numbers)
                decided = {"outcome": "carried", "decided_at": twin.closed_at, "reference": f"D-2030-9{number:04}"}
                copy = _earlier(motion, days, id=number, case_id=twin.pk, **decided)
                for vote in motion.votes.all():
                    _earlier(vote, days, motion_id=copy.pk)


def _copy_rules(years: int) -> None:
    """Every page reads the approved versions, calendar changes and orders, and they too pile up."""
    rulebook = Rulebook()
    for family in reference_families():
        version = MethodologyVersion.objects.get(family__key=family.key, number=family.versions[-1].number)
        benchmark = rulebook.benchmarks[next(iter(version.rules))]
        for number, days in enumerate(range(365 * years, 30, -(365 // _VERSIONS_A_YEAR))):
            day = NOW.date() - timedelta(days=days)
            moment = datetime.combine(day, time(), NOW.tzinfo)
            # A process knows by this entry that there are rules which it has not read.
            log.record(VERSION_APPROVED, _earlier(version, days, number=f"0.{number}", effective_from=day), None, NOW)
            CalendarChange.objects.create(calendar="Every day", day=day, closed=False, reason="Open as usual.")
            Interruption.objects.create(benchmark=benchmark, kind=Interruption.Kind.DELAY, day=day, moment=moment)
