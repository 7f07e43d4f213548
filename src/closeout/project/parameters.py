"""Works out a project's parameters, and records where each is used."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import combinations
from typing import NamedTuple

import numpy as np

from closeout.common.errors import Invalid, Place, Problem, suggest
from closeout.evidence.shared.expressions import GivenColumns, Values, evaluate
from closeout.model.formula import CONSTANTS, Formula
from closeout.model.parameters import PLACEHOLDER, Parameter, written
from closeout.model.scales import zeros_differ
from closeout.model.spellings import readings
from closeout.model.units import Quantity, difference_in
from closeout.project.validating import validated
from closeout.reading.yaml_files import Origin


class Use(NamedTuple):
    """`kind` is requirement, evidence or parameter, and `key` is the key of that declaration that has the name."""

    kind: str
    id: str
    key: str


class Parameters:
    def __init__(self) -> None:
        # Every id, even that of a faulty declaration, so that one mistake gives one error.
        self.origins: dict[str, Origin] = {}
        self.declared: dict[str, Parameter] = {}
        self.values: dict[str, Quantity] = {}
        # The parameters that each formula names.
        self.inputs: dict[str, list[str]] = {}
        self.uses: dict[str, list[Use]] = defaultdict(list)
        # By the place of a check or an item of evidence, the parameters that its expressions over columns name.
        self.beside_columns: dict[Place, list[str]] = {}
        self._named_by: dict[tuple[str, str], list[str]] = defaultdict(list)

    @classmethod
    def read(cls, origins: Iterable[Origin], problems: list[Problem]) -> "Parameters":
        parameters = cls()
        for origin in origins:
            parameters._add(origin, problems)
        parameters._work_out(problems)
        return parameters

    def use(self, name: str, use: Use) -> None:
        if use not in self.uses[name]:
            self.uses[name].append(use)
            self._named_by[use.kind, use.id].append(name)

    def behind(self, requirement_id: str, evidence: Iterable[str]) -> list[str]:
        """The parameters that a requirement and its evidence name, and then those that their formulas name."""
        users = [("requirement", requirement_id), *(("evidence", name) for name in evidence)]
        found = list(dict.fromkeys(name for user in users for name in self._named_by.get(user, ())))
        seen = set(found)
        for name in found:
            found += (more := [other for other in self.inputs.get(name, ()) if other not in seen])
            seen.update(more)
        return found

    def marked(self, name: str) -> Quantity:
        """The value, with Δ before the unit of a difference, so that it is not converted as a temperature."""
        number, unit = self.values[name]
        is_unmarked = self.declared[name].difference and not unit.startswith(("Δ", "delta_"))
        return Quantity(number, difference_in(unit) if is_unmarked else unit)

    def as_limit(self, name: str) -> str:
        return written(self.marked(name))

    def shown_in(self, text: str) -> list[str]:
        return [name for name in dict.fromkeys(PLACEHOLDER.findall(text)) if name in self.values] if self.values else []

    def filled_in(self, text: str) -> str:
        """Braces that name no parameter stay as they are."""
        return PLACEHOLDER.sub(lambda at: written(self.values[at[1]]) if at[1] in self.values else at[0], text)

    def unknown(self, name: str) -> str:
        """The remedy for a name that is no parameter."""
        return suggest(name, self.origins, "Declare it under 'parameters', in a file in requirements/.")

    def _add(self, origin: Origin, problems: list[Problem]) -> None:
        parameter = validated(Parameter, origin, problems)
        name = origin.data.get("id") if isinstance(origin.data, dict) else None
        if not isinstance(name, str):
            return
        if (first := self.origins.setdefault(name, origin)) is not origin:
            cause = f"the parameter '{name}' is already declared at {first.place('id')}"
            problems.append(Problem(origin.place("id"), cause, "Keep one, or give one another id."))
        elif parameter:
            self.declared[name] = parameter

    def _work_out(self, problems: list[Problem]) -> None:
        formulas: dict[str, Formula] = {}
        for name, parameter in self.declared.items():
            if not parameter.formula.strip():
                self.values[name] = parameter.quantity
                continue
            try:
                formulas[name] = self._parsed(parameter)
            except Invalid as fault:
                problems.append(self._problem(name, fault))
        for name in self._inputs_first(formulas, problems):
            if name in formulas and all(other in self.values for other in self.inputs[name]):
                try:
                    self.values[name] = self._result(self.declared[name], formulas[name])
                except Invalid as fault:
                    problems.append(self._problem(name, fault))

    def _parsed(self, parameter: Parameter) -> Formula:
        formula = Formula(parameter.formula).require_number()
        for name in formula.names:
            if name not in self.origins and name not in CONSTANTS:
                joined = [other for other in self.origins if other in parameter.formula and not other.isidentifier()]
                remedy = (
                    f"Put an id that is not one word in backquotes: `{joined[0]}`." if joined else self.unknown(name)
                )
                raise formula.fault(name, f"there is no parameter '{name}'", remedy)
        self.inputs[parameter.id] = [name for name in formula.names if name in self.origins]
        for name in self.inputs[parameter.id]:
            self.use(name, Use("parameter", parameter.id, "formula"))
        return formula

    def _inputs_first(self, formulas: Mapping[str, Formula], problems: list[Problem]) -> list[str]:
        graph = dict(self.inputs)
        while True:
            try:
                return list(TopologicalSorter(graph).static_order())
            except CycleError as error:
                circle = error.args[1][::-1]
                cause = f"the parameters depend on each other in a circle: {' → '.join(circle)}"
                fault = formulas[circle[0]].fault(circle[1], cause, "Give one of them a 'value'.")
                problems.append(self._problem(circle[0], fault))
                graph = {name: inputs for name, inputs in graph.items() if name not in circle}

    def _result(self, parameter: Parameter, formula: Formula) -> Quantity:
        inputs = {name: self.marked(name) for name in self.inputs[parameter.id]}
        degrees = {name: value.unit for name, value in inputs.items() if _is_temperature(value.unit)}
        self._refuse_doubtful_degrees(formula, degrees)
        columns = GivenColumns({name: Values(np.array([number]), unit) for name, (number, unit) in inputs.items()})
        numbers, unit = evaluate(
            formula, columns, difference_in(parameter.unit) if parameter.difference else parameter.unit
        )
        if not math.isfinite(number := float(numbers[0])):
            raise formula.fault(1, "it has no finite value", "Look for a division by zero or the root of a negative.")
        # 50 degC less 10 degC may be meant as either, so the check decides, as it does for a typed 40 degC.
        if degrees or parameter.difference:
            unit = unit.removeprefix("Δ")
        # Rounding error must not move a limit: 0.1 + 0.2 is to tie with a reading of 0.3.
        return Quantity(float(f"{number:.14g}"), parameter.unit or unit)

    def _refuse_doubtful_degrees(self, formula: Formula, degrees: Mapping[str, str]) -> None:
        """Taken for a temperature, a margin of 10 K would move a limit in degC by 263 degrees."""
        unsaid = [name for name in degrees if self.declared[name].difference is None]
        for first, second in combinations(unsaid, 2):
            if zeros_differ(degrees[first], degrees[second]):
                cause = f"'{first}' in {degrees[first]} or '{second}' in {degrees[second]} could be a difference"
                remedy = (
                    "Add 'difference: true' to a parameter that is a difference, or 'difference: false' if neither is."
                )
                raise formula.fault(second, cause, remedy)

    def _problem(self, name: str, fault: Invalid) -> Problem:
        return Problem(self.origins[name].place("formula"), f"the formula of {name}: {fault.cause}", fault.remedy)


def _is_temperature(unit: str) -> bool:
    return any(reading.level == "temperature" and not reading.is_difference for reading in readings(unit)[:1])
