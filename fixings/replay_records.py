"""What the database holds about some runs, read in a few queries however many they are."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import cached_property
from typing import Any

from audit.log import subject_of
from audit.models import LogEntry
from fixings.earlier_values import Known
from fixings.models import Determination, Publication, Run, Secret


class Records:
    """Each kind is read when it is first asked for."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self._runs = runs

    def determinations(self, run: Run) -> list[Determination]:
        return self._determinations[run.pk]

    def publications(self, determinations: Sequence[Determination]) -> list[Publication]:
        found = []
        for determination in determinations:
            if publication := self._publications.get(determination.pk):
                publication.determination = determination
                found.append(publication)
        return found

    def entries(self, subject: Run | Secret) -> list[dict[str, Any]]:
        return [entry.content for entry in self._entries[subject_of(subject)]]

    def has_value(self, series: str, place: tuple[date, str], known: Known) -> bool:
        """Of one that a run pinned."""
        return (*place, known.value, known.level, known.revision) in self._earlier_values[series]

    @cached_property
    def _determinations(self) -> dict[int, list[Determination]]:
        runs, found = {run.pk: run for run in self._runs}, defaultdict(list)
        for determination in Determination.objects.filter(run__in=runs):
            determination.run = runs[determination.run_id]
            found[determination.run_id].append(determination)
        return found

    @cached_property
    def _publications(self) -> dict[int, Publication]:
        found = Publication.objects.filter(determination__run__in=[run.pk for run in self._runs])
        return {publication.determination_id: publication for publication in found}

    @cached_property
    def _entries(self) -> dict[str, list[LogEntry]]:
        subjects = {subject_of(each) for run in self._runs for each in (run, run.secret) if each}
        found = defaultdict(list)
        for entry in LogEntry.objects.filter(subject__in=subjects).only("subject", "body"):
            found[entry.subject].append(entry)
        return found

    @cached_property
    def _earlier_values(self) -> dict[str, set[tuple[date, str, str, str, int]]]:
        dates_of: dict[str, set[str]] = defaultdict(set)
        for run in self._runs:
            dates_of[run.series].update(day for day, *_ in run.earlier_values)
        found = {}
        for series, texts in dates_of.items():
            dates = [date.fromisoformat(text) for text in texts]
            # A value that was held at the run is known by its determination alone.
            held = Determination.objects.filter(run__benchmark__key=series, run__fixing_date__in=dates).order_by()
            published = Publication.objects.filter(benchmark__key=series, fixing_date__in=dates)
            found[series] = {
                *held.values_list("run__fixing_date", "tenor", "value", "level", "run__revision"),
                *published.values_list("fixing_date", "tenor", "value", "level", "revision"),
            }
        return found
