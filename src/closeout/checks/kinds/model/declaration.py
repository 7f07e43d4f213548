"""The keys of a `model` check."""

from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from closeout.checks.shared import analysis
from closeout.checks.shared.inputs import FormulaInput, Input
from closeout.checks.shared.limits import Limits
from closeout.checks.shared.unit_guards import UnitRead
from closeout.common import display
from closeout.common.errors import Invalid, KeyPath, at_key, suggest
from closeout.evidence.kinds.exposure import TimeOnTest, require_measure
from closeout.evidence.kinds.measurements import Measured
from closeout.evidence.kinds.trials import TrialCounts
from closeout.evidence.shared.columns import refuse_bare_limits
from closeout.evidence.shared.summary import SummaryStore
from closeout.model.easing import Eases
from closeout.model.formula import Formula
from closeout.model.formula_units import Carried, Stated, carry_units
from closeout.model.scales import Scale, all_alike
from closeout.model.use import HOURS
from closeout.model.values import Name


class Model(analysis.Simulated, Limits):
    """A formula over uncertain inputs stays within its limits."""

    kind: Literal["model"]
    formula: Annotated[Name, Eases.EITHER_WAY]
    inputs: Annotated[dict[str, FormulaInput], Eases.EITHER_WAY] = Field(
        description="Trials give a probability of success; exposure, failures an hour."
    )

    input_kinds: ClassVar = ("trials", "exposure", "samples", "measurements")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        with at_key("formula"):
            formula = Formula(self.formula).require_number()
            for name in formula.unknown_names(self.inputs):
                remedy = suggest(name, self.inputs, "Declare it under 'inputs'.")
                raise formula.fault(name, f"'{name}' is not an input", remedy)
        for name, own in self.inputs.items():
            if name not in formula.names:
                raise Invalid(f"the formula does not use the input '{name}'", "Use it, or remove it.", "inputs", name)
            if own.distribution and not own.is_declared:
                raise Invalid("this has more than one source", "Remove 'distribution'.", "inputs", name)
        self.check_inputs(self.uncertain)
        return self

    @property
    def uncertain(self) -> bool:
        return any(own.value is None for own in self.inputs.values())

    def inputs_by_path(self) -> dict[KeyPath, Input]:
        return {("inputs", name): own for name, own in self.inputs.items()}

    @property
    def pools_rows(self) -> bool:
        return True

    def criterion(self) -> str:
        return f"{display.clipped(self.formula, 80)} {self.range_text()}{self.at_risk(self.uncertain)}"

    def check_against(self, store: SummaryStore) -> None:
        for name, own in self.inputs.items():
            with at_key("inputs", name):
                if own.has_values(store) and not len(self.column(store, name)):
                    raise Invalid("its evidence has no rows", "Add some, or give a distribution until there are.")
                if own.holds(store, TimeOnTest):
                    require_measure(store, own.evidence, HOURS, "a formula's rate of failure", "evidence")
                if own.unit and own.evidence and not own.has_values(store):
                    raise Invalid("trials and exposure have their own units", "Remove it.", "unit")
                if own.holds(store, Measured):
                    self._require_whole_rows(store, name)
        self.carried(store)

    def sharing_with(self, name: str) -> list[str]:
        """The inputs that have the same evidence as this one."""
        return [key for key, other in sorted(self.inputs.items()) if {*other.evidence} == {*self.inputs[name].evidence}]

    def _require_whole_rows(self, store: SummaryStore, name: str) -> None:
        sharing, items = self.sharing_with(name), self.inputs[name].evidence
        is_wide = all(store.summary(item, Measured).sheets for item in items)
        if sharing[1:] and not is_wide and any(len(self.column(store, other)) > 1 for other in sharing):
            remedy = "Combine them with 'derive' on the evidence, and make the derived quantity the input."
            raise Invalid(f"nothing shows which readings of {display.series(sharing)} go together", remedy)

    def _unit_read(self, store: SummaryStore, read: UnitRead) -> UnitRead:
        """An input with no unit may be a plain factor, unless the limits' unit can come from no other input."""
        has_units = any(given.unit or given.units(store, name) for name, given in self.inputs.items())
        is_summed = not any(sign in self.formula for sign in "*/(")
        is_difference = any(given.difference for given in self.inputs.values()) or bool(self.difference)
        wanted = read.unit or (self.unit if is_summed or not has_units else "")
        return read._replace(wanted=wanted, is_difference=is_difference)

    def scale_of(self, store: SummaryStore, name: str) -> Scale:
        """An input's own. Pooled samples are put in the unit of the first."""
        own = self.inputs[name]
        return Scale("".join(own.units(store, name)[:1]), own.difference)

    def column(self, store: SummaryStore, name: str) -> np.ndarray:
        return self.inputs[name].column(store, name, self.scale_of(store, name))

    def carried(self, store: SummaryStore) -> Carried:
        stated = {}
        for name, own in self.inputs.items():
            if own.holds(store, TimeOnTest):
                stated[name] = Stated("1/h", is_implied=True)
            elif own.holds(store, TrialCounts):
                stated[name] = Stated("1", is_implied=True)
            elif (scale := self.scale_of(store, name)).unit:
                if not self.unit and not all_alike(units := own.units(store, name)):
                    raise Invalid(f"the evidence gives {name} in {display.series(units)}", "Add the limits' 'unit'.")
                stated[name] = Stated(scale.unit, own.difference, own.output or "", own.typical(store, name, scale))
            else:
                stated[name] = Stated("", typical=own.value)
        if not self.unit and len({given.unit for given in stated.values()}) == 1:
            for name, given in stated.items():
                refuse_bare_limits(name, given.unit, (self.min, self.max))
        return carry_units(Formula(self.formula), stated, self.scale)
