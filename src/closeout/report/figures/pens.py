"""How each series looks. Lines differ in dash and points in shape, so that greyscale loses nothing."""

from collections.abc import Iterable
from typing import NamedTuple

from closeout.report.figures.geometry import Point
from closeout.report.figures.spec import Mark, Series

_COLOURS = ("#1b3a5c", "#b8571b", "#3d7a5a", "#7d5ba6", "#6b6b6b", "#a3324f", "#111111")
_DASHES = ("", "4.8 2.1", "8.3 2.1 1.3 2.1", "1.3 2.1", "11 2.5", "5 1.6 1.3 1.6 1.3 1.6", "2.6 4")
_MARK_DASHES = ("", "2.8 1.4", "0.7 1.1", "6 1.4 0.8 1.4")
# Corners about a centre, for a radius of 1. The first has none, and is a ring.
_SHAPES: tuple[tuple[Point, ...], ...] = (
    (),
    ((0, -1.1), (1.1, 0.9), (-1.1, 0.9)),
    ((-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)),
    ((0, -1.3), (1.3, 0), (0, 1.3), (-1.3, 0)),
    ((0, 1.1), (1.1, -0.9), (-1.1, -0.9)),
    ((-1.3, 0), (1.3, 0), (0, 0), (0, -1.3), (0, 1.3), (0, 0)),
    ((-1, -1), (1, 1), (0, 0), (1, -1), (-1, 1), (0, 0)),
)
_MANY_POINTS = 60


class Pen(NamedTuple):
    colour: str = "black"
    width: float = 0.6
    dashes: str = ""
    fill: str = "none"
    # A pen with a radius stamps its shape on each point.
    radius: float = 0
    shape: tuple[Point, ...] = ()

    def path(self, data: str) -> str:
        stroke = f' stroke="{self.colour}" stroke-width="{self.width}"' if self.width else ""
        dashes = f' stroke-dasharray="{self.dashes}"' if self.dashes else ""
        return f'<path d="{data}" fill="{self.fill}"{stroke}{dashes}/>' if data else ""

    def stamp(self, centre: Point) -> str:
        x, y, r = round(centre[0], 1), round(centre[1], 1), self.radius
        if self.shape:
            return trace((x + dx * r, y + dy * r) for dx, dy in self.shape) + "z"
        # Two curves miss a true circle by a fiftieth of its radius, at half the cost of four.
        bulge, span = f"{4 * r / 3:.1f}", f"{2 * r:g}"
        return trace([(x - r, y)]) + f"c0 -{bulge} {span} -{bulge} {span} 0c0 {bulge} -{span} {bulge} -{span} 0z"


def trace(line: Iterable[Point]) -> str:
    # With a letter before each point, WeasyPrint need not copy the rest of the line at each step.
    points = "L".join(f"{round(x, 1):g} {round(y, 1):g}" for x, y in line)
    return points and "M" + points


def series_pen(series: Series) -> Pen:
    look = series.look % len(_COLOURS)
    colour = _COLOURS[look]
    match series.style:
        case "histogram" | "bars":
            return Pen(colour, fill="#b9c7d6")
        case "area":
            return Pen(width=0, fill="#8795a5")
        case "band":
            return Pen(width=0, fill="#e6ecf2")
        case "limit":
            return Pen(width=0.8, dashes="3.2 1.6")
        case "guide":
            return Pen(colour, 0.7, "0.7 1.2")
        case "flag":
            return Pen(colour, 1.4, radius=4)
        case "points":
            return Pen(colour, 0.8, radius=2 if len(series.x) < _MANY_POINTS else 1.4, shape=_SHAPES[look])
    return Pen(colour, 1.3, _DASHES[look])


def mark_pen(mark: Mark) -> Pen:
    return Pen(width=0.7, dashes=_MARK_DASHES[mark.look % len(_MARK_DASHES)])
