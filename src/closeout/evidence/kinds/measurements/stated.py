"""The units and uncertainties that a declaration gives its quantities."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from closeout.common.errors import Invalid, at_key
from closeout.evidence.shared import columns
from closeout.evidence.shared.uncertainty import EVERY_QUANTITY, Component, Uncertainty, combined
from closeout.model.units import is_inferred, same_unit
from closeout.reading.tables import Table
from closeout.reading.tables.cells import FormatUnit
from closeout.reading.tables.header import key
from closeout.reading.tables.mixed_units import as_declared
from closeout.reading.tables.stated_units import bare_key


@dataclass(frozen=True)
class Stated:
    """What the declaration says of its quantities."""

    unit: str
    units: Mapping[str, str]
    budgets: Mapping[str, Sequence[Component]]

    @cached_property
    def _units(self) -> dict[str, str]:
        return {key(name): unit for name, unit in self.units.items()}

    @cached_property
    def _budgets(self) -> dict[str, Sequence[Component]]:
        return {key(name): budget for name, budget in self.budgets.items()}

    def unit_of(self, quantity: str, written: str = "") -> str:
        """A unit that is written with the readings must agree with one declared for their quantity."""
        declared = self._units.get(key(quantity)) or (self._units.get(bare_key(quantity), "") if self.units else "")
        if is_inferred(written):
            return as_declared(written, declared or self.unit)
        if declared and written and not same_unit(written, declared):
            raise Invalid(
                f"{quantity} is in {declared} here, and in {written} in the file", "Make them agree.", "units"
            )
        return declared or written or self.unit

    def has_budget(self, quantity: str) -> bool:
        """Whether an uncertainty is declared for this quantity by name."""
        return key(quantity) in self._budgets or bare_key(quantity) in self._budgets

    def column_unit(self, table: Table, column: str) -> str:
        unit = table.unit(column, self.declared_unit(table, column))
        is_settled = unit and (not is_inferred(unit) or table.by_unit(column)[1:])
        return unit if is_settled else as_declared(unit, self.unit)

    def declared_unit(self, table: Table, column: str) -> str:
        if not self.units:
            return ""
        by_quantity = replace(self, unit="")
        return by_quantity.unit_of(column) or by_quantity.unit_of(table.columns[table.position(column)])

    def uncertainty(self, quantity: str, values: np.ndarray, unit: str, table: Table | None = None) -> Uncertainty:
        def column(name: str) -> tuple[np.ndarray, str]:
            if table is None:
                raise Invalid("'column' has no table to apply to", "Give the uncertainty itself.")
            sizes, own_unit = table.numbers(name), table.unit(name, self._units.get(key(name), ""))
            columns.require(table, ~(sizes < 0), "an uncertainty cannot be negative", "Give its size, without a sign.")
            is_share = isinstance(own_unit, FormatUnit) and not isinstance(unit, FormatUnit)
            return (100 * sizes, "%") if is_share else (sizes, own_unit)

        budget = self._budgets.get(
            key(quantity), self._budgets.get(bare_key(quantity), self.budgets.get(EVERY_QUANTITY, ()))
        )
        with at_key("uncertainty"):
            return combined(budget, values, unit, column)
