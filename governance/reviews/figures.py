"""What happened in a family in a period. Of other cases it takes counts alone, as complaints are restricted."""

from collections import Counter, defaultdict
from datetime import date
from typing import Any

from django.db.models import Count, Q

from benchmarks.models import Family
from calculations.results import Level
from fixings.models import Publication
from governance.models import Case

Figures = dict[str, Any]


def figures_of(family: Family, first: date, last: date) -> Figures:
    """Lists and not mappings, because PostgreSQL does not keep the order of a JSON object."""
    published = Publication.objects.filter(benchmark__family=family, fixing_date__range=(first, last))
    used: dict[str, Counter[str]] = defaultdict(Counter)
    rows = published.current().values_list("benchmark__name", "level").annotate(Count("pk")).order_by("benchmark")
    for name, level, count in rows:
        used[name][level] += count
    levels = [level for level in Level if any(level.value in counts for counts in used.values())]
    values = published.aggregate(
        late=Count("pk", filter=Q(late=True, corrects=None)), corrected=Count("corrects", distinct=True)
    )
    opened = Case.objects.filter(opened_at__date__range=(first, last))
    cases = Counter(opened.filter(family=family).values_list("kind", flat=True))
    return {
        "format": 1,
        "levels": [level.label for level in levels],
        "used": [[name, [counts[level.value] for level in levels]] for name, counts in used.items()],
        "counts": [
            ["Values published late", values["late"]],
            ["Errors reported", cases["errors"]],
            ["Values corrected", values["corrected"]],
            ["Cases of expert judgement or escalation", cases["escalations"]],
            ["Values set by expert judgement", sum(counts[Level.JUDGEMENT.value] for counts in used.values())],
            ["Market disruptions", cases["disruptions"]],
            ["Complaints", cases["complaints"]],
            ["Complaints that name no family", opened.filter(kind="complaints", family=None).count()],
        ],
    }


def levels_in_words(figures: Figures) -> str:
    lines = [
        f"{name}: " + ", ".join(f"{level} {n:,}" for level, n in zip(figures["levels"], counts, strict=True) if n)
        for name, counts in figures["used"]
    ]
    return "\n".join(lines) or "No value was published."
