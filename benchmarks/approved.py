"""An approved version never changes, so a process reads and parses its rules once."""

from collections import defaultdict
from functools import lru_cache
from typing import Any

from django.db.models import QuerySet

from audit.models import LogEntry
from benchmarks import actions
from benchmarks.catalogue import Methodology
from benchmarks.models import MethodologyVersion


def approved_versions() -> QuerySet[MethodologyVersion]:
    return MethodologyVersion.objects.filter(approved_on__isnull=False, history_only=False)


class ApprovedRules:
    def __init__(self) -> None:
        rows = list(approved_versions().values_list("pk", "family", "rules"))
        self.by_version: dict[int, Any] = {pk: rules for pk, _, rules in rows}
        self.parsed: dict[tuple[int, str], Methodology] = {}
        self._family_of = {key: family for _, family, rules in rows for key in rules}
        self._linked: dict[int, set[int]] = defaultdict(set)
        for _, family, rules in rows:
            for other in filter(None, (self._family_of.get(each.get("underlying")) for each in rules.values())):
                self._linked[family].add(other)
                self._linked[other].add(family)

    def families_around(self, key: str) -> set[int]:
        """The benchmark's, and each that is calculated from one of them or that one of them is calculated from."""
        found: set[int] = set()
        new = {self._family_of[key]} if key in self._family_of else set()
        while new:
            found |= new
            new = {other for family in new for other in self._linked.get(family, ())} - found
        return found


def approved_rules() -> ApprovedRules:
    approvals = LogEntry.objects.filter(action=actions.VERSION_APPROVED.code).order_by("-position")
    return _as_of(approvals.values_list("leaf_hash", flat=True).first())


@lru_cache(maxsize=2)
def _as_of(last_approval: str | None) -> ApprovedRules:
    return ApprovedRules()
