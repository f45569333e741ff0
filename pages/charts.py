"""The geometry of charts, which `pages/chart.html` draws as SVG. Floats place marks; they are never shown as values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from math import ceil, floor, log10

from calculations.explanations import Step

WIDTH, HEIGHT = 1100, 280
LEFT, RIGHT, TOP, BOTTOM = 64, 1000, 12, 250
COLOURS = 6
_LABEL_HEIGHT = 13


@dataclass(frozen=True)
class Mark:
    """A shape, with the class that styles it and the words shown on pointing at it."""

    shape: str
    style: str
    x: float = 0
    y: float = 0
    x2: float = 0
    y2: float = 0
    text: str = ""
    points: str = ""


@dataclass
class Chart:
    description: str
    labels: Sequence[str]
    low: float
    high: float
    marks: list[Mark] = field(default_factory=list)
    legend: list[tuple[str, str]] = field(default_factory=list)
    box = f"0 0 {WIDTH} {HEIGHT}"

    @classmethod
    def framing(cls, description: str, labels: Sequence[str], values: Sequence[float], least_step: float) -> "Chart":
        step = max(_round_step((max(values) - min(values)) / 5), least_step)
        first, last = floor(min(values) / step), ceil(max(values) / step)
        if first == last:
            first, last = first - (first != 0), last + 1
        chart = cls(description, labels, first * step, last * step)
        decimals = max(0, -floor(log10(step) + 1e-9))
        for tick in range(first, last + 1):
            y = chart.y(tick * step)
            chart.marks.append(Mark("line", "grid", LEFT, y, RIGHT, y))
            chart.marks.append(Mark("text", "tick end", LEFT - 8, y + 4, text=f"{tick * step:.{decimals}f}"))
        room = (RIGHT - LEFT) // (7 * max(map(len, labels)) + 14)
        for at in range(0, len(labels), ceil(len(labels) / max(room, 1))):
            chart.marks.append(Mark("text", "tick middle", chart.x(at), BOTTOM + 20, text=labels[at]))
        return chart

    def x(self, at: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * (at + 0.5) / len(self.labels), 1)

    def y(self, value: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * (value - self.low) / (self.high - self.low), 1)

    def label_ends(self, ends: Sequence[tuple[float, str, str]]) -> None:
        """Names at the right edge, pushed apart where they would overlap."""
        floor_y = 0.0
        for y, text, style in sorted(ends):
            floor_y = max(y + 4, floor_y + _LABEL_HEIGHT)
            self.marks.append(Mark("text", f"name {style}", RIGHT + 6, floor_y, text=text))


def _round_step(rough: float) -> float:
    if rough <= 0:
        return 0
    power = 10.0 ** floor(log10(rough))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough * 0.999)


def line_chart(description: str, labels: Sequence[str], series: Mapping[str, Sequence[float | None]]) -> Chart | None:
    """A missing value is a gap in its line, never bridged."""
    values = [value for points in series.values() for value in points if value is not None]
    if not values:
        return None
    chart = Chart.framing(description, labels, values, 0.001)
    ends = []
    for number, (name, points) in enumerate(series.items()):
        style = f"series-{number % COLOURS}"
        placed = [None if value is None else (chart.x(at), chart.y(value)) for at, value in enumerate(points)]
        stretches = [[point for point in run if point] for present, run in groupby(placed, bool) if present]
        for stretch in stretches:
            if len(stretch) == 1:
                chart.marks.append(Mark("dot", style, *stretch[0], text=name))
            else:
                chart.marks.append(Mark("path", style, text=name, points=" ".join(f"{x},{y}" for x, y in stretch)))
        if stretches:
            ends.append((stretches[-1][-1][1], name, style))
    chart.label_ends(ends)
    return chart


def scatter_chart(description: str, names: Sequence[str], series: Mapping[str, Sequence[float | None]]) -> Chart | None:
    """A named point for each pair: the first series across, from 0, and the second up."""
    (across, xs), (up, ys) = series.items()
    points: dict[tuple[float, float], list[str]] = {}
    for name, x, y in zip(names, xs, ys, strict=True):
        if x is not None and y is not None:
            points.setdefault((x, y), []).append(name)
    if not points:
        return None
    chart = Chart.framing(description, [""], [y for _, y in points], 0.1)
    step = max(_round_step(max(x for x, _ in points) / 8), 0.001)
    steps = floor(max(x for x, _ in points) / step) + 1

    def placed(x: float) -> float:
        return round(LEFT + 10 + (RIGHT - LEFT - 10) * x / (steps * step), 1)

    chart.marks += [
        Mark("text", "tick middle", placed(tick * step), BOTTOM + 20, text=f"{tick * step:.6g}")
        for tick in range(steps + 1)
    ]
    # A name must clear each dot and each earlier name: where that starts and ends, and its line.
    taken = [(placed(x) - 4, placed(x) + 4, chart.y(y) + 4) for x, y in points]
    for (x, y), together in sorted(points.items()):
        left, top, text = placed(x), chart.y(y), ", ".join(together)
        chart.marks.append(Mark("dot", "series-0", left, top, text=f"{text}: {x:g}, {y:g}"))
        start, width, line = left + 8, 7 * len(text), top + 4
        while any(x1 < start + width and x2 > start and abs(y1 - line) < _LABEL_HEIGHT for x1, x2, y1 in taken):
            start = max(left - width / 2, LEFT)  # in line with its dot, so that it is not taken for the next one's
            line += _LABEL_HEIGHT if top < HEIGHT / 2 else -_LABEL_HEIGHT
        taken.append((start, start + width, line))
        chart.marks.append(Mark("text", "name series-0", start, line, text=text))
    chart.legend = [("tick", f"Across: {across}"), ("tick", f"Up: {up}")]
    return chart


def step_chart(step: Step) -> Chart | None:
    """A step's snapshots or blocks: kept ones filled, dropped ones hollow, and a cross where there was no price."""
    values = [float(text) for line in step.lines for text in (line.value, line.low, line.high) if text]
    if not values:
        return None
    guides = [(name, float(text)) for name, text in step.guides]
    labels = [line.cells[0] for line in step.lines]
    chart = Chart.framing(f"{step.title}, as in the table below", labels, values + [v for _, v in guides], 0.00001)
    styles = {name: "result" if name == "Result" else "bound" for name, _ in guides}
    chart.marks += [Mark("line", styles[name], LEFT, chart.y(value), RIGHT, chart.y(value)) for name, value in guides]
    chart.label_ends([(chart.y(value), name, styles[name]) for name, value in guides])
    for at, line in enumerate(step.lines):
        x, words, style = chart.x(at), f"{line.cells[0]}: {line.cells[-1]}", "kept" if line.kept else "dropped"
        if line.low and line.high:
            chart.marks.append(Mark("line", "range", x, chart.y(float(line.low)), x, chart.y(float(line.high))))
        if line.value:
            chart.marks.append(Mark("dot", style, x, chart.y(float(line.value)), text=words))
        else:
            chart.marks.append(Mark("text", "absent middle", x, BOTTOM - 4, text="×"))
    chart.legend = [("kept", "● kept"), ("dropped", "○ dropped"), ("absent", "× no price")]
    if any(line.low for line in step.lines):
        chart.legend.append(("range", "│ from weighted bid to weighted offer"))
    return chart
