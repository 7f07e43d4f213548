"""A named value that limits, formulas and requirement text can share."""

import re
from typing import Self

from pydantic import Field, model_validator

from closeout.common.errors import Invalid, at_key
from closeout.model.declaration import Declaration
from closeout.model.scales import DIFFERENCE
from closeout.model.units import Quantity, is_unit, parse_quantity, same_unit
from closeout.model.use import use_unit
from closeout.model.values import Id, Text

# How requirement text shows a parameter.
PLACEHOLDER = re.compile(r"\{\{\s*([^{}\s](?:[^{}\n]*[^{}\s])?)\s*\}\}")


class Parameter(Declaration):
    id: Id
    title: Text = ""
    value: Text = Field("", description="A number with its unit, if it has one.", examples=["60 s", "98%"])
    formula: Text = Field("", description="In place of 'value': arithmetic on other parameters.")
    unit: Text = Field("", description="The unit of a bare value, or the unit in which to give a formula's result.")
    difference: bool | None = Field(None, description=DIFFERENCE)
    source: Text = Field("", description="The document and paragraph that it comes from.")

    @model_validator(mode="after")
    def _has_one_value(self) -> Self:
        if self.value.strip() and self.formula.strip():
            raise Invalid(f"'{self.id}' has both a value and a formula", "Keep one of them.", "formula")
        if not (self.value.strip() or self.formula.strip()):
            raise Invalid(f"'{self.id}' has no value", "Add a 'value' such as 60 s, or a 'formula'.")
        with at_key("unit"):
            _require_unit(self.unit)
        if self.value.strip():
            with at_key("value"):
                _require_unit(unit := parse_quantity(self.value).unit)
            if unit and self.unit and not same_unit(unit, self.unit):
                raise Invalid(f"the value is in {unit}, and 'unit' says {self.unit}", "Keep one of them.", "unit")
        return self

    @property
    def quantity(self) -> Quantity:
        """Only for a parameter that has a `value`."""
        number, unit = parse_quantity(self.value)
        return Quantity(number, unit or self.unit)


def _require_unit(unit: str) -> None:
    if unit and not is_unit(unit):
        try:
            use_unit(unit)
        except Invalid:
            remedy = "Write one number and its unit, like 1500.5 kg. Define a new unit under 'units' in closeout.yaml."
            raise Invalid(f"'{unit}' is not a known unit", remedy) from None


def written(quantity: Quantity) -> str:
    """As a user would type it in a limit or a sentence."""
    return str(quantity).replace(" %", "%")
