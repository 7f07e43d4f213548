"""A table in which each derived quantity looks like one more column."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from closeout.common.errors import Invalid
from closeout.evidence.shared.derivations import Derivations, DerivedColumns
from closeout.evidence.shared.expressions import TableColumns
from closeout.reading.tables import Table, mixed_units
from closeout.reading.tables.coding import Coded


@dataclass(frozen=True, kw_only=True)
class DerivedTable(Table):
    """Its values are computed from the rows that it has, so a row that a filter leaves out may hold anything."""

    derivations: Derivations
    # Takes a table and one of the file's columns.
    unit_of: Callable[[Table, str], str]

    @cached_property
    def computed(self) -> DerivedColumns:
        written = Table(self.parts, self.filters, self.reads_unit_column, self.as_stored)
        return DerivedColumns(TableColumns(written, self.unit_of), self.derivations)

    @property
    def columns(self) -> list[str]:
        return [*super().columns, *self.derivations.formulas]

    def is_derived(self, name: str) -> bool:
        return name in self.derivations

    def position(self, name: str) -> int:
        derived = self.derivations.named(name)
        return self.columns.index(derived) if derived else super().position(name)

    def numbers(self, name: str, lenient: bool = False) -> np.ndarray:
        return self.computed.numbers(name)[0] if name in self.derivations else super().numbers(name, lenient)

    def written_numbers(self, name: str, lenient: bool = False) -> np.ndarray:
        return self.numbers(name) if name in self.derivations else super().written_numbers(name, lenient)

    def unit(self, name: str, declared: str = "") -> str:
        return self.computed.numbers(name)[1] if name in self.derivations else super().unit(name, declared)

    def by_unit(self, name: str, declared: str = "", usual: str = "") -> mixed_units.ByUnit:
        if name in self.derivations:
            return [(self.unit(name), range(len(self)))]
        return super().by_unit(name, declared, usual)

    def has_units_by_row(self, name: str) -> bool:
        return name not in self.derivations and super().has_units_by_row(name)

    def unit_source(self, name: str) -> str:
        return "its formula" if name in self.derivations else super().unit_source(name)

    def cells(self, name: str) -> list[str]:
        if name not in self.derivations:
            return super().cells(name)
        return ["" if np.isnan(value) else f"{value:.14g}" for value in self.numbers(name).tolist()]

    def texts(self, name: str) -> list[str]:
        return self.cells(name) if name in self.derivations else super().texts(name)

    def lines(self, name: str) -> Iterator[bytes | memoryview]:
        if name not in self.derivations:
            return super().lines(name)
        return (f"\n{cell}".encode() for cell in self.cells(name))

    def coded(self, name: str) -> Coded:
        return Coded.of(self.cells(name)) if name in self.derivations else super().coded(name)

    def require_sound_formulas(self) -> None:
        for name in self.derivations.formulas:
            if any(grid.has(name) for grid, _ in self.parts):
                raise Invalid(f"the table already has a column '{name}'", "Choose another name.", "derive", name)
        for name in self.derivations.formulas:
            self.numbers(name)


def with_derived(table: Table, derivations: Derivations, unit_of: Callable[[Table, str], str]) -> Table:
    if not derivations.formulas:
        return table
    return DerivedTable(
        table.parts, table.filters, table.reads_unit_column, table.as_stored, derivations=derivations, unit_of=unit_of
    )
