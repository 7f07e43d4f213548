"""`model.charts` without pydantic, which each drawing process would otherwise wait for."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple


class Axis(NamedTuple):
    label: str
    scale: str
    percent: bool
    whole: bool
    limits: Sequence[float]
    ticks: list[tuple[float, str]]

    def holds(self, value: float) -> bool:
        """Whether the scale has a place for it, within the limits or not."""
        return (-math.inf if self.scale == "linear" else 0) < value < (1 if self.scale == "logit" else math.inf)


class Series(NamedTuple):
    style: str
    label: str
    x: list[float]
    y: list[float]
    look: int


class Mark(NamedTuple):
    axis: str
    value: float
    label: str
    look: int


class Chart(NamedTuple):
    x: Axis
    y: Axis
    series: list[Series]
    marks: list[Mark]
    wide: bool


def read_chart(data: dict[str, Any]) -> Chart:
    marks = [(mark["axis"], _number(mark["value"]), mark.get("label", "")) for mark in data.get("marks", ())]
    labels = list(dict.fromkeys(label for _, _, label in marks))
    return Chart(
        _axis(data["x"]),
        _axis(data["y"]),
        [_series(series, index) for index, series in enumerate(data["series"])],
        [Mark(axis, value, label, labels.index(label)) for axis, value, label in marks],
        data.get("wide", False),
    )


def _axis(data: dict[str, Any]) -> Axis:
    return Axis(
        data["label"],
        data.get("scale", "linear"),
        data.get("percent", False),
        data.get("whole", False),
        [_number(limit) for limit in data.get("limits") or (None, None)],
        [(_number(value), name) for value, name in data.get("ticks", ())],
    )


def _series(data: dict[str, Any], index: int) -> Series:
    x, y = ([_number(value) for value in data[name]] for name in "xy")
    look = data.get("look")
    return Series(data.get("style", "line"), data.get("label", ""), x, y, index if look is None else look)


def _number(value: float | None) -> float:
    return math.nan if value is None or not math.isfinite(value) else float(value)
