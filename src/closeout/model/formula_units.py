"""Carries the inputs' units through a formula, to the unit of its limits.

Values stay in their own units until two must meet, so a formula that needs no conversion is left as it is.
"""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations, islice, product
from typing import NamedTuple

from closeout.common import display
from closeout.common.errors import Invalid, at_key
from closeout.model import scales
from closeout.model.formula import Formula
from closeout.model.formula_terms import Carrier, Mismatch
from closeout.model.scales import Scale
from closeout.model.spellings import Reading, readings, registry
from closeout.model.units import as_nautical

_MOST_READINGS = 256


class Stated(NamedTuple):
    """What is known of an input's unit."""

    unit: str
    difference: bool | None = None
    column: str = ""
    typical: float | None = None
    # The unit comes with the kind of evidence, and the user wrote none.
    is_implied: bool = False


class Carried(NamedTuple):
    formula: Formula
    assumptions: list[str]


def carry_units(formula: Formula, inputs: Mapping[str, Stated], scale: Scale) -> Carried:
    """The formula with its conversions put in."""
    inputs = {**inputs, **{amount.label: Stated(amount.unit, typical=amount.value) for amount in formula.amounts}}
    written = {own.unit for own in inputs.values() if own.unit and not own.is_implied}
    bare = [name for name, own in inputs.items() if not own.unit]
    if not written and not (scale.unit and any(own.unit for own in inputs.values())):
        return Carried(formula, [])
    as_it_is = Carried(formula, [f"The formula is taken to give {scale.unit or min(written)} as it stands."])
    if not all(map(readings, units := written | {scale.unit} - {""})):
        if len(units) == 1:
            return as_it_is
        unknown = min(unit for unit in units if not readings(unit))
        remedy = "Correct it. If a column's brackets hold no unit, give its unit under the evidence's 'units'."
        raise Invalid(f"'{unknown}' is not a known unit, so the formula's units cannot be checked", remedy, "formula")
    _refuse_doubts(inputs, scale)
    numbers = [step for step in formula.steps if isinstance(step, float)]
    numbers += [own for name in bare if (own := inputs[name].typical) is not None]
    try:
        with at_key("formula"):
            carrier = _first_that_fits(formula, inputs, scale)
            _refuse_converting_twice(carrier, numbers)
    except Invalid:
        # Beside a rate from exposure, a bare number has always been a number of hours.
        if written or not (bare or set(numbers) - {1.0}):
            raise
        return as_it_is
    assumptions = [f"The formula's result is in {carrier.result}, as its limits are."] * (
        not scale.unit and bool(carrier.result)
    )
    if bare:
        assumptions.append(f"No unit is given for {display.series(bare)}, so none was converted.")
    return Carried(formula.with_steps(carrier.steps), assumptions)


def _first_that_fits(formula: Formula, inputs: Mapping[str, Stated], scale: Scale) -> Carrier:
    """Of the meanings of units such as g and lb, the first that make sense of the formula."""
    faults = []
    for is_lenient in (False, True):
        for units, target in _meanings(inputs, scale):
            said = {name for name, own in inputs.items() if own.difference is False}
            try:
                return Carrier(formula, units, said, target, scale.difference, is_lenient)
            except Mismatch as fault:
                faults.append(fault)
    bare = [name for name, own in inputs.items() if not own.unit]
    remedy = f"Give a 'unit' to {display.series(bare)}, or correct" if bare else "Correct"
    remedy += " the formula or the limits' 'unit'. Write a constant with its unit, such as 9.81 m/s^2."
    cause, position = faults[0].args[0], faults[0].position
    raise formula.fault(position, cause, remedy) if position else Invalid(cause, remedy)


def _meanings(inputs: Mapping[str, Stated], scale: Scale) -> Iterator[tuple[dict[str, Reading], Reading | None]]:
    stated = {name: own for name, own in inputs.items() if own.unit}
    choices = [readings(Scale(own.unit, own.difference).target) for own in stated.values()]
    for chosen in islice(product(*choices), _MOST_READINGS):
        for target in readings(scale.unit) or [None]:
            yield dict(zip(stated, chosen, strict=True)), target


def _refuse_doubts(inputs: Mapping[str, Stated], scale: Scale) -> None:
    units = [unit for unit in (scale.unit, *(own.unit for own in inputs.values())) if unit]
    degrees = [unit for unit in units if readings(unit)[0].level == "temperature"]
    own_degrees = [own.unit for own in inputs.values() if own.unit in degrees and not own.difference]
    meeting = degrees if scale.difference is None else own_degrees
    zeros_differ = any(scales.zeros_differ(*pair) for pair in combinations(meeting, 2))
    is_cold = any(mark < -60 for mark in scale.marks)
    for name, own in inputs.items():
        label = f"{name} {own.column}"
        if zeros_differ and own.unit in degrees and own.difference is None and not readings(own.unit)[0].is_difference:
            is_few = not is_cold and scales.few_kelvins(label, own.unit, own.typical or 0.0)
            if is_few or scales.named_as_difference(label):
                with at_key("inputs", name):
                    raise scales.ask_if_difference(f"'{name}'", "this input")
        if scales.may_be_nautical(label, own.unit) and any(map(_is_of_travel, units)):
            with at_key("inputs", name):
                raise scales.ask_if_nautical(name)
    if scales.may_be_nautical(" ".join(inputs), scale.unit) and any(map(_is_of_travel, units)):
        with at_key("unit"):
            raise scales.ask_if_nautical("unit")


def _is_of_travel(unit: str) -> bool:
    """Whether it is a length of about a foot or more, or a speed or the like."""
    step = readings(unit)[0].step
    if as_nautical(unit) != unit or set(step.dimensionality) - {"[time]"} != {"[length]"}:
        return False
    return bool(registry().get_root_units(step)[0] > 0.1)


def _refuse_converting_twice(carrier: Carrier, numbers: list[float]) -> None:
    """A formula that divides its millinewtons by 1000 would now be wrong by as much."""
    for number, factor in product({abs(number) for number in numbers} - {0.0, 1.0}, carrier.factors):
        # An angle is converted by a number and pi together.
        forms = [number, *([number / math.pi, number / math.tau] if number in (30, 60, 180, 360) else [])]
        if any(math.isclose(form, own, rel_tol=0.003) for form in forms for own in (factor, 1 / factor)):
            raise Invalid(
                f"{display.exact(number)} looks like a conversion of units, which would then be made twice",
                "Remove it, since units are converted for you. If it is something else, make it an input with unit: 1.",
            )
