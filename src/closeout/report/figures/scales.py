"""What range an axis covers, and where a value lies in it."""

import math
import sys
from dataclasses import dataclass

from closeout.report.figures.spec import Axis, Chart

BAR_WIDTH = 0.8
_MARGIN = 0.05
# In lengths of the axis: so far out that a line towards it leaves the plot square to the edge.
_FAR = 1e6
# Stretched values stay within these, where they can still be turned back.
_BOUNDS = {"linear": (-sys.float_info.max, sys.float_info.max), "log": (-323.5, 308.25), "logit": (-744.0, 36.8)}
# Beyond this logit, numbers are too near 1 for a label to tell them apart.
_LAST_LABELLED = 30.0


@dataclass(frozen=True)
class Scale:
    """`start` and `end` are stretched: logarithms on a log axis. On a reversed axis, `start` is the greater."""

    axis: Axis
    start: float
    end: float

    def share(self, value: float) -> float:
        """0 at the start and 1 at the end. Not a number where the value is missing."""
        if math.isnan(value):
            return value
        # Halves, whose difference cannot overflow.
        share = (_stretched(self.axis, value) / 2 - self.start / 2) / (self.end / 2 - self.start / 2)
        return max(-_FAR, min(share, _FAR))

    def shows(self, value: float) -> bool:
        return self.axis.holds(value) and -1e-9 <= self.share(value) <= 1 + 1e-9

    def extent(self) -> tuple[float, float]:
        low, high = sorted(_plain(self.axis, end) for end in (self.start, self.end))
        return low, high


def scales(chart: Chart) -> tuple[Scale, Scale]:
    x, y = ([mark.value for mark in chart.marks if mark.axis == name] for name in "xy")
    is_grounded = False
    for series in chart.series:
        sides = (-BAR_WIDTH / 2, BAR_WIDTH / 2) if series.style == "bars" else (0,)
        x += [value + side for value in series.x for side in sides]
        y += series.y
        is_grounded |= series.style in ("histogram", "bars", "area")
    return _fitted(chart.x, x, False), _fitted(chart.y, y, is_grounded and chart.y.scale == "linear")


def _fitted(axis: Axis, values: list[float], is_grounded: bool) -> Scale:
    """A grounded axis includes zero, and leaves no margin beyond it."""
    held = [value for value in (*values, *(at for at, _ in axis.ticks), *[0.0] * is_grounded) if axis.holds(value)]
    low, high = (_stretched(axis, pick(held)) for pick in (min, max)) if held else (0.0, 1.0)
    if is_grounded and low == high:
        high = 1.0
    margin = high * _MARGIN - low * _MARGIN
    ends = [end if is_grounded and not end else end + out for end, out in ((low, -margin), (high, margin))]
    least, most = _BOUNDS[axis.scale]
    start, end = (
        max(least, min(_stretched(axis, limit) if axis.holds(limit) else own, most))
        for limit, own in zip(axis.limits, ends, strict=True)
    )
    is_reversed = start > end and all(map(axis.holds, axis.limits))
    is_linear = axis.scale == "linear"
    if (start > end and not is_reversed) or math.isclose(
        start, end, rel_tol=1e-13, abs_tol=1e-305 if is_linear else 1e-13
    ):
        room = abs(start) * _MARGIN if is_linear and abs(start) > 1e-300 else 1.0
        start, end = max(least, start - room), min(start + room, most)
    if axis.scale == "logit" and min(start, end) > _LAST_LABELLED:
        start, end = (start, _LAST_LABELLED) if start > end else (_LAST_LABELLED, end)
    return Scale(axis, start, end)


def _stretched(axis: Axis, value: float) -> float:
    if axis.scale == "linear":
        return value
    if not axis.holds(value):
        return math.inf if value > 0 else -math.inf
    return math.log10(value) if axis.scale == "log" else math.log(value) - math.log1p(-value)


def _plain(axis: Axis, stretched: float) -> float:
    if axis.scale == "logit":
        return math.exp(stretched) / (1 + math.exp(stretched))
    return 10**stretched if axis.scale == "log" else stretched
