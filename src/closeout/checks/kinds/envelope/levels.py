"""What a unit says about decibels, and the edges that a tolerance puts about a level."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np

from closeout.common.errors import Invalid
from closeout.model.units import Quantity, convert, matched, starts_at_zero

# Decibels to a factor of ten.
PER_DECADE = {"power": 10, "amplitude": 20}
_AMPLITUDES = ("m/s^2", "m/s", "m", "V", "A", "Pa", "N", "N*m", "V/m", "A/m", "T", "rad", "rad/s")
_POWERS = ("W", "W/Hz", "W/m^2", *(f"({unit})^2" for unit in _AMPLITUDES))
_SQUARE_PER_HERTZ = re.compile(r"(.+?)\s*(?:\^2|\*\*2|²|2)\s*/\s*hz", re.IGNORECASE)
_OTHER_DENSITY = re.compile(
    r"(.?W|dB.*)/Hz|.+(\^2|\*\*2|²).*(/Hz\)?|Hz\^?-1)|.+/((√|sqrt|rt|root)\(?Hz\)?|Hz(\^|\*\*)\(?(0?\.5|1/2)\)?)",
    re.IGNORECASE,
)
_MOST_DECIBELS = 300


def in_decibels(unit: str) -> bool:
    return unit.startswith("dB")


def plainly(unit: str) -> str:
    """One spelling for dBuV/m, dBµV/m and dB(μV/m)."""
    return re.sub(r"[ ()]", "", unicodedata.normalize("NFKC", unit)).replace("uV", "μV") if in_decibels(unit) else unit


def root_of(unit: str) -> str:
    """The unit of the RMS of a spectral density: g for g²/Hz. Blank for any other."""
    match = _SQUARE_PER_HERTZ.fullmatch(unit)
    return re.sub(r"^\((.*)\)$", r"\1", match[1]) if match and not in_decibels(unit) else ""


def is_spectral_density(unit: str) -> bool:
    """Such as g²/Hz, W/Hz, dBm/Hz or nV/√Hz."""
    return bool(root_of(unit) or _OTHER_DENSITY.fullmatch(unit.replace(" ", "")))


def nature_of(unit: str) -> str | None:
    """Power or amplitude, if the unit says."""
    if not unit or in_decibels(unit):
        return None
    if root_of(unit) or any(_is_like(unit, other) for other in _POWERS):
        return "power"
    return "amplitude" if any(_is_like(unit, other) for other in _AMPLITUDES) else None


def _is_like(unit: str, other: str) -> bool:
    try:
        matched(unit, other)
    except Invalid:
        return False
    return True


class Offset(NamedTuple):
    """One side of a tolerance."""

    share: float = 0.0
    amount: float = 0.0

    def beside(self, level: np.ndarray) -> np.ndarray:
        return level + self.share * np.abs(level) + self.amount


def offset(tolerance: Quantity, sign: int, unit: str, nature: str | None) -> Offset:
    size = sign * tolerance.value
    if tolerance.unit == "%" and unit.startswith("%"):
        raise Invalid(
            "this could be a share of the reference, or percentage points",
            f"Write {tolerance.value:g} alone for points, or give 'upper' and 'lower'.",
        )
    is_decibels = tolerance.unit.casefold() == "db"
    if in_decibels(unit) and (is_decibels or plainly(tolerance.unit) == unit):
        return Offset(amount=size)
    if not is_decibels and tolerance.unit != "%":
        return Offset(amount=convert(size, tolerance.unit, unit, difference=True))
    if not starts_at_zero(unit):
        raise Invalid(f"{tolerance} of a value in {unit} means nothing", "Give an amount, such as 2 K or 3 dB.")
    if not is_decibels:
        return Offset(share=size / 100)
    if nature is None:
        raise Invalid(
            "3 dB is a factor of 2 in a power and of 1.41 in an amplitude, and the unit does not say which this is",
            "Add decibels: power, or decibels: amplitude.",
        )
    if tolerance.value > _MOST_DECIBELS:
        raise Invalid(f"{tolerance} is not a usable tolerance", f"Give at most {_MOST_DECIBELS} dB.")
    return Offset(share=10 ** (size / PER_DECADE[nature]) - 1)
