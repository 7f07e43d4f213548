"""Works out a project's parameters, and records where each is used."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from closeout.common.errors import Invalid, Problem, suggest
from closeout.model.formula import CONSTANTS, Formula
from closeout.model.formula_units import Stated, carry_units
from closeout.model.parameters import PLACEHOLDER, Parameter, written
from closeout.model.scales import Scale
from closeout.model.units import Quantity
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

    def as_limit(self, name: str) -> str:
        """The value as a limit takes it. A difference is marked, so that it is not converted as a temperature."""
        number, unit = self.values[name]
        is_unmarked = self.declared[name].difference and unit and not unit.startswith(("Δ", "delta_"))
        return written(Quantity(number, f"Δ{unit}" if is_unmarked else unit))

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
        for name in self._inputs_first(problems):
            if name in formulas and all(other in self.values for other in self.inputs[name]):
                try:
                    self.values[name] = self._result(self.declared[name], formulas[name])
                except Invalid as fault:
                    problems.append(self._problem(name, fault))

    def _parsed(self, parameter: Parameter) -> Formula:
        formula = Formula(parameter.formula)
        for name in formula.names:
            if name not in self.origins and name not in CONSTANTS:
                joined = [other for other in self.origins if other in parameter.formula and not other.isidentifier()]
                remedy = (
                    f"Put an id that is not one word in backticks: `{joined[0]}`." if joined else self.unknown(name)
                )
                raise Invalid(f"'{name}', at {position(name, parameter.formula)}, is not a parameter", remedy)
        self.inputs[parameter.id] = [name for name in formula.names if name in self.origins]
        for name in self.inputs[parameter.id]:
            self.use(name, Use("parameter", parameter.id, "formula"))
        return formula

    def _inputs_first(self, problems: list[Problem]) -> Iterator[str]:
        graph = dict(self.inputs)
        while True:
            try:
                return iter(list(TopologicalSorter(graph).static_order()))
            except CycleError as error:
                circle = error.args[1][::-1]
                where = position(circle[1], self.declared[circle[0]].formula)
                cause = f"'{circle[1]}', at {where}, leads round a circle: {' → '.join(circle)}"
                problems.append(self._problem(circle[0], Invalid(cause, "Give one of these parameters a 'value'.")))
                graph = {name: inputs for name, inputs in graph.items() if name not in circle}

    def _result(self, parameter: Parameter, formula: Formula) -> Quantity:
        inputs = {name: self.values[name] for name in self.inputs[parameter.id]}
        differences = {name: self.declared[name].difference for name in inputs}
        number, unit = _evaluated(formula, inputs, differences, Scale(parameter.unit, parameter.difference))
        if not math.isfinite(number):
            raise Invalid("it has no finite value", "Look for a division by zero, or the root of a negative number.")
        # Rounding error must not move a limit: 0.1 + 0.2 is to tie with a reading of 0.3.
        return Quantity(float(f"{number:.14g}"), unit)

    def _problem(self, name: str, fault: Invalid) -> Problem:
        return Problem(self.origins[name].place("formula"), f"the formula of {name}: {fault.cause}", fault.remedy)


def _evaluated(
    formula: Formula, inputs: Mapping[str, Quantity], differences: Mapping[str, bool | None], scale: Scale
) -> Quantity:
    stated = {name: Stated(value.unit or "1", differences[name]) for name, value in inputs.items()}
    carried = carry_units(formula, stated, scale).formula
    units = [value.unit for value in inputs.values() if value.unit]
    return Quantity(
        float(carried.evaluate({n: v.value for n, v in inputs.items()})[0]), scale.unit or "".join(units[:1])
    )


def position(name: str, formula: str) -> str:
    found = re.search(rf"(?<!\w){re.escape(name)}(?!\w)", formula)
    return f"position {found.start() + 1 if found else 1}"
