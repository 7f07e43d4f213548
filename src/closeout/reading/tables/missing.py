"""Numbers that stand for "no reading". Each becomes NaN, which every kind of check takes as a missing reading."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from closeout.common.errors import Invalid
from closeout.model.units import convert, kelvin
from closeout.reading.tables.cells import folded, readings

# SCPI's infinity and its NaN, and netCDF's default fill value. The tolerance allows for single precision and rounding.
_RESERVED, _TOLERANCE = (9.9e37, 9.91e37, 9.969209968386869e36), 1e-4
_ICE_POINT = 273.15
_MAY_BE_TEMPERATURE = re.compile(r"(?i:deg|celsius|fahrenheit|kelvin|[°º℃℉])|^[mµμu]K$")
_NINES = re.compile(r"-9{2,}(\.9+)?|9{3,}(\.9+)?|-?8{4,}")
# The ends of integer types, and the error values of common loggers and temperature sensors.
_USUAL_MARKERS = {-127, 32767, -32767, -32768, 65535, 2**31 - 1, -(2**31), 2**32 - 1, 6999, -6999, 7999, -7999}
_HUGE = 1e30


def without_markers(values: np.ndarray, declared: Sequence[str] = ()) -> np.ndarray:
    """Blanks the reserved values and the `declared` ones. The same array comes back if it holds none."""
    numbers = [number for text in declared for number in list(readings(text).values())[:1]]
    is_marker = np.isin(values, numbers) if numbers else np.False_
    lowest, highest = _ends(values)
    if max(-lowest, highest) > _HUGE:
        for reserved in _RESERVED:
            is_marker = is_marker | (np.abs(np.abs(values) - reserved) <= _TOLERANCE * reserved)
    return np.where(is_marker, np.nan, values) if is_marker.any() else values


def without_words(texts: list[str], declared: Sequence[str]) -> list[str]:
    """Blanks the cells that hold a declared word, such as OVER."""
    words = set(map(folded, declared))
    return ["" if folded(text) in words else text for text in texts] if words else texts


def without_impossible(values: np.ndarray, unit: str, wanted: str = "", difference: bool | None = None) -> np.ndarray:
    """Blanks the temperatures below absolute zero. `wanted` is the check's unit, and `difference` is its key."""
    unit = unit or wanted
    if difference or wanted.startswith("Δ") or not _ends(values)[0] < 0 or not (scale := _temperature_scale(unit)):
        return values
    if not (wanted_scale := _temperature_scale(wanted or unit)):
        return values
    floor, degree = scale
    if floor == 0 == wanted_scale[0] and difference is None and not _stand_clear_of_zero(values):
        # Kelvins also measure differences, so -0.5 K can be a drift. No drift is as large as this floor.
        floor = -_ICE_POINT / degree
    return np.where(values < floor, np.nan, values) if _ends(values)[0] < floor else values


def likely_marker(values: np.ndarray) -> float | None:
    """A value such as -999 that loggers use for "no reading", if it lies far from the other readings."""
    for end in _ends(values):
        if np.isfinite(end) and (abs(end) >= _HUGE or end in _USUAL_MARKERS or _NINES.fullmatch(f"{end:.12g}")):
            others = values[np.isfinite(values) & (values != end)]
            repeats = int(np.count_nonzero(values == end))
            if not len(others):
                return end if repeats > 1 else None
            spread = float(np.subtract(*np.percentile(others, [95, 5])))
            if np.abs(others - end).min() > max(abs(end) / 5, spread / 4 if repeats > 2 else spread):
                return end
    return None


def _ends(values: np.ndarray) -> tuple[float, float]:
    return float(np.fmin.reduce(values, initial=np.inf)), float(np.fmax.reduce(values, initial=-np.inf))


def _stand_clear_of_zero(values: np.ndarray) -> bool:
    """Whether most readings are far above zero for their spread, as absolute temperatures are."""
    above = values[values > 0]
    return 2 * len(above) >= len(values) and bool(above.min() > max(np.ptp(above), 1.0))


def _temperature_scale(unit: str) -> tuple[float, float] | None:
    """Absolute zero in this unit, and the kelvins in one degree."""
    with suppress(Invalid):
        degree = kelvin(2.0, unit) - kelvin(1.0, unit)
        return round(1 - kelvin(1.0, unit) / degree, 6), degree
    with suppress(Invalid):
        if _MAY_BE_TEMPERATURE.search(unit) and not unit.startswith("Δ"):
            return convert(0.0, "K", unit), convert(1.0, unit, "K", difference=True)
    return None
