"""The axes with their labels, and the place that these leave for the plot."""

import math
from itertools import pairwise

from closeout.report.figures import ticks
from closeout.report.figures.geometry import Plot
from closeout.report.figures.lettering import LINE, fitted, width_of, wrapped, write, write_upward
from closeout.report.figures.pens import Pen, trace
from closeout.report.figures.scales import Scale, scales
from closeout.report.figures.spec import Chart

_TICK, _BESIDE, _BELOW, _RIGHT, _LEAST_LEFT = 3, 6, 11.5, 14, 36
_NAMED_ROW, _NARROWEST_NAME, _TALLEST = 9.4, 30, 600


class Frame:
    def __init__(self, chart: Chart, width: float, top: float) -> None:
        x, y = scales(chart)
        self._width = width
        tall = min(max(_NAMED_ROW * len(chart.y.ticks), 130 if chart.wide else 97), _TALLEST)
        self._y_title = wrapped(chart.y.label, tall + 2 * min(top - 1, 12))
        self._y_ticks = _upright_ticks(y, tall, 0.42 * width)
        widest = max((width_of(tick.label) for tick in self._y_ticks), default=0)
        self._y_margin = _BESIDE + widest + 3 + LINE * len(self._y_title)
        left = max(math.ceil(self._y_margin) + 2, _LEAST_LEFT)
        self.plot = Plot(x, y, left, top, width - _RIGHT, top + tall)
        self._x_ticks = _level_ticks(x, self.plot.right - left, 10 if chart.wide else 6)
        self._x_title = wrapped(chart.x.label, width - 4)
        lines = max((len(lines) for _, lines in self._x_ticks), default=1)
        self._x_title_at = self.plot.bottom + _BELOW + LINE * lines + 2.5
        self.height = math.ceil(self._x_title_at + LINE * max(len(self._x_title) - 1, 0) + 4)

    def grid(self) -> str:
        """Only named ticks have lines across the plot."""
        plot = self.plot
        across = [plot.across(share) for share, _ in self._x_ticks if plot.x.axis.ticks]
        up = [plot.up(tick.share) for tick in self._y_ticks if plot.y.axis.ticks]
        lines = [[(x, plot.bottom), (x, plot.top)] for x in across] + [[(plot.left, y), (plot.right, y)] for y in up]
        return Pen("#dddddd", 0.4).path("".join(map(trace, lines)))

    def axes(self) -> str:
        plot, texts = self.plot, []
        lines = [[(plot.left, plot.top), (plot.left, plot.bottom), (plot.right, plot.bottom)]]
        for share, label_lines in self._x_ticks:
            x = plot.across(share)
            lines.append([(x, plot.bottom), (x, plot.bottom + _TICK)])
            texts.append(self._centred(label_lines, x, plot.bottom + _BELOW))
        for share, label in self._y_ticks:
            y = plot.up(share)
            lines.append([(plot.left, y), (plot.left - _TICK, y)])
            texts.append(write(label, plot.left - _BESIDE - width_of(label), y + 2.5))
        texts.append(self._centred(self._x_title, plot.across(0.5), self._x_title_at))
        for index, line in enumerate(self._y_title):
            baseline = plot.left - self._y_margin + 5.5 + index * LINE
            texts.append(write_upward(line, baseline, plot.up(0.5) + width_of(line) / 2))
        return Pen().path("".join(map(trace, lines))) + "".join(texts)

    def _centred(self, lines: list[str], x: float, baseline: float) -> str:
        """Or as near to centred as the figure's edges allow."""
        return "".join(
            write(line, max(0, min(x - width_of(line) / 2, self._width - width_of(line))), baseline + index * LINE)
            for index, line in enumerate(lines)
        )


def _upright_ticks(scale: Scale, length: float, widest: float) -> list[ticks.Tick]:
    if not scale.axis.ticks:
        return ticks.numbered(scale, 6, lambda _: 11 / length)
    kept = ticks.uncrowded(ticks.named(scale), lambda _: 7 / length)
    return [tick._replace(label=fitted(tick.label, widest)) for tick in kept]


def _level_ticks(scale: Scale, length: float, most: int) -> list[tuple[float, list[str]]]:
    """Each with the lines of its label."""

    def room(label: str) -> float:
        # A long label at the right edge is pushed towards its neighbour.
        width = width_of(label)
        return (width + 8 + max(0, width - 2 * _RIGHT)) / length

    if not scale.axis.ticks:
        return [(share, [label]) for share, label in ticks.numbered(scale, most, room)]
    kept = ticks.uncrowded(ticks.named(scale), lambda name: (min(width_of(name), _NARROWEST_NAME) + 3) / length)
    if not kept:
        return []
    # A name may reach halfway to each neighbour, and out to the figure's edge.
    middles = [(one.share + other.share) / 2 for one, other in pairwise(kept)]
    bounds = pairwise([-_LEAST_LEFT / length, *middles, 1 + _RIGHT / length])
    rooms = [
        2 * length * min(tick.share - low, high - tick.share) for tick, (low, high) in zip(kept, bounds, strict=True)
    ]
    return [(share, wrapped(name, own - 2.9)) for (share, name), own in zip(kept, rooms, strict=True)]
