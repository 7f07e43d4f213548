"""Puts parameters' values into a declaration before it is validated, so that no kind of check need know of them."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeVar, get_origin

from pydantic import BaseModel

from closeout.common.errors import Invalid, KeyPath, Problem
from closeout.model.formula import COMPARISONS, Formula
from closeout.model.formula_tokens import KEYWORDS, tokens
from closeout.model.units import parse_quantity
from closeout.project.parameters import Parameters, Use
from closeout.project.validating import validated
from closeout.reading.yaml_files import Origin

M = TypeVar("M", bound=BaseModel)

REFERENCE = "parameter"
# The keys of an assertion that hold expressions.
_CONDITIONS = ("always", "while", "when", "then", "every")


class Substitution:
    """For one check or one item of evidence. `kind` and `user` name the declaration that holds it."""

    def __init__(self, parameters: Parameters, origin: Origin, kind: str, user: str, problems: list[Problem]) -> None:
        self._parameters, self._origin, self._problems = parameters, origin, problems
        self._kind, self._user = kind, user
        self._made: list[tuple[KeyPath, str]] = []
        self._is_sound = True

    def check(self, model: type[M]) -> M | None:
        data = dict(self._origin.data)
        for key, value in data.items():
            if not isinstance(value, str):
                field = model.model_fields.get(key)
                # The keys of such a mapping are the user's own names, and 'parameter' may be one of them.
                has_names = field is not None and get_origin(field.annotation) is dict
                data[key] = self._value(value, (key,), has_names)
        if self._parameters.origins and "formula" in model.model_fields and "inputs" in model.model_fields:
            self._add_inputs(data)
        if data["kind"] == "assertion":
            data |= {key: self._expression(data[key], (key,)) for key in _CONDITIONS if key in data}
        self._refuse_borrowed_unit(data)
        return self._validated(model, data)

    def evidence(self, model: type[M]) -> M | None:
        data = self._origin.data
        if isinstance(derive := data.get("derive"), dict):
            formulas = {name: self._expression(text, ("derive", name)) for name, text in derive.items()}
            data = data | {"derive": formulas}
        return self._validated(model, data)

    def _expression(self, text: Any, path: KeyPath) -> Any:
        """An expression over a table's columns, with each parameter's value in place of its name."""
        if not (self._parameters.origins and isinstance(text, str)):
            return text
        try:
            found = list(tokens(text))
            names = set(Formula(text).names) & self._parameters.origins.keys()
        except Invalid:
            # The declaration reports this itself.
            return text
        # A side of a comparison needs no brackets.
        stops = [token.kind == "end" or token.text in (*COMPARISONS, *KEYWORDS) for token in found]
        for index, token in reversed(list(enumerate(found))):
            if token.kind in ("word", "name") and token.text in names and found[index + 1].text != "(":
                value, start = self._limit(token.text, path), token.position - 1
                end = start + len(token.text) + (2 if token.kind == "name" else 0)
                is_alone = stops[index - 1] and stops[index + 1]
                text = text[:start] + (value if is_alone else f"({value})") + text[end:]
                self._parameters.beside_columns.setdefault(self._origin.place(), []).append(token.text)
        return text

    def _validated(self, model: type[M], data: dict[str, Any]) -> M | None:
        if not self._is_sound:
            return None
        found: list[Problem] = []
        item = validated(model, self._origin, found, data)
        self._problems += map(self._with_values, found)
        return item

    def _value(self, value: Any, path: KeyPath, has_names: bool = False) -> Any:
        if isinstance(value, list):
            return [self._value(inner, (*path, index)) for index, inner in enumerate(value)]
        if not isinstance(value, dict):
            return value
        if has_names or REFERENCE not in value:
            return {key: self._value(inner, (*path, key), key == "values") for key, inner in value.items()}
        if len(value) > 1 or not isinstance(name := value[REFERENCE], str):
            self._report(path, "'parameter' takes one id, and no other key beside it", "Write {parameter: ID}.")
            return value
        return self._limit(name, path)

    def _limit(self, name: str, path: KeyPath) -> str:
        parameters = self._parameters
        if name not in parameters.origins:
            self._report((*path, REFERENCE), f"there is no parameter '{name}'", parameters.unknown(name))
        if name not in parameters.values:
            self._is_sound = False
            return ""
        parameters.use(name, Use(self._kind, self._user, ".".join(step for step in path if isinstance(step, str))))
        self._made.append((path, name))
        return parameters.as_limit(name)

    def _add_inputs(self, data: dict[str, Any]) -> None:
        """A name in a model's formula that is not one of its inputs may be a parameter."""
        inputs = data.get("inputs", {})
        if isinstance(inputs, dict) and isinstance(data.get("formula"), str):
            # The check itself reports a formula that cannot be parsed.
            with suppress(Invalid):
                names = [name for name in Formula(data["formula"]).names if name in self._parameters.origins]
                if added := {name: self._limit(name, ("formula",)) for name in names if name not in inputs}:
                    data["inputs"] = inputs | added

    def _refuse_borrowed_unit(self, data: dict[str, Any]) -> None:
        """In `min: 5, max: {parameter: TOP}`, rewriting TOP from volts to millivolts would move the 5."""
        made = dict(self._made)
        for side, other in (("min", "max"), ("max", "min")):
            name, typed = made.get((side,)), data.get(other)
            if name and (unit := self._parameters.values[name].unit) and isinstance(typed, str) and "unit" not in data:
                with suppress(Invalid):
                    if (bare := parse_quantity(typed)).value and not bare.unit:
                        cause = f"'{other}' has no unit, and would take whichever unit the parameter {name} has"
                        self._report((other,), cause, f"Write {typed} {unit}, or give the check a 'unit'.")

    def _with_values(self, problem: Problem) -> Problem:
        """A fault in a value that the user did not type here says where the value came from."""
        parameters = self._parameters
        notes = [
            f"The parameter {name} is {parameters.as_limit(name)} ({parameters.origins[name].place()})."
            for path, name in self._made
            if any(problem.cause.startswith(f"{step}:") or f"'{step}'" in problem.cause for step in path)
            or self._parameters.values[name].unit in problem.cause.split("'")[1::2]
        ]
        return replace(problem, remedy=" ".join([problem.remedy, *dict.fromkeys(notes)]))

    def _report(self, path: KeyPath, cause: str, remedy: str) -> None:
        self._is_sound = False
        self._problems.append(Problem(self._origin.place(*path), cause, remedy))
