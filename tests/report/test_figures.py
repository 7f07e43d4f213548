"""Positions are read back from the SVG, and compared with shares of the axes that are worked out here."""

import base64
import math
import random
import re
import subprocess
import sys
from itertools import pairwise
from typing import get_args
from xml.etree import ElementTree

import pytest
import weasyprint

from closeout.model.charts import Axis, Chart, Mark, Series
from closeout.report.figures import figure_url
from closeout.report.fonts import font_configuration
from tests.support import pdf_text

STYLES = get_args(Series.model_fields["style"].annotation)
UNIT = {"limits": (0, 1)}


def chart(*series, x=None, y=None, **more):
    return {"x": {"label": ""} | (x or {}), "y": {"label": ""} | (y or {}), "series": list(series), **more}


def near(points):
    return [pytest.approx(point, abs=0.002) for point in points]


class Picture:
    def __init__(self, data):
        self.root = ElementTree.fromstring(base64.b64decode(figure_url(data).partition(",")[2]))
        self.width, self.height = map(float, self.root.get("viewBox").split()[2:])
        paths = self.root.findall("{*}path")
        frame = next(path for path in paths if (path.get("stroke"), path.get("stroke-width")) == ("black", "0.6"))
        self.drawn = [path for path in paths[: paths.index(frame)] if path.get("stroke") != "#dddddd"]
        ((self.left, self.top), _, (self.right, self.bottom)), *ticks = self.lines(frame)
        self.texts = self.root.findall("{*}text")
        self.words = [text.text for text in self.texts]
        self.x_ticks = [self.shares(start)[0] for start, end in ticks if start[0] == end[0]]
        self.y_ticks = [self.shares(start)[1] for start, end in ticks if start[1] == end[1]]

    @staticmethod
    def lines(path):
        """A ring counts as its centre."""
        found = []
        for piece in path.get("d").split("M")[1:]:
            line, _, ring = piece.rstrip("z").partition("c")
            radius = float(ring.split()[2]) / 2 if ring else 0
            found.append([(float(x) + radius, float(y)) for x, y in map(str.split, line.split("L"))])
        return found

    def shares(self, point):
        return (point[0] - self.left) / (self.right - self.left), (self.bottom - point[1]) / (self.bottom - self.top)

    def plotted(self):
        return [[self.shares(point) for point in line] for path in self.drawn for line in self.lines(path)]


@pytest.mark.parametrize(
    ("axis", "value", "share"),
    [
        ({"limits": (10, 50)}, 20, 1 / 4),
        ({"limits": (50, 10)}, 20, 3 / 4),
        ({"limits": (-1e308, 1e308)}, 5e307, 3 / 4),
        ({"limits": (0, 4e-200)}, 1e-200, 1 / 4),
        ({"scale": "log", "limits": (1, 1000)}, 10, 1 / 3),
        ({"scale": "log", "limits": (16, 1)}, 2, 3 / 4),
        # Odds of 1, 9 and 729.
        ({"scale": "logit", "limits": (0.5, 729 / 730)}, 0.9, 1 / 3),
        ({}, 7, 1 / 2),
    ],
)
def test_points_and_marks_land_where_the_scale_puts_them(axis, value, share):
    marks = [{"axis": name, "value": value} for name in "xy"]
    picture = Picture(chart({"style": "points", "x": [value], "y": [value]}, x=axis, y=axis, marks=marks))
    assert picture.plotted() == [near([(share, share)]), near([(share, 0), (share, 1)]), near([(0, share), (1, share)])]


@pytest.mark.parametrize(
    ("style", "x", "y", "lines"),
    [
        ("steps", [0, 4, 8], [2, 6, 9], [[(0, 2), (4, 2), (4, 6), (8, 6), (8, 9)]]),
        ("histogram", [1, 3, 6], [5, 2], [[(1, 0), (1, 5), (3, 5), (3, 2), (6, 2), (6, 0)]]),
        ("bars", [2], [5], [[(1.6, 0), (1.6, 5), (2.4, 5), (2.4, 0)]]),
        ("area", [1, 5], [3, 7], [[(1, 0), (1, 3), (5, 7), (5, 0)]]),
        ("band", [2, 5, 8], [5, 15, 5], [[(2, 5), (3.5, 10), (6.5, 10), (8, 5)]]),
        ("line", [0, 4, 8], [0, 20, 0], [[(0, 0), (2, 10)], [(6, 10), (8, 0)]]),
        ("limit", [-10, 30], [0, 20], [[(0, 5), (10, 10)]]),
        (
            "guide",
            [1, 2, 3, 4, 5, 6, 7],
            [1, 2, None, 4, 5, math.inf, 7],
            [[(1, 1), (2, 2)], [(4, 4), (5, 5)], [(7, 7)]],
        ),
        ("flag", [3, 11], [4, 4], [[(3, 4)]]),
    ],
)
def test_each_style_has_its_outline_cut_to_the_limits(style, x, y, lines):
    picture = Picture(chart({"style": style, "x": x, "y": y}, x={"limits": (0, 10)}, y={"limits": (0, 10)}))
    drawn = [list(dict.fromkeys(line)) for line in picture.plotted()]
    assert drawn == [near((x / 10, y / 10) for x, y in line) for line in lines]


@pytest.mark.parametrize(
    ("axis", "ticks"),
    [
        ({"limits": (0, 1), "percent": True}, {f"{20 * step}%": step / 5 for step in range(6)}),
        ({"limits": (2, 0), "whole": True}, {"2": 0, "1": 0.5, "0": 1}),
        ({"limits": (0.1, 1000), "scale": "log"}, {"0.1": 0, "1": 0.25, "10": 0.5, "100": 0.75, "1000": 1}),
        (
            {"limits": (0.99, 0.9999), "scale": "logit"},
            {"0.99": 0, "0.997": 0.262, "0.999": 0.501, "0.9997": 0.762, "0.9999": 1},
        ),
        ({"limits": (10000001, 10000003), "whole": True}, {"10000001": 0, "10000002": 0.5, "10000003": 1}),
        ({"limits": (0, 4e9)}, {"0": 0, "1e9": 0.25, "2e9": 0.5, "3e9": 0.75, "4e9": 1}),
        ({"limits": (0, 4), "ticks": [(3, "Late"), (1, "Early"), (5, "Beyond")]}, {"Early": 0.25, "Late": 0.75}),
    ],
)
def test_ticks_say_what_lies_at_their_places(axis, ticks):
    picture = Picture(chart(y=axis))
    assert picture.words[-len(ticks) :] == list(ticks)
    assert picture.y_ticks == near(ticks.values())


def test_a_dense_line_is_thinned_and_keeps_its_extremes():
    draws = random.Random(1)
    y = [draws.uniform(0.4, 0.6) for _ in range(20_000)]
    y[5_000], y[5_001] = 0.95, 0.05
    [line] = Picture(chart({"x": [at / 20_000 for at in range(20_000)], "y": y}, x=UNIT, y=UNIT)).plotted()
    by_height = sorted(line, key=lambda point: point[1])
    assert len(line) < 1_500
    assert [by_height[0], by_height[-1]] == near([(0.25, 0.05), (0.25, 0.95)])


def test_a_lone_run_shows_above_the_axis():
    picture = Picture(chart({"style": "histogram", "x": [0, 1, 2, 3], "y": [10_000, 0, 1]}))
    [outline] = picture.lines(picture.drawn[0])
    assert picture.bottom - min(y for x, y in outline if x == max(outline)[0]) > 0.5


def test_points_that_a_log_axis_cannot_hold_are_counted():
    picture = Picture(chart({"style": "points", "x": [1, 2, 3], "y": [0, -1, 5]}, y={"scale": "log"}))
    assert len(picture.plotted()) == 1
    assert "Off the scale: 2 values" in picture.words


def test_series_differ_without_their_colours():
    lines = Picture(chart(*[{"x": [0, 1], "y": [0, 1]}] * 7)).drawn
    points = Picture(chart(*[{"style": "points", "x": [0], "y": [0]}] * 7)).drawn
    assert len({path.get("stroke-dasharray") for path in lines}) == len({path.get("d") for path in points}) == 7


def test_the_defaults_are_the_models():
    series = [Series(x=[1, 2], y=[3, 5])] * 2
    model = Chart(caption="", x=Axis(label="x"), y=Axis(label="y"), series=series, marks=[Mark(axis="x", value=1)])
    assert figure_url(model.model_dump(exclude_defaults=True)) == figure_url(model.model_dump())


def random_chart(draws):
    centre, spread = (draws.choice([0, 1, 0.5, 1e-320, 10 ** draws.uniform(-15, 15), 1e-200, 1e307]) for _ in "ab")

    def number():
        odd = [None, math.nan, math.inf, -math.inf, 0, 1, -1, 5e-324, sys.float_info.max, -sys.float_info.max]
        return draws.choice(odd) if draws.random() < 0.04 else centre + spread * draws.uniform(-0.3, 1)

    def label():
        return draws.choice(["", " ", "Mass", "</text><a b='&\"", "W" * 400, "long words " * 30, "\0\ud800\n", "試験"])

    def some(make, *counts):
        return [make() for _ in range(draws.choice(counts))]

    def axis():
        return {
            "label": label(),
            "scale": draws.choice(["linear", "log", "logit"]),
            "percent": draws.random() < 0.3,
            "whole": draws.random() < 0.3,
            "limits": some(number, 0, 0, 2) or None,
            "ticks": some(lambda: (number(), label()), 0, 0, 0, 0, 1, 30),
        }

    def series():
        x = some(number, 0, 1, 2, 12)
        return {"style": draws.choice(STYLES), "label": label(), "x": x, "y": some(number, len(x))}

    marks = some(lambda: {"axis": draws.choice("xy"), "value": number(), "label": label()}, 0, 2)
    return chart(*some(series, 0, 1, 4), x=axis(), y=axis(), marks=marks, wide=draws.random() < 0.3)


def test_any_chart_is_well_formed_and_stays_on_its_page():
    for seed in range(400):
        data = random_chart(random.Random(seed))
        picture = Picture(data)
        assert {node.tag.partition("}")[2] for node in picture.root} <= {"path", "text"}, seed
        points = [point for path in picture.root.findall("{*}path") for line in picture.lines(path) for point in line]
        points += [(float(text.get("x")), float(text.get("y"))) for text in picture.texts if text.get("x")]
        assert all(0 <= x <= picture.width and 0 <= y <= picture.height for x, y in points), seed
        for ticks in (picture.x_ticks, picture.y_ticks):
            assert all(one < other for one, other in pairwise([-0.002, *ticks, 1.002])), seed
        if not data["x"]["ticks"]:
            labels = picture.words[: len(picture.x_ticks)]
            values = [float(label.removesuffix("%")) for label in labels]
            assert len(set(labels)) == len(labels) > 0, seed
            assert values in (sorted(values), sorted(values, reverse=True)), seed


def test_crowded_labels_are_text_in_the_pdf_and_do_not_overlap(tmp_path):
    names = ["Bare total", "With growth", "With margin", "With tolerances", "W" * 40]
    series = [{"label": f"{'Long name ' * 9}{end}", "x": [0, 4], "y": [1e-9, 2e-9]} for end in ("first", "second")]
    charts = [
        chart(*series, x={"ticks": list(enumerate(names)), "label": "<b>&amp;"}, y={"label": "Heat flow " * 9}),
        chart(x={"limits": (0.99999991, 0.99999999)}, y={"ticks": [(1.1**at, f"Row {at}") for at in range(20)]}),
    ]
    pdf = tmp_path / "figures.pdf"
    weasyprint.HTML(string="".join(f'<p><img src="{figure_url(own)}">' for own in charts)).write_pdf(
        pdf, font_config=font_configuration()
    )
    assert all(word in pdf_text(pdf) for word in ("<b>&amp;", "first", "second", "growth", "Row 19", "0.9999999"))
    listed = subprocess.check_output(["pdftotext", "-bbox", pdf, "-"], encoding="utf-8")
    boxes = [
        list(map(float, box)) for box in re.findall(r'xMin="(.*?)" yMin="(.*?)" xMax="(.*?)" yMax="(.*?)"', listed)
    ]
    assert len(boxes) > 40
    for index, (left, top, right, bottom) in enumerate(boxes):
        # A word's box is taller than its letters.
        assert not any(left < r and x < right and top + 1.5 < b and y + 1.5 < bottom for x, y, r, b in boxes[:index])


def test_drawing_loads_no_large_library():
    code = "import sys, closeout.report.figures; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], encoding="utf-8").split()
    assert not {"matplotlib", "numpy", "pydantic"} & set(loaded)
