"""The unit of each term of a formula, and the conversions where two terms meet."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from closeout.common import display
from closeout.common.errors import Invalid
from closeout.model.formula import CONSTANTS, Amount, Formula, Step
from closeout.model.scales import ask_if_difference
from closeout.model.spellings import PROJECT_MARK, Reading, registry
from closeout.model.units import GAUGE_REMEDY, ratio, rescaled


class Mismatch(Exception):
    """Another meaning of the units may yet fit."""

    # Of the operator at which the units meet, or 0 for the result as a whole.
    position = 0


@dataclass(frozen=True)
class Term:
    steps: list[Step]
    unit: Reading
    # How many times it holds its scale's zero: 1 for a temperature, 0 for a difference, NaN if nothing shows.
    weight: float = 0.0
    # The inputs that it takes as temperatures without being told.
    assumed: tuple[str, ...] = ()
    # Nothing in it has a unit; or, a factor of it is an input with none.
    is_bare: bool = False
    is_loose: bool = False
    constant: float | None = None


class Carrier:
    """`steps` compute the formula in the target's unit. `factors` are the numbers that its conversions rest on."""

    def __init__(
        self,
        formula: Formula,
        units: Mapping[str, Reading],
        temperatures: Collection[str],
        target: Reading | None,
        difference: bool | None,
        is_lenient: bool,
    ) -> None:
        self._plain = Reading(registry().dimensionless)
        self._stated = [*units.values(), *([target] if target else [])]
        # Where all else is in plain SI, an input with no unit can be too, and no conversion is at stake.
        self._trusts_loose = is_lenient and all(math.isclose(size_of(own), 1) and not own.zero for own in self._stated)
        self.has_shifted = self._has_mixed = False
        self.factors: set[float] = set()
        stack: list[Term] = []
        for step, position in zip(formula.steps, formula.positions, strict=True):
            name = step.label if isinstance(step, Amount) else step
            if isinstance(step, tuple):
                try:
                    stack[-step[1] :] = [self._applied(step[0], stack[-step[1] :])]
                except Mismatch as fault:
                    fault.position = position
                    raise
            elif isinstance(name, str) and (unit := units.get(name)):
                weight = float(bool(unit.level) and not unit.is_difference)
                stack.append(Term([step], unit, weight, (name,) if weight and name not in temperatures else ()))
            else:
                constant = step if isinstance(step, float) else CONSTANTS.get(str(step))
                stack.append(Term([step], self._plain, is_bare=True, is_loose=constant is None, constant=constant))
        term = self._for_limits(stack[0], target, difference) if target else self._as_it_comes(stack[0])
        if self.has_shifted and term.unit.level == "temperature" and stack[0].weight not in (0, 1):
            raise _ask(stack[0])
        if self.factors:
            self.factors |= {size for own in self._stated if not math.isclose(size := size_of(own), 1)}
        self.term = term
        self.steps, self.result = term.steps, f"{term.unit.step:~P}".replace("Δ", "")

    def _applied(self, function: Callable[..., Any], terms: list[Term]) -> Term:
        first = terms[0]
        if all(term.is_bare for term in terms):
            known = [term.constant for term in terms if term.constant is not None]
            with np.errstate(all="ignore"):
                constant = float(function(*known)) if len(known) == len(terms) < 3 else None
            made = replace(first, constant=constant)
        elif function in (np.add, np.subtract, np.minimum, np.maximum):
            made, terms = self._sum(function, terms)
        elif function in (np.multiply, np.divide):
            made, terms = self._product(function, terms)
        elif function in (np.negative, np.positive, np.abs):
            made = replace(first, weight=-first.weight if function is np.negative else first.weight)
        elif function is np.sqrt or (function is np.power and terms[1].constant is not None):
            terms = [self._from_nothing(first), *terms[1:]]
            made = Term([], Reading(terms[0].unit.step ** (terms[1].constant if terms[1:] else 0.5)))
        else:
            use = "a power" if function is np.power else function.__name__.replace("arc", "a")
            terms = [self._in(self._from_nothing(term), self._plain, f"what {use} needs") for term in terms]
            made = Term([], Reading(registry().radian) if function.__name__.startswith("arc") else self._plain)
        steps = [*(step for term in terms for step in term.steps), (function, len(terms))]
        return replace(made, steps=steps, is_loose=any(term.is_loose for term in terms))

    def _sum(self, function: Callable[..., Any], terms: list[Term]) -> tuple[Term, list[Term]]:
        stated = [term for term in terms if not term.is_bare]
        unit = max(stated, key=lambda term: (bool(term.weight), bool(term.unit.level))).unit
        if (
            is_ratio(unit)
            and not unit.level
            and (not self._is_stated(unit) or any(term.constant == 1 for term in terms))
        ):
            unit = self._plain
        if unit.level == "gauge" and any(not term.unit.level and not term.unit.is_difference for term in stated):
            raise Invalid("it mixes gauge pressures with others", f"{GAUGE_REMEDY} A difference is in psid or ΔkPa.")
        terms = [
            self._adopting(term, unit) if term.is_bare else self._in(term, unit, "the term beside it") for term in terms
        ]
        self._has_mixed |= any(
            not math.isclose(size_of(term.unit), size_of(unit)) or term.unit.zero != unit.zero for term in stated
        )
        weights = [term.weight for term in terms]
        if function in (np.add, np.subtract):
            weight = weights[0] + (weights[1] if function is np.add else -weights[1])
        else:
            weight = weights[0] if len(set(weights)) == 1 else math.nan
        return Term([], unit, weight, tuple(name for term in terms for name in term.assumed)), terms

    def _adopting(self, term: Term, unit: Reading) -> Term:
        """A bare number takes the unit of the term beside it, if no other could be meant."""
        rivals = [own for own in self._stated if root_of(own) == root_of(unit)]
        is_meant = bool(rivals) or math.isclose(size_of(unit), 1)
        is_clear = all(math.isclose(size_of(own), size_of(unit)) and own.zero == unit.zero for own in rivals)
        if term.constant != 0 and unit != self._plain and not (is_meant and is_clear):
            number = "a term" if term.constant is None else display.exact(term.constant)
            raise Mismatch(f"{number} has no unit, and is set beside {shown(unit)} where other units are in use")
        return replace(term, weight=math.nan if unit.level else 0.0)

    def _product(self, function: Callable[..., Any], terms: list[Term]) -> tuple[Term, list[Term]]:
        for level, other in (terms, terms[::-1]) if function is np.multiply else (terms,):
            scales_it = other.constant is not None or not level.weight or level.unit.level != "temperature"
            if level.unit.level and not other.unit.level and other.unit.step == self._plain.step and scales_it:
                weight = float(function(level.weight, other.constant or math.nan)) if level.weight else 0.0
                return replace(level, weight=weight), terms
        terms = [self._from_nothing(term) for term in terms]
        first, second = (term.unit.step for term in terms)
        return Term([], Reading(first * second if function is np.multiply else first / second)), terms

    def _from_nothing(self, term: Term) -> Term:
        """A temperature in a product is in kelvins."""
        if term.unit.level != "temperature" or not term.unit.zero or not term.weight:
            return term
        # A temperature less a bare number, as in T - 20, is a difference.
        if math.isnan(term.weight) and term.steps[-1] == (np.subtract, 2):
            return term
        if term.assumed:
            raise _ask(term)
        return self._in(term, Reading(registry().kelvin, "temperature"), "")

    def _in(self, term: Term, unit: Reading, wanted_by: str) -> Term:
        if term.unit.step.dimensionality != unit.step.dimensionality:
            if self._trusts_loose and term.is_loose:
                return replace(term, unit=unit)
            raise Mismatch(f"it has {shown(term.unit)}, and {wanted_by} is {shown(unit)}")
        factor = ratio(term.unit.step, unit.step)
        offset = term.unit.zero * factor - unit.zero if term.weight and term.unit.level == unit.level else 0.0
        if math.isclose(factor, 1, rel_tol=1e-13) and not offset:
            return replace(term, unit=unit)
        if offset and math.isnan(term.weight):
            raise _ask(term)
        self.has_shifted |= bool(offset)
        self.factors |= {own for own in (factor, abs(offset)) if own and not math.isclose(own, 1)}
        conversion = partial(rescaled, factor=factor, shift=offset * term.weight if offset else 0.0)
        return replace(term, steps=[*term.steps, (conversion, 1)], unit=unit)

    def _for_limits(self, term: Term, target: Reading, difference: bool | None) -> Term:
        source = term.unit
        if difference or target.is_difference:
            term = replace(term, weight=0.0)
        elif target.level == "temperature" and target.zero and not source.level and "delta_" not in str(source.step):
            # Kelvins that come from a product may be either.
            if difference is None and source.step.dimensionality == target.step.dimensionality:
                raise ask_if_difference("its result", "the check")
            term = replace(term, unit=Reading(source.step, "temperature"), weight=1.0)
        elif (term.weight and source.level == "gauge") != (target.level == "gauge") and term.weight:
            raise Invalid("only one of its result and its limits is a gauge pressure", GAUGE_REMEDY)
        elif target.level == "gauge" and source.level != "gauge":
            raise Invalid("its limits are gauge pressures, and its result is not", GAUGE_REMEDY)
        # Pint takes an angle for a plain number, and would make 60 rpm into 6.28 Hz.
        is_rate = (
            set(target.step.dimensionality) == {"[time]"} and root_of(source) / root_of(target) != self._plain.step
        )
        is_power = source.level == "decibel" and term.weight == 1
        if (is_rate and not (term.is_loose and self._trusts_loose)) or (is_power and target.level != "decibel"):
            raise Mismatch(f"it has {shown(source)}, and the limits' unit is {shown(target)}")
        return self._in(term, target, "the limits' unit")

    def _as_it_comes(self, term: Term) -> Term:
        """With no unit for the limits, the result must leave no choice of one."""
        is_stated = self._is_stated(term.unit)
        if is_ratio(term.unit) and not is_stated:
            return self._in(term, self._plain, "")
        if (self._has_mixed and term.unit != self._plain) or not (is_stated or math.isclose(size_of(term.unit), 1)):
            raise Invalid(f"it gives {shown(term.unit)}, and its limits have no unit", "Add the limits' 'unit'.")
        return term

    def _is_stated(self, unit: Reading) -> bool:
        return any(unit.step == own.step for own in self._stated)


def _ask(term: Term) -> Invalid:
    if not term.assumed:
        return Invalid("it is neither a temperature nor a difference of two", "Give all its degrees in one unit.")
    return ask_if_difference(display.series([f"'{name}'" for name in dict.fromkeys(term.assumed)]), "each such input")


def size_of(unit: Reading) -> float:
    """In SI, where Pint's root unit of mass is the gram."""
    return float(registry().get_root_units(unit.step)[0] / 1000 ** unit.step.dimensionality.get("[mass]", 0))


def root_of(unit: Reading) -> Any:
    return registry().get_root_units(unit.step)[1]


def is_ratio(unit: Reading) -> bool:
    return bool(root_of(unit) == registry().dimensionless)


def shown(unit: Reading) -> str:
    return unit.logarithm or PROJECT_MARK.sub("", f"{unit.step:~P}").replace("Δ", "") or "a plain number"
