"""The units of an expression over a table's rows: which meaning of each unit fits, and what unit results."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import islice, product
from typing import Any, NamedTuple

import numpy as np

from closeout.common.errors import Invalid
from closeout.model import scales
from closeout.model.formula import COMPARISONS, Formula, Step
from closeout.model.formula_rounding import computed
from closeout.model.formula_terms import Carrier, Mismatch, Term, is_ratio, root_of, shown, size_of
from closeout.model.spellings import PROJECT_MARK, Reading, readings, registry
from closeout.model.units import difference_in

# In place of a unit, for a column of time stamps in seconds.
STAMP = "time stamp"
_MOST_MEANINGS = 256
_NAMED_UNITS = ("W", "J", "N", "Pa", "V", "A", "ohm", "s", "m", "kg")
_UNLIKE = "Correct the expression, or the column's unit under 'units'. Write each number with its unit, as in 26 V."
_DEGREES = (
    "Write a difference with Δ, as in 5 ΔK, or give ΔdegC as a column's unit under 'units'. Write a temperature in the "
    "unit of the column beside it. For an absolute temperature in a product, write (T - 0 K)."
)


class InUnits(NamedTuple):
    steps: list[Step]
    unit: str


def in_units(formula: Formula, units: Mapping[str, str], target: str = "") -> InUnits:
    """The steps of arithmetic or of one comparison, with conversions put in. `units` has the unit of each name."""
    written = {name: unit for name, unit in units.items() if unit}
    written |= {amount.label: amount.unit for amount in formula.amounts}
    if not written:
        return InUnits(formula.steps, target)
    if unknown := [name for name, unit in written.items() if unit != STAMP and not readings(unit)]:
        return _in_unknown_unit(formula, written, unknown[0], target)
    if target and not readings(target):
        raise Invalid(f"'{target}' is not a known unit", "Correct it, or define it in closeout.yaml.")
    faults: list[Mismatch | Invalid] = []
    for meanings, wanted in _meanings(written, target):
        carriers = []
        for variant in _temperatures_or_differences(formula, meanings):
            try:
                carriers.append(_RowCarrier(formula, variant, wanted))
            except (Mismatch, Invalid) as fault:
                faults.append(fault)
            except ArithmeticError:
                faults.append(Invalid("a unit is raised to too large a power", "Divide the value by its unit first."))
        if carriers:
            carrier = _only_sense(formula, carriers)
            return InUnits(carrier.steps, target or _unit_text(carrier.term, meanings, written))
    if isinstance(first := faults[0], Mismatch):
        raise formula.fault(first.position or 1, first.args[0], _UNLIKE)
    raise formula.fault(formula.positions[-1], first.cause, _DEGREES if "difference:" in first.remedy else first.remedy)


def _in_unknown_unit(formula: Formula, written: Mapping[str, str], name: str, target: str) -> InUnits:
    """Readings in one unknown unit, such as LSB, can still be added and compared."""
    if _is_linear(formula.steps) and {*written.values(), target} <= {written[name], ""}:
        return InUnits(formula.steps, written[name])
    remedy = "Give the column's unit under 'units', or define the unit in closeout.yaml."
    raise formula.fault(name, f"'{name}' is in '{written[name]}', which is not a known unit", remedy)


def _is_linear(steps: list[Step]) -> bool:
    """Whether the result is in the unit of its terms."""
    linear = (np.add, np.subtract, np.negative, np.positive, np.abs, np.minimum, np.maximum, *COMPARISONS.values())
    return all(step[0] in linear for step in steps if isinstance(step, tuple))


def _meanings(written: Mapping[str, str], target: str) -> Iterator[tuple[dict[str, Reading], Reading | None]]:
    choices = [[Reading(registry().second, STAMP)] if unit == STAMP else readings(unit) for unit in written.values()]
    for chosen, wanted in islice(product(product(*choices), readings(target) or [None]), _MOST_MEANINGS):
        yield dict(zip(written, chosen, strict=True)), wanted


def _temperatures_or_differences(formula: Formula, meanings: dict[str, Reading]) -> Iterator[dict[str, Reading]]:
    """5 degC may be either. The first variant takes every such amount for a temperature."""
    labels = [
        amount.label
        for amount in formula.amounts
        if (unit := meanings[amount.label]).level == "temperature"
        and not unit.is_difference
        and (amount.value or unit.zero)
    ]
    if 2 ** len(labels) > _MOST_MEANINGS:
        raise formula.fault(1, "it has too many amounts in degrees to tell which are differences", _DEGREES)
    for flags in product((False, True), repeat=len(labels)):
        yield meanings | {
            label: meanings[label]._replace(is_difference=flag) for label, flag in zip(labels, flags, strict=True)
        }


def _only_sense(formula: Formula, carriers: list["_RowCarrier"]) -> "_RowCarrier":
    """Of the ways to read its degrees, the soundest. Equally sound ways must give the same numbers."""
    least = min(carrier.oddities for carrier in carriers)
    first, *rivals = (carrier for carrier in carriers if carrier.oddities == least)
    probes = {name: np.array([3.0, 41.0, 997.0]) * (1 + at / 7) for at, name in enumerate(formula.names)}

    def probed(carrier: _RowCarrier) -> np.ndarray:
        steps = [*carrier.steps[:-1], (np.subtract, 2)] if carrier.compares else carrier.steps
        return computed(steps, probes, 3)

    is_unclear = any(not np.allclose(probed(first), probed(rival), equal_nan=True) for rival in rivals)
    if is_unclear or (least and any(carrier.has_shifted for carrier in (first, *rivals))):
        raise formula.fault(formula.positions[-1], "its degrees could be temperatures or differences", _DEGREES)
    if first.has_shifted:
        for name in filter(scales.named_as_difference, filter(first.temperatures.__contains__, formula.names)):
            raise formula.fault(name, f"'{name}' could be a temperature or a difference of temperatures", _DEGREES)
    return first


def _unit_text(term: Term, meanings: Mapping[str, Reading], written: Mapping[str, str]) -> str:
    unit = term.unit
    text = next((written[name] for name, other in meanings.items() if other == unit and unit.level != STAMP), "")
    if unit.level == "decibel" and not term.weight:
        return "dB"
    if text:
        is_difference = unit.level and not term.weight and not unit.is_difference
        return difference_in(text) if is_difference else text
    symbols = PROJECT_MARK.sub("", f"{unit.step:~P}").replace("Δ", "")
    if unit.step.dimensionality == registry().kelvin.dimensionality and "delta_" in str(unit.step):
        return difference_in(symbols)
    # A symbol may have another meaning too: C is read as Celsius before coulomb.
    is_read_back = not symbols or [other.step for other in readings(symbols)[:1]] == [unit.step]
    return symbols if is_read_back else PROJECT_MARK.sub("", f"{unit.step:C}")


class _RowCarrier(Carrier):
    """Adds comparisons and time stamps, and gives a result whatever unit it comes in."""

    def __init__(self, formula: Formula, units: Mapping[str, Reading], target: Reading | None) -> None:
        # Steps that make little sense of a temperature, such as adding two, or comparing one with a difference.
        self.oddities, self.compares = 0, False
        self.temperatures = {name for name, unit in units.items() if unit.level == "temperature"}
        self.temperatures -= {name for name, unit in units.items() if unit.is_difference}
        super().__init__(formula, units, [amount.label for amount in formula.amounts], target, None, False)

    def _applied(self, function: Callable[..., Any], terms: list[Term]) -> Term:
        if function in COMPARISONS.values():
            return self._compared(function, terms)
        if function not in (np.add, np.subtract, np.minimum, np.maximum):
            for term in terms:
                _refuse_stamp(term)
        self.oddities += function is np.abs and terms[0].weight == 1
        made = super()._applied(function, terms)
        self.oddities += function in (np.minimum, np.maximum) and math.isnan(made.weight)
        return made

    def _compared(self, function: Callable[..., Any], terms: list[Term]) -> Term:
        self.compares = True
        if stated := [term for term in terms if not term.is_bare]:
            self._refuse_unlike(stated[0], stated[-1])
            # The side with the columns keeps its unit, so that only one number is converted.
            unit = max(stated, key=lambda term: any(isinstance(step, str) for step in term.steps)).unit
            if is_ratio(unit) and not unit.level and not self._is_stated(unit):
                unit = self._plain
            terms = [
                self._adopting(term, unit) if term.is_bare else self._in(term, unit, "the other side") for term in terms
            ]
            if not terms[0].is_bare and not terms[1].is_bare:
                self.oddities += not math.isclose(terms[0].weight, terms[1].weight)
            if len(stated) == 1 or not math.isclose(terms[0].weight, terms[1].weight):
                for term in stated:
                    _refuse_stamp(term)
        return Term([*terms[0].steps, *terms[1].steps, (function, 2)], self._plain)

    def _adopting(self, term: Term, unit: Reading) -> Term:
        """Columns with no unit take the unit beside them only as they stand: errors / total is not in percent."""
        is_scaled = not _is_linear(term.steps) and not math.isclose(size_of(unit), 1)
        if term.constant is None and is_ratio(unit) and not math.isclose(size_of(unit), 1):
            if is_scaled:
                return self._in(term, unit, "")
            raise Mismatch(
                f"a name with no unit is set beside {shown(unit)}, and could be a fraction or in {shown(unit)}"
            )
        if term.constant is None and is_scaled:
            raise Mismatch(f"a term with no unit is set beside {shown(unit)}")
        return super()._adopting(term, unit)

    def _refuse_unlike(self, left: Term, right: Term) -> None:
        """Pint's dimensions do not tell these apart: gauge from absolute, dBm from dB, and rpm from Hz."""
        levels = {term.unit.level if term.weight else "" for term in (left, right)}
        if "gauge" in levels and len(levels) > 1:
            raise Mismatch("only one side is a gauge pressure")
        is_rate = set(left.unit.step.dimensionality) == {"[time]"} and root_of(left.unit) != root_of(right.unit)
        has_decibels = [bool(term.unit.logarithm) for term in (left, right)]
        is_linear = [not term.unit.logarithm and (np.log10, 1) not in term.steps for term in (left, right)]
        if is_rate or (any(has_decibels) and any(is_linear)) or ("decibel" in levels and len(levels) > 1):
            raise Mismatch(f"it has {shown(left.unit)}, and the other side is {shown(right.unit)}")

    def _for_limits(self, term: Term, target: Reading, difference: bool | None) -> Term:
        self._note_result(term)
        return super()._for_limits(term, target, difference)

    def _as_it_comes(self, term: Term) -> Term:
        self._note_result(term)
        if term.is_bare or self._is_stated(term.unit):
            return term
        if is_ratio(term.unit):
            return self._in(term, self._plain, "")
        # V × mA is easier to read, and to convert, as W.
        for named in (readings(name)[0] for name in _NAMED_UNITS):
            if root_of(named) == root_of(term.unit):
                return self._in(term, named, "")
        return replace(term, unit=Reading(term.unit.step))

    def _note_result(self, term: Term) -> None:
        _refuse_stamp(term)
        self.oddities += term.weight not in (0, 1) and not math.isnan(term.weight)


def _refuse_stamp(term: Term) -> None:
    if term.unit.level == STAMP and term.weight:
        remedy = "Subtract one time stamp from another to get a duration, and give any other time its unit, as in 5 s."
        raise Invalid("a time stamp is used as a number", remedy)
