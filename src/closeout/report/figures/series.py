"""The series and the marks, as few paths."""

from collections.abc import Iterator
from itertools import groupby, pairwise

from closeout.report.figures.geometry import Plot, Point, thinned
from closeout.report.figures.pens import Pen, mark_pen, series_pen, trace
from closeout.report.figures.scales import BAR_WIDTH
from closeout.report.figures.spec import Chart, Mark, Series

# A lone run in the tail of a histogram would otherwise be hidden by the axis.
_LOWEST_BAR = 0.6


def draw(chart: Chart, plot: Plot) -> tuple[str, str]:
    """What lies under the grid, and what lies over it."""
    fills, strokes = [], []
    for series in chart.series:
        pen = series_pen(series)
        if pen.fill != "none":
            fills.append(pen.path(_filled(series, plot)))
        else:
            strokes.append((pen, _stamped(series, pen, plot) if pen.radius else _lined(series, plot)))
    strokes += [(mark_pen(mark), _ruled(mark, plot)) for mark in chart.marks]
    merged = (pen.path("".join(data for _, data in own)) for pen, own in groupby(strokes, lambda stroke: stroke[0]))
    return "".join(fills), "".join(merged)


def _values(series: Series) -> list[Point]:
    values = list(zip(series.x, series.y, strict=False))
    if series.style == "histogram":
        return [(edge, y) for edges, y in zip(pairwise(series.x), series.y, strict=False) for edge in edges]
    if series.style == "steps":
        return [point for one, other in pairwise(values) for point in (one, (other[0], one[1]))] + values[-1:]
    return values


def _stamped(series: Series, pen: Pen, plot: Plot) -> str:
    centres = (plot.place(x, y) for x, y in _values(series) if plot.x.shows(x) and plot.y.shows(y))
    return "".join(dict.fromkeys(map(pen.stamp, centres)))


def _lined(series: Series, plot: Plot) -> str:
    pieces = (piece for run in plot.runs(_values(series)) for piece in plot.cut_line(run))
    # A value with no neighbour makes no line, and would vanish.
    return "".join(
        trace(thinned(piece)) if len(set(piece)) > 1 else Pen(radius=0.6).stamp(piece[0]) for piece in pieces
    )


def _filled(series: Series, plot: Plot) -> str:
    outlines = (plot.cut_outline(outline) for outline in _outlines(series, plot))
    return "".join(trace(thinned(outline)) + "z" for outline in outlines if outline)


def _outlines(series: Series, plot: Plot) -> Iterator[list[Point]]:
    if series.style == "bars":
        runs = [run for x, y in _values(series) for run in plot.runs([(x - BAR_WIDTH / 2, y), (x + BAR_WIDTH / 2, y)])]
    else:
        runs = plot.runs(_values(series))
    ground = plot.up(plot.y.share(0))
    for run in runs:
        if series.style in ("histogram", "bars"):
            run = [(x, ground - _LOWEST_BAR if 0 < ground - y < _LOWEST_BAR else y) for x, y in run]
        yield run if series.style == "band" else [(run[0][0], ground), *run, (run[-1][0], ground)]


def _ruled(mark: Mark, plot: Plot) -> str:
    if not (plot.x if mark.axis == "x" else plot.y).shows(mark.value):
        return ""
    x, y = plot.place(mark.value, mark.value)
    return trace([(x, plot.bottom), (x, plot.top)] if mark.axis == "x" else [(plot.left, y), (plot.right, y)])
