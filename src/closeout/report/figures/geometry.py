"""Lines and outlines on the page: placed, cut to the plot, and rid of points that would not show."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise

from closeout.report.figures.scales import Scale

Point = tuple[float, float]

_COLUMN, _UNSEEN, _STRETCH = 0.5, 0.05, 64


@dataclass(frozen=True)
class Plot:
    x: Scale
    y: Scale
    left: float
    top: float
    right: float
    bottom: float

    def across(self, share: float) -> float:
        return self.left + share * (self.right - self.left)

    def up(self, share: float) -> float:
        return self.bottom + share * (self.top - self.bottom)

    def place(self, x: float, y: float) -> Point:
        return self.across(self.x.share(x)), self.up(self.y.share(y))

    def runs(self, values: Iterable[Point]) -> list[list[Point]]:
        """The stretches between missing values, placed."""
        placed = (self.place(x, y) for x, y in values)
        return [list(run) for is_gap, run in groupby(placed, lambda point: math.isnan(sum(point))) if not is_gap]

    def cut_line(self, line: list[Point]) -> list[list[Point]]:
        pieces = [line]
        for edge in self._edges():
            pieces = [part for piece in pieces for part in _within(piece, *edge)]
        return pieces

    def cut_outline(self, outline: list[Point]) -> list[Point]:
        for edge in self._edges():
            outline = [point for part in _within(outline + outline[:1], *edge) for point in part]
        return outline

    def _edges(self) -> list[tuple[int, float, int]]:
        # With a little slack, so that a line along an edge is not lost to rounding.
        left, top, right, bottom = self.left - 0.01, self.top - 0.01, self.right + 0.01, self.bottom + 0.01
        return [(0, left, 1), (0, right, -1), (1, top, 1), (1, bottom, -1)]


def _within(line: list[Point], axis: int, edge: float, inward: int) -> list[list[Point]]:
    depths = [(point[axis] - edge) * inward for point in line]
    parts = [line[:1]] if line and depths[0] >= 0 else []
    for (one, before), (other, after) in pairwise(zip(line, depths, strict=True)):
        if (before >= 0) != (after >= 0):
            if after >= 0:
                parts.append([])
            part = before / (before - after)
            parts[-1].append((one[0] + part * (other[0] - one[0]), one[1] + part * (other[1] - one[1])))
        if after >= 0:
            parts[-1].append(other)
    return parts


def thinned(line: list[Point]) -> list[Point]:
    """Keeps the first, highest, lowest and last point of each narrow column, then only those where the line bends."""
    kept = []
    for _, group in groupby(line, lambda point: point[0] // _COLUMN):
        column = list(group)
        heights = [y for _, y in column]
        chosen = {0, heights.index(min(heights)), heights.index(max(heights)), len(column) - 1}
        kept += [column[index] for index in sorted(chosen)]
    starts = range(0, len(kept) - 1, _STRETCH)
    return kept[:1] + [point for start in starts for point in _bends(kept[start : start + _STRETCH + 1])]


def _bends(line: list[Point]) -> Iterator[Point]:
    """Douglas and Peucker's simplification, less the first point."""
    misses = [_distance(point, line[0], line[-1]) for point in line[1:-1]]
    if max(misses, default=0) <= _UNSEEN:
        yield line[-1]
    else:
        worst = 1 + misses.index(max(misses))
        yield from _bends(line[: worst + 1])
        yield from _bends(line[worst:])


def _distance(point: Point, start: Point, end: Point) -> float:
    x, y, dx, dy = point[0] - start[0], point[1] - start[1], end[0] - start[0], end[1] - start[1]
    along = max(0, min((x * dx + y * dy) / (dx * dx + dy * dy or 1), 1))
    return math.hypot(x - along * dx, y - along * dy)
