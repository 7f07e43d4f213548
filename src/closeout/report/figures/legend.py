"""The key above a plot, in centred rows."""

import math

from closeout.common import display
from closeout.report.figures.lettering import fitted, width_of, write
from closeout.report.figures.pens import Pen, mark_pen, series_pen, trace
from closeout.report.figures.spec import Chart

_SIZE, _ROW, _KEY, _SPACE, _GAP, _WIDEST_NAME = 6.5, 9.5, 16, 3, 8, 215


def draw(chart: Chart, width: float) -> tuple[str, float]:
    """The legend, and the height that it takes."""
    rows: list[dict[str, Pen]] = []
    for label, pen in _entries(chart).items():
        if not rows or _length([*rows[-1], label]) > width - 4:
            rows.append({})
        rows[-1][label] = pen
    drawn = []
    for index, row in enumerate(rows):
        x, y = (width - _length(list(row))) / 2, 5 + index * _ROW
        for label, pen in row.items():
            drawn += [pen.path(_key(pen, x, y)), write(_name(label), x + _KEY + _SPACE, y + 2.3, _SIZE)]
            x += _length([label]) + _GAP
    height = len(rows) * _ROW
    if lost := _placeless(chart):
        note = f"Off the scale: {display.count(lost, 'value')}"
        drawn.append(write(note, (width - width_of(note, _SIZE)) / 2, height + 7.3, _SIZE))
        height += _ROW
    return "".join(drawn), height + 6


def _entries(chart: Chart) -> dict[str, Pen]:
    entries: dict[str, Pen] = {}
    for series in chart.series:
        entries.setdefault(series.label, series_pen(series))
    for mark in chart.marks:
        entries.setdefault(mark.label, mark_pen(mark))
    return {label: pen for label, pen in entries.items() if label.strip()}


def _placeless(chart: Chart) -> int:
    """Points and marks such as zero on a log axis. A line needs no note, for it is seen to run off the edge."""
    points = (pair for own in chart.series if series_pen(own).radius for pair in zip(own.x, own.y, strict=False))
    marks = ((chart.x if mark.axis == "x" else chart.y, mark.value) for mark in chart.marks)
    lost_points = sum(not (math.isnan(x + y) or (chart.x.holds(x) and chart.y.holds(y))) for x, y in points)
    return lost_points + sum(not (math.isnan(value) or axis.holds(value)) for axis, value in marks)


def _name(label: str) -> str:
    return fitted(label, _WIDEST_NAME, _SIZE)


def _length(labels: list[str]) -> float:
    return sum(_KEY + _SPACE + width_of(_name(label), _SIZE) + _GAP for label in labels) - _GAP


def _key(pen: Pen, x: float, y: float) -> str:
    if pen.radius:
        return pen.stamp((x + _KEY - 5, y))
    if pen.fill != "none":
        return trace([(x, y - 2.3), (x + _KEY, y - 2.3), (x + _KEY, y + 2.3), (x, y + 2.3)]) + "z"
    return trace([(x, y), (x + _KEY, y)])
