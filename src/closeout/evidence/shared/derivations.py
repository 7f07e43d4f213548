"""The key `derive`: quantities that formulas compute from an item's other quantities, and from one another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Annotated, Self

import numpy as np
from pydantic import Field

from closeout.common.errors import Invalid, at_key
from closeout.evidence.shared.expressions import Columns, GivenColumns, Values, evaluate
from closeout.model.easing import Eases
from closeout.model.formula import CONSTANTS, Formula
from closeout.model.values import Name
from closeout.reading.tables.header import bracketed_unit, key
from closeout.reading.tables.missing import without_impossible

Formulas = Annotated[
    dict[str, Name], Eases.EITHER_WAY, Field(description="More quantities, each by a formula over the others.")
]


@dataclass(frozen=True)
class Derivations:
    formulas: Mapping[str, Formula] = field(default_factory=dict)
    # The unit that is asked for, if any.
    units: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, texts: Mapping[str, str], units: Mapping[str, str]) -> "Derivations":
        return _parsed(tuple(texts.items()), tuple(units.items()) if texts else ())

    def __contains__(self, quantity: str) -> bool:
        return bool(self.named(quantity))

    def named(self, quantity: str) -> str:
        """The name as it is declared, or a blank if the quantity is not derived."""
        return next((name for name in self.formulas if key(name) == key(quantity)), "")

    def steps(self, quantity: str) -> list[str]:
        """The derived quantities that this one rests on, each after those that it uses, and then itself."""
        done: list[str] = []
        path = [self.named(quantity)]
        while path:
            used = (self.named(name) for name in self.formulas[path[-1]].names)
            if not (waiting := next((name for name in used if name and name not in done), "")):
                done.append(path.pop())
            elif waiting in path:
                circle = " → ".join([*path[path.index(waiting) :], waiting])
                remedy = "Give each derived quantity a name that no column has, and compute it from other quantities."
                raise Invalid(f"these formulas go round in a circle: {circle}", remedy, "derive", waiting)
            else:
                path.append(waiting)
        return done

    def inputs(self, quantity: str) -> list[str]:
        """The measured quantities that a derived one rests on, each once."""
        names = (name for step in self.steps(quantity) for name in self.formulas[step].names)
        # As columns, T and t are two quantities.
        return list(dict.fromkeys(name for name in names if name not in self and name not in CONSTANTS))

    def behind(self, quantities: Sequence[str]) -> list[str]:
        return [given for name in quantities for given in (self.inputs(name) if name in self else [name])]

    def written(self, quantity: str) -> list[str]:
        return [f"{name} = {' '.join(self.formulas[name].text.split())}" for name in reversed(self.steps(quantity))]

    def notes(self, source: str) -> dict[str, str]:
        """For the notices. `source` says which values go together in a formula."""
        return {name: f"{', where '.join(self.written(name))}, from {source}." for name in self.formulas}


@lru_cache(maxsize=1024)
def _parsed(texts: tuple[tuple[str, str], ...], units: tuple[tuple[str, str], ...]) -> Derivations:
    formulas: dict[str, Formula] = {}
    for name, text in texts:
        with at_key("derive", name):
            if not key(name) or key(name) in map(key, formulas):
                raise Invalid(f"'{name}' is not a name of its own", "Give each derived quantity a different name.")
            formulas[name] = Formula(text).require_number()
    declared = {key(name): unit for name, unit in units}
    derivations = Derivations(formulas, {name: declared.get(key(name)) or bracketed_unit(name) for name in formulas})
    for name in formulas:
        if not derivations.inputs(name):
            raise Invalid("this formula uses no quantity of the evidence", "Make it a parameter.", "derive", name)
    return derivations


class DerivedColumns:
    """The measured quantities of some rows, and the derived ones, which are computed when first asked for."""

    def __init__(self, measured: Columns, derivations: Derivations, known: Mapping[str, Values] | None = None) -> None:
        self._measured, self.derivations, self._known = measured, derivations, dict(known or {})

    def numbers(self, quantity: str) -> Values:
        if not (derived := self.derivations.named(quantity)):
            return self._known.get(quantity) or self._measured.numbers(quantity)
        for name in (name for name in self.derivations.steps(derived) if name not in self._known):
            formula = self.derivations.formulas[name]
            with at_key("derive", name):
                columns = GivenColumns(self._possible(formula) | self._known, self._measured)
                self._known[name] = evaluate(formula, columns, self.derivations.units[name])
        return self._known[derived]

    def _possible(self, formula: Formula) -> dict[str, Values]:
        """A temperature below absolute zero is a sensor's fault, which a difference or a mean would hide."""
        found = {}
        for name in formula.names:
            if self._measured.has(name) and self._measured.kind(name) == "number":
                values, unit = self._measured.numbers(name)
                if (possible := without_impossible(values, unit)) is not values:
                    found[name] = Values(possible, unit)
        return found

    def shifted(self, quantity: str, by: np.ndarray) -> Self:
        """As if one quantity were larger by these amounts."""
        values, unit = self.numbers(quantity)
        return type(self)(self._measured, self.derivations, {quantity: Values(values + by, unit)})
