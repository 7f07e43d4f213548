"""Charts as SVG that WeasyPrint draws quickly: a few paths, plain text, and no styles, clip paths or transparency."""

import base64
from typing import Any

from closeout.report.figures import legend, series
from closeout.report.figures.frame import Frame
from closeout.report.figures.spec import read_chart

_NARROW, _WIDE = 245, 497


def figure_url(chart: dict[str, Any]) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(draw(chart).encode()).decode()


def draw(data: dict[str, Any]) -> str:
    """`data` is a dumped `Chart`, with or without its defaults. Lengths in the drawing are points."""
    chart = read_chart(data)
    width = _WIDE if chart.wide else _NARROW
    keys, top = legend.draw(chart, width)
    frame = Frame(chart, width, top)
    fills, strokes = series.draw(chart, frame.plot)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}pt" height="{frame.height}pt" '
        f'viewBox="0 0 {width} {frame.height}" font-family="DejaVu Sans, sans-serif" font-size="7" '
        f'stroke-linejoin="round">{fills}{frame.grid()}{strokes}{frame.axes()}{keys}</svg>'
    )
