"""Charts as the dashboard holds them: every point is kept, with no more digits than a screen can show."""

import math
from collections.abc import Sequence
from typing import Any

# A value moves by no more than a ten-thousandth of the range that it is drawn in.
_DIGITS = 4
# As many as a float holds, less the last few, which differ between processors.
_MOST_DIGITS = 13


class PackedCharts:
    """A series' `x` and `y` become indexes of `columns`, which holds each list of numbers once."""

    def __init__(self) -> None:
        self.columns: list[list[float | None]] = []
        self._indexes: dict[tuple[Any, ...], int] = {}

    def packed(self, chart: dict[str, Any]) -> dict[str, Any]:
        x, y = chart["x"], chart["y"]
        return {
            "caption": chart["caption"],
            "x": _axis(x),
            "y": _axis(y),
            "series": [own | {"x": self._index(own["x"], x), "y": self._index(own["y"], y)} for own in chart["series"]],
            "marks": [mark | {"value": significant(mark["value"])} for mark in chart.get("marks", ())],
        }

    def _index(self, values: Sequence[float], axis: dict[str, Any]) -> int:
        scale, limits = axis.get("scale", "linear"), axis.get("limits")
        window = abs(limits[1] - limits[0]) if limits else math.inf
        index = self._indexes.setdefault((scale, window, *values), len(self.columns))
        if index == len(self.columns):
            self.columns.append(_rounded(values, scale, window))
        return index


def significant(value: float, digits: int = _MOST_DIGITS) -> float | None:
    """None for what JSON cannot hold."""
    return float(f"{value:.{digits}g}") if math.isfinite(value) else None


def _axis(axis: dict[str, Any]) -> dict[str, Any]:
    limits = {"limits": list(map(significant, axis["limits"]))} if axis.get("limits") else {}
    ticks = {"ticks": [[significant(at), name] for at, name in axis["ticks"]]} if axis.get("ticks") else {}
    return axis | limits | ticks


def _rounded(values: Sequence[float], scale: str, window: float) -> list[float | None]:
    if not values or not math.isfinite(sum(values)):
        return list(map(significant, values))
    low, high = min(values), max(values)
    size, span = max(-low, high), min(high - low, window)
    if scale == "logit":
        span = min(span, low, 1 - high)
    if not 1e-290 < span < math.inf or span < size * 10 ** (_DIGITS - _MOST_DIGITS):
        # Near 1, a logit axis tells apart even the last digits.
        return [significant(value, 16 if scale == "logit" else _MOST_DIGITS) for value in values]
    places = _DIGITS - math.floor(math.log10(span))
    if scale == "log" or not 0 <= places <= 22:
        digits = 1 + _DIGITS + math.ceil(math.log10(size / span))
        return [significant(value, digits) for value in values]
    # Several times quicker than round(value, places). Powers of ten are exact up to the 22nd.
    factor = 10.0**places
    return [round(value * factor) / factor for value in values]
