"""Published values laid out by date and tenor. Everything here is public."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from html import escape
from typing import NamedTuple

from django.db.models import OuterRef, Subquery
from django.utils.safestring import SafeString, mark_safe

from benchmarks.audience import Audience
from benchmarks.models import Benchmark, Family
from benchmarks.rulebook import Rulebook
from calculations.results import Level
from calculations.tenors import months
from fixings.models import Publication
from fixings.models.imports import ImportedValueQuerySet
from fixings.models.publications import PublicationQuerySet
from marketdata.simulator import SIMULATED_PREFIX

_MARKS = {Level.TWO.value: "2", Level.THREE.value: "3", Level.JUDGEMENT.value: "j"}


class Cell(NamedTuple):
    value: str
    level: str
    corrected: bool
    simulated: bool
    imported: bool = False

    @property
    def level_label(self) -> str:
        return Level(self.level).label

    @property
    def mark(self) -> str:
        """As `fixings/key.html` explains it."""
        return "i" if self.imported else "c" if self.corrected else _MARKS.get(self.level, "")


Curve = dict[str, Cell]


def curves_of(publications: PublicationQuerySet) -> dict[tuple[int, date], Curve]:
    curves: dict[tuple[int, date], Curve] = defaultdict(dict)
    for benchmark, day, tenor, value, level, revision, simulated in publications.current().values_list(
        "benchmark", "fixing_date", "tenor", "value", "level", "revision", "determination__run__simulated"
    ):
        curves[benchmark, day][tenor] = Cell(value, level, revision > 1, simulated)
    return curves


def imported_curves(values: ImportedValueQuerySet) -> dict[date, Curve]:
    curves: dict[date, Curve] = defaultdict(dict)
    for day, tenor, value, level, name in values.values_list("fixing_date", "tenor", "value", "level", "batch__name"):
        curves[day][tenor] = Cell(value, level, False, name.startswith(SIMULATED_PREFIX), imported=True)
    return curves


def any_simulated(curves: Iterable[Curve]) -> bool:
    return any(cell.simulated for curve in curves for cell in curve.values())


@dataclass
class Grid:
    """Rows of values under a common list of tenors. A tenor that a row is owed and lacks is delayed."""

    rows: list[tuple[Benchmark, date | None, Curve, Sequence[str]]] = field(default_factory=list)
    ceased: list[Benchmark] = field(default_factory=list)  # before they had any value here

    def add(self, rulebook: Rulebook, benchmark: Benchmark, day: date | None, curve: Curve) -> None:
        owed = rulebook.nearest_methodology(benchmark, day).parameters.tenors if day else ()
        self.rows.append((benchmark, day, curve, owed))

    @property
    def tenors(self) -> list[str]:
        return sorted({tenor for *_, curve, owed in self.rows for tenor in (*curve, *owed)}, key=months)

    @property
    def lines(self) -> list[tuple[Benchmark, date | None, SafeString]]:
        """With their cells as HTML, which a template is several times slower to write."""
        tenors = self.tenors
        return [
            (benchmark, day, mark_safe("".join(_cell(curve.get(tenor), tenor in owed) for tenor in tenors)))
            for benchmark, day, curve, owed in self.rows
        ]

    @property
    def simulated(self) -> bool:
        return any_simulated(curve for _, _, curve, _ in self.rows)


def _cell(cell: Cell | None, is_owed: bool) -> str:
    if cell is None:
        shown = '<span class="muted">delayed</span>' * is_owed
    elif cell.value:
        shown = f'<span title="{cell.level_label}">{escape(cell.value)}</span>'
    else:
        shown = '<abbr class="muted" title="No Publication">NP</abbr>'
    return f'<td class="figure">{shown}<sup>{cell.mark if cell else ""}</sup></td>\n'


def latest_by_family(rulebook: Rulebook, audience: Audience) -> dict[Family, Grid]:
    published = Publication.objects.seen_by(audience)
    newest = published.filter(benchmark=OuterRef("pk")).order_by("-fixing_date").values("fixing_date")[:1]
    latest = dict(Benchmark.objects.annotate(day=Subquery(newest)).values_list("pk", "day"))
    curves = curves_of(published.filter(benchmark__in=latest, fixing_date__in=set(latest.values()) - {None}))
    grids: dict[Family, Grid] = defaultdict(Grid)
    for benchmark in rulebook.benchmarks.values():
        day = latest[benchmark.pk]
        if benchmark.cessation_note and day is None:
            grids[benchmark.family].ceased.append(benchmark)
        else:
            grids[benchmark.family].add(rulebook, benchmark, day, curves.get((benchmark.pk, day), {}))
    return dict(grids)


def change_in_bp(value: str, previous: str, basis_points_per_unit: int) -> str:
    if not (value and previous):
        return ""
    change = (Decimal(value) - Decimal(previous)).scaleb(len(str(basis_points_per_unit)) - 1)
    return f"{change:+f}" if change else f"{abs(change):f}"
