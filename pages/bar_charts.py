"""Stacked bars, on the same frame as the other charts."""

from collections.abc import Mapping, Sequence

from pages.charts import COLOURS, LEFT, RIGHT, Chart, Mark

_WIDEST = 48
_FILLS = COLOURS + 1  # one for each level, and for No Publication


def bar_chart(description: str, labels: Sequence[str], series: Mapping[str, Sequence[float]]) -> Chart | None:
    """A bar for each label. Positive values stack upwards from zero, and negative ones downwards."""
    if not labels or not series:
        return None
    columns = list(zip(*series.values(), strict=True))
    ends = [sum(side(value, 0) for value in column) for column in columns for side in (min, max)]
    whole = all(float(value).is_integer() for column in columns for value in column)
    chart = Chart.framing(description, labels, [0, *ends], 1 if whole else 0.001)
    width = round(min((RIGHT - LEFT) / len(labels) * 0.7, _WIDEST), 1)
    styles = [f"series-{number % _FILLS}" for number in range(len(series))]
    for at, (label, column) in enumerate(zip(labels, columns, strict=True)):
        reached = {True: 0.0, False: 0.0}
        for name, style, value in zip(series, styles, column, strict=True):
            if value:
                start = reached[value > 0]
                reached[value > 0] += value
                top, bottom = sorted((chart.y(start), chart.y(start + value)))
                left, height = round(chart.x(at) - width / 2, 1), round(bottom - top, 1)
                chart.marks.append(Mark("bar", style, left, top, width, height, f"{label}, {name}: {value:g}"))
    chart.legend = [(style, f"■ {name}") for name, style in zip(series, styles, strict=True)]
    return chart
