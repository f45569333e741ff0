"""A line chart of more dates than it has room for. It leaves out only points that the line would cover anyway."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from pages.charts import COLOURS, Chart, Mark, line_chart

_COLUMNS = 250  # each is under four of the chart's 1,100 units wide


def long_line_chart(
    description: str, labels: Sequence[str], series: Mapping[str, Sequence[float | None]]
) -> Chart | None:
    """Each narrow column keeps its highest and lowest value, where they fell, and every gap stays a gap."""
    width = -(-len(labels) // _COLUMNS)
    stretches = {name: _outlines(values, width) for name, values in series.items()} if width > 2 else {}
    kept = [value for own in stretches.values() for stretch in own for _, value in stretch]
    if not kept:
        return line_chart(description, labels, series)
    chart, ends = Chart.framing(description, labels, kept, 0.001), []
    for number, (name, own) in enumerate(stretches.items()):
        style = f"series-{number % COLOURS}"
        for stretch in own:
            placed = [(chart.x(at), chart.y(value)) for at, value in stretch]
            if len(placed) == 1:
                chart.marks.append(Mark("dot", style, *placed[0], text=name))
            else:
                chart.marks.append(Mark("path", style, text=name, points=" ".join(f"{x},{y}" for x, y in placed)))
        if own:
            ends.append((chart.y(own[-1][-1][1]), name, style))
    chart.label_ends(ends)
    return chart


def _outlines(values: Sequence[float | None], width: int) -> list[list[tuple[int, float]]]:
    """Of each unbroken stretch: its ends, and each column's extremes."""
    outlines, start = [], 0
    for is_gap, run in groupby(values, lambda value: value is None):
        stretch = [value or 0.0 for value in run]
        if not is_gap:
            places = {0, len(stretch) - 1}
            for at in range(0, len(stretch), width):
                column = stretch[at : at + width]
                places.update((at + column.index(min(column)), at + column.index(max(column))))
            outlines.append([(start + at, stretch[at]) for at in sorted(places)])
        start += len(stretch)
    return outlines
