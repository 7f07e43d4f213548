"""Conversion between physical units. Pint loads only when two units differ."""

import re
from itertools import product
from typing import Annotated, Any, NamedTuple, TypeVar

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from closeout.common import display
from closeout.common.errors import Invalid
from closeout.model.spellings import Reading, readings, registry
from closeout.model.values import HOURS_IN, accepts, hours_in, parse_number

N = TypeVar("N", float, np.ndarray)

BOLTZMANN_EV = 8.617333262e-5
# To kelvin: (value + offset) × size.
_TEMPERATURES = {
    name: scale
    for scale, names in {
        (0.0, 1.0): "k kelvin degk",
        (273.15, 1.0): "c °c ºc degc celsius",
        (459.67, 5 / 9): "f °f ºf degf fahrenheit",
        (0.0, 5 / 9): "r °r degr rankine",
    }.items()
    for name in names.split()
}
GAUGE_REMEDY = "They differ by the ambient pressure. Give both as gauge (psig, barg, kPag), or neither."


class Quantity(NamedTuple):
    value: float
    unit: str = ""

    def __str__(self) -> str:
        return f"{display.exact(self.value)} {self.unit}".strip()


class FileUnit(str):
    """A unit that was read from a file, with what is known of how sure that reading is."""

    # It was not written as the column's unit outright. If it does not fit, the check stays open, and is not refused.
    is_inferred = False
    # The text may be no unit at all, as in Errors/h. If it does not fit, the column is taken to state none.
    is_tentative = False
    # Some rows state no unit, and were given this one.
    is_borrowed = False
    # Some rows were converted to it as temperatures, from a scale with another zero.
    is_shifted = False
    # Why not all of the rows could be put in it.
    doubt = ""
    # Another statement of the unit that was not followed, such as "the declared mV".
    overrules = ""
    # The file states a unit, but one that is unknown, or several that disagree.
    is_unclear = False

    @classmethod
    def inferred(cls, text: str, is_tentative: bool = False) -> "FileUnit":
        return cls.like(text, is_inferred=True, is_tentative=is_tentative)

    @classmethod
    def like(cls, unit: str, **notes: bool | str) -> "FileUnit":
        noted = cls(unit)
        vars(noted).update((vars(unit) if isinstance(unit, cls) else {}) | notes)
        return noted


def is_inferred(unit: str) -> bool:
    return isinstance(unit, FileUnit) and unit.is_inferred


def is_tentative(unit: str) -> bool:
    return isinstance(unit, FileUnit) and unit.is_tentative


def fits(unit: str, target: str) -> bool:
    """Whether values can be converted from the one to the other."""
    try:
        convert(1.0, str(unit), str(target))
    except Invalid:
        return False
    return True


def is_unfit(unit: str, other: str) -> bool:
    """Whether either was inferred, and does not fit the other. A guard reports that, so nothing is refused."""
    return (is_inferred(unit) or is_inferred(other)) and not fits(unit, other)


def parse_quantity(text: Any) -> Quantity:
    match = re.fullmatch(r"\s*([-+−]?[\d.]+(?:[eE][-+]?\d+)?)\s*(\S.*?)?\s*", str(text), re.DOTALL)
    if not match:
        raise Invalid(f"'{text}' is not a number with an optional unit", "Write it like 3000 psi or 55 degC.")
    return Quantity(parse_number(match[1]), match[2] or "")


def kelvin(values: N, unit: str) -> N:
    if (scale := _TEMPERATURES.get(unit.replace(" ", "").casefold())) is None:
        cause = f"'{unit}' is not a unit of temperature" if unit else "a temperature needs a unit"
        raise Invalid(cause, "Use degC, degF or K.")
    absolute = (values + scale[0]) * scale[1]
    if np.any(np.asarray(absolute) <= 0):
        raise Invalid("a temperature is not above absolute zero", "Check the value and its unit.")
    return absolute


def parse_temperature(text: Any) -> Quantity:
    kelvin(*(quantity := parse_quantity(text)))
    return quantity


def is_unit(text: str) -> bool:
    return text.casefold() in HOURS_IN or text.casefold() in _TEMPERATURES or bool(readings(text))


def same_unit(first: str, second: str) -> bool:
    """Whether both can name one scale, so that either may be declared for a column that is headed by the other."""
    if first == second or {first, second} in ({"nm", "nmi"}, {"nm", "NM"}):
        return True
    if {first.casefold(), second.casefold()} <= HOURS_IN.keys():
        return hours_in(first) == hours_in(second)
    if {first.casefold(), second.casefold()} <= _TEMPERATURES.keys():
        return kelvin(1.0, first) == kelvin(1.0, second)
    try:
        first, second = str(first), str(second)
        return any(convert(np.arange(2.0), own, second).tolist() == [0, 1] for own in (first, as_nautical(first)))
    except Invalid:
        return False


def starts_at_zero(unit: str) -> bool:
    """Whether a share of a value in this unit means anything, as it does not in °C or in decibels."""
    offset, _ = _TEMPERATURES.get(unit.replace(" ", "").casefold(), (0.0, 1.0))
    return not offset and not re.match(r"dB|(?i:deg(rees?)?[ _]*[cf]|℃|℉)", unit)


def as_nautical(unit: str) -> str:
    return re.sub(r"\bnm(?![^\W\d])", "nmi", unit)


def difference_in(unit: str) -> str:
    """The unit of a difference between two values in this one."""
    return f"Δ{unit}" if unit else ""


def convert(values: N, unit: str, target: str, *, difference: bool = False) -> N:
    """Unchanged if either unit is blank. The result has 14 digits, so that 38000 Pa ties with 38 kPa.

    A difference, such as a rise or an uncertainty, takes no account of where the scales start.
    """
    if not unit or not target or target in (unit, difference_in(unit)) or is_unfit(unit, target):
        return values
    source, wanted = matched(unit, target)
    difference = difference or source.is_difference or wanted.is_difference
    if bool(source.logarithm) != bool(wanted.logarithm):
        if difference:
            raise Invalid(f"a difference in '{unit}' cannot be converted to '{target}'", "Give both in one unit.")
        names = [own.logarithm or own.step for own in (source, wanted)]
        with np.errstate(all="ignore"):
            return rescaled(registry().Quantity(values, names[0]).to(names[1]).magnitude, 1.0)
    if not difference and (source.level == "gauge") != (wanted.level == "gauge"):
        raise Invalid(f"only one of '{unit}' and '{target}' is a gauge pressure", GAUGE_REMEDY)
    factor = ratio(source.step, wanted.step)
    return rescaled(values, factor, 0.0 if difference else source.zero * factor - wanted.zero)


def matched(unit: str, target: str) -> tuple[Reading, Reading]:
    """The meanings in which two units measure the same thing."""
    for source, wanted in product(readings(unit), readings(target)):
        if _measures(source) == _measures(wanted):
            return source, wanted
    unknown = [f"'{name}' is not a known unit. " for name in (unit, target) if not readings(name)]
    raise Invalid(
        f"'{unit}' cannot be converted to '{target}'",
        f"{''.join(unknown)}Use two units of one dimension, in their usual case. Turns and angles are not Hz.",
    )


def _measures(reading: Reading) -> Any:
    """Root units, not dimensions: Pint takes an angle for a plain number, and would make 60 rpm into 6.28 Hz."""
    if reading.logarithm == "decibel":
        return "a ratio of powers or of amplitudes"
    return registry().get_root_units(registry().watt if reading.logarithm else reading.step)[1]


def ratio(step: Any, other: Any) -> float:
    """How many of the other Pint unit make one of the first."""
    return float(registry().get_root_units(step / other)[0])


def rescaled(values: N, factor: float, shift: float = 0.0) -> N:
    """values × factor + shift, less the rounding error, which is that of the larger part."""
    with np.errstate(all="ignore"):
        scaled = np.asarray(values, float) * factor
        exact = scaled + shift
        size = 10.0 ** np.clip(13 - np.floor(np.log10(np.maximum(np.abs(scaled), 10 * abs(shift)))), 0, 22)
        tidy = np.array(np.where((size > 1) & (size < 1e22), np.round(exact * size) / size, exact) + 0.0)
    # A float holds no larger power of ten exactly.
    tidy[size >= 1e22] = [float(f"{value:.13e}") for value in tidy[size >= 1e22]]
    return tidy if isinstance(values, np.ndarray) else float(tidy)


_AS_PAIR = PlainSerializer(lambda quantity: list(quantity))
Measure = Annotated[Quantity, PlainValidator(parse_quantity), _AS_PAIR, accepts("string", "number")]
Temperature = Annotated[Quantity, PlainValidator(parse_temperature), _AS_PAIR, accepts("string", examples=["55 degC"])]
