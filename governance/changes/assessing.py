"""Compares stored days under a draft with the same days under the version that it replaces."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from benchmarks.catalogue import Methodology
from benchmarks.rulebook import Rulebook
from calculations.errors import Refusal
from calculations.explanations import counted
from calculations.results import EarlierValue, Level
from calculations.rounding import trimmed, value_text
from calculations.tenors import months
from fixings.impact import Values, recalculate
from governance.changes.models import Assessment, Change

LONGEST_PERIOD_DAYS = 366
_NO_VALUE = EarlierValue(None, Level.NONE)


class Row(NamedTuple):
    benchmark: str
    day: str
    tenor: str
    before: str
    level_before: str
    after: str
    level_after: str
    bp: str  # empty unless both have a value

    @property
    def differs(self) -> bool:
        return self.level_before != self.level_after or self.bp not in ("", "0")


@dataclass(frozen=True)
class Summary:
    """Of the values of one benchmark, day or tenor. Its floats are for charts and rounded display."""

    name: str
    values: int
    moved: int
    mean: float
    rise: float
    fall: float
    lower: int
    higher: int
    lost: int
    gained: int


def measure(change: Change, first: date, last: date, at: datetime) -> Assessment:
    """Slow, and writes nothing: the assessment comes back unsaved."""
    if not 0 <= (last - first).days < LONGEST_PERIOD_DAYS or last > at.date():
        raise Refusal(f"Choose a period of 1 to {LONGEST_PERIOD_DAYS} days that ends today or earlier.")
    rulebook = Rulebook()
    old, new = _affected(rulebook, change)
    before, after = (recalculate(rulebook, each, first, last) for each in (old, new))
    rows = [row for key in new for row in _compare(key, before, after, old[key], new[key])]
    lines = [_finding(rulebook.benchmark(key).name, [row for row in rows if row.benchmark == key]) for key in new]
    period = f"Stored days from {first} to {last}, under the draft and under version {change.base.number}."
    return Assessment(
        change=change,
        draft_digest=change.content_digest,
        first_day=first,
        last_day=last,
        rows=[list(row) for row in rows],
        findings="\n".join([period, *lines]) if new else "No parameter changes, so no value does.",
        made_at=at,
    )


def _affected(rulebook: Rulebook, change: Change) -> tuple[dict[str, Methodology], dict[str, Methodology]]:
    """The benchmarks that the draft edits, and all that are calculated from them in any family, without it and with."""
    day = change.version.effective_from
    covered = {key: each for key, each in rulebook.benchmarks.items() if rulebook.versions(each)}
    old = {key: rulebook.nearest_methodology(each, day) for key, each in covered.items()}
    old |= {key: change.base.methodology(key) for key in change.base.rules}
    new = old | {key: change.version.methodology(key) for key in change.version.rules}

    def is_affected(key: str | None) -> bool:
        return (
            key is not None and key in new and (old[key] != new[key] or is_affected(new[key].parameters.underlying_key))
        )

    keys = [key for key in new if is_affected(key)]
    return {key: old[key] for key in keys}, {key: new[key] for key in keys}


def _compare(key: str, before: Values, after: Values, old: Methodology, new: Methodology) -> Iterator[Row]:
    # A day that finished between the two recalculations is in only one.
    for day in sorted(before[key].keys() & after[key].keys()):
        for tenor in sorted(before[key][day] | after[key][day], key=months):
            was, now = (each[key][day].get(tenor, _NO_VALUE) for each in (before, after))
            bp = ""
            if was.value is not None and now.value is not None:
                move = (
                    now.value * new.parameters.basis_points_per_unit - was.value * old.parameters.basis_points_per_unit
                )
                bp = trimmed(value_text(move))
            sides = value_text(was.value), was.level.value, value_text(now.value), now.level.value
            yield Row(key, day.isoformat(), tenor, *sides, bp)


def _finding(name: str, rows: Sequence[Row]) -> str:
    if not rows:
        return f"{name}: no finished day is stored in the period, so its impact is not known."
    (whole,) = summarise(rows, "benchmark")
    days = counted(len({row.day for row in rows}), "day")
    largest = max((abs(Decimal(row.bp)) for row in rows if row.bp), default=Decimal())
    return (
        f"{name}: {whole.moved} of {whole.values} values on {days} move"
        + (f", by at most {largest:f} bp" if whole.moved else "")
        + f". To a later level: {whole.lower}; to an earlier level: {whole.higher}; "
        f"no longer published: {whole.lost}; newly published: {whole.gained}."
    )


def summarise(rows: Sequence[Row], by: str) -> list[Summary]:
    """Counts only the places that have a value on one side at least."""
    import pandas as pd  # a third of a second, which no other page should pay

    frame = pd.DataFrame(rows, columns=list(Row._fields))
    had, has = frame["before"] != "", frame["after"] != ""
    bp = pd.to_numeric(frame["bp"], errors="coerce")
    levels: Mapping[str, int] = {level.value: place for place, level in enumerate(Level)}
    step = (frame["level_after"].map(levels) - frame["level_before"].map(levels)).where(had & has, 0)
    marked = frame.assign(
        value=had | has, bp=bp, moved=bp.abs() > 0, lower=step > 0, higher=step < 0, lost=had & ~has, gained=has & ~had
    )
    totals = marked.groupby(by, sort=False).agg(
        values=("value", "sum"),
        mean=("bp", "mean"),
        rise=("bp", "max"),
        fall=("bp", "min"),
        **{name: (name, "sum") for name in ("moved", "lower", "higher", "lost", "gained")},
    )
    totals = totals.fillna(0)
    totals = totals.assign(rise=totals["rise"].clip(lower=0), fall=totals["fall"].clip(upper=0))
    records: Any = totals.to_dict("index")
    return [Summary(name, **figures) for name, figures in records.items()]
