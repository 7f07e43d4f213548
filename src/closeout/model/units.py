"""Physical units. Pint is slow to load, so it loads only when two units differ."""

import re
from functools import cache
from tokenize import TokenError
from typing import Annotated, Any, NamedTuple, TypeVar

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from closeout import display
from closeout.errors import Invalid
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
_UNIT = re.compile(r"(?:(?:[^\W\d]|[%°])++[23]?(?:(?:\^|\*\*)-?\d)?[ */·]{0,3}){1,8}")


class Quantity(NamedTuple):
    value: float
    unit: str = ""

    def __str__(self) -> str:
        return f"{display.exact(self.value)} {self.unit}".strip()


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


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    registry.define("psf = force_pound / foot ** 2")
    registry.define("lbm = pound")
    return registry


def is_unit(text: str) -> bool:
    if text.casefold() in HOURS_IN or text.casefold() in _TEMPERATURES:
        return True
    try:
        _converted(1.0, text, text)
    except Invalid:
        return False
    return True


def same_unit(first: str, second: str) -> bool:
    if {first.casefold(), second.casefold()} <= HOURS_IN.keys():
        return hours_in(first) == hours_in(second)
    if {first.casefold(), second.casefold()} <= _TEMPERATURES.keys():
        return kelvin(1.0, first) == kelvin(1.0, second)
    try:
        return convert(1.0, first, second) == 1
    except Invalid:
        return False


def convert(values: N, unit: str, target: str) -> N:
    """Unchanged if either unit is blank. The result has 15 digits, so that 38000 Pa ties with 38 kPa."""
    return values if not unit or not target or unit == target else _converted(values, unit, target)


def _converted(values: N, unit: str, target: str) -> N:
    import pint

    registry = _registry()
    try:
        # Pint evaluates a unit as an expression, so only short, plain ones reach it.
        if not all(len(name) < 50 and _UNIT.fullmatch(name) for name in (unit, target)):
            raise ValueError
        source, wanted = (re.sub(r"(?<=[a-z])([23])\b", r"^\1", name) for name in (unit, target))
        if {source.casefold(), wanted.casefold()} <= _TEMPERATURES.keys():
            source, wanted = ({"C": "degC", "F": "degF"}.get(name, name) for name in (source, wanted))
        # Pint takes an angle for a plain number, and would make 60 rpm into 6.28 Hz.
        if len({registry.Quantity(1.0, name).to_root_units().units for name in (source, wanted)}) > 1:
            raise ValueError
        converted = np.asarray(registry.Quantity(values, source).to(wanted).magnitude, float)
    except (
        pint.PintError,
        ValueError,
        TypeError,
        AttributeError,
        AssertionError,
        SyntaxError,
        TokenError,
        ArithmeticError,
    ):
        raise Invalid(
            f"'{unit}' cannot be converted to '{target}'",
            "Use two units of one dimension, in their usual case, with products as N*m. Turns and angles are not Hz.",
        ) from None
    with np.errstate(all="ignore"):
        size = 10.0 ** np.clip(14 - np.floor(np.log10(np.abs(converted))), 0, 22)
        tidy = np.where(size > 1, np.round(converted * size) / size, converted)
        tidy = np.where(size >= 1e22, converted, tidy)
    return tidy if isinstance(values, np.ndarray) else float(tidy)


_AS_PAIR = PlainSerializer(lambda quantity: list(quantity))
Measure = Annotated[Quantity, PlainValidator(parse_quantity), _AS_PAIR, accepts("string", "number")]
Temperature = Annotated[Quantity, PlainValidator(parse_temperature), _AS_PAIR, accepts("string", examples=["55 degC"])]
