"""Typed values, and wide and long tables."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Self

import numpy as np

from closeout.common.errors import InputError, Invalid
from closeout.evidence.kinds.measurements.derived import Pairing, uncertainty_in_table
from closeout.evidence.kinds.measurements.stated import Stated
from closeout.evidence.kinds.measurements.summary import Readings
from closeout.evidence.shared import columns
from closeout.evidence.shared.columns import one_spelling
from closeout.evidence.shared.derived_table import DerivedTable
from closeout.evidence.shared.labels import LABELS
from closeout.evidence.shared.observation import Observation
from closeout.evidence.shared.tables import Selection
from closeout.model.units import Quantity, is_inferred
from closeout.reading.tables import Table
from closeout.reading.tables.coding import Coded, Rows, as_array, as_index, groups, merged, picked
from closeout.reading.tables.header import bracketed_unit, key
from closeout.reading.tables.missing import without_markers
from closeout.reading.tables.mixed_units import as_declared
from closeout.reading.tables.stated_units import bare_key, split_name


@dataclass(frozen=True)
class Typed:
    item: str
    quantity: str
    # None for one that is still to be taken.
    values: Sequence[Quantity | None]
    stated: Stated

    @property
    def quantities(self) -> list[str]:
        return [self.quantity]

    def readings(self, quantity: str) -> list[Readings]:
        written = [own.unit for own in self.values if own and own.unit]
        by_unit: dict[str, list[float]] = defaultdict(list)
        for own in self.values:
            if own and written and not (own.unit or self.stated.unit):
                raise Invalid(f"{own} has no unit, and the other values have", "Give each its unit.", "value")
            unit = (own.unit if own else "") or self.stated.unit_of(quantity) or "".join(written[:1])
            by_unit[unit].append(own.value if own else math.nan)
        return [
            Readings(quantity, unit, own, self.stated.uncertainty(quantity, own, unit), lambda _: self.item)
            for unit, own in zip(by_unit, map(without_markers, map(np.array, by_unit.values())), strict=True)
        ]


@dataclass(frozen=True)
class _Tabular:
    selection: Selection
    stated: Stated

    @property
    def table(self) -> Table:
        return self.selection.table

    def as_stored(self) -> Self | None:
        """None where no column is in single precision."""
        if not any(part.grid.narrow for part in self.table.parts):
            return None
        return replace(self, selection=replace(self.selection, table=replace(self.table, as_stored=True)))

    @cached_property
    def _occasions(self) -> Callable[[], Coded] | None:
        if self.selection.labels.columns.keys().isdisjoint(LABELS):
            return None
        return cache(partial(self._by_row, lambda block: block.occasion))

    def _by_row(self, label: Callable[[Observation], str]) -> Coded:
        names, codes = dict[str, int](), np.empty(len(self.table), np.int32)
        for block, positions in self.selection.groups():
            codes[as_index(positions)] = names.setdefault(label(block), len(names))
        return Coded(codes, list(names))

    def _readings(self, quantity: str, unit: str, values: np.ndarray, table: Table, rows: Rows) -> Readings:
        uncertainty = self.stated.uncertainty(quantity, values, unit, table)
        return Readings(quantity, unit, values, uncertainty, lambda at: str(table.place(at)), rows, self._occasions)


@dataclass(frozen=True)
class Wide(_Tabular):
    """A column for each quantity."""

    # Columns that hold no quantity.
    reserved: Sequence[str]

    @cached_property
    def quantities(self) -> list[str]:
        taken = {self.table.position(name) for name in self.reserved} | self.table.margins
        return [name for at, name in enumerate(self.table.columns) if at not in taken]

    def readings(self, quantity: str) -> list[Readings]:
        values = (table := self.table).written_numbers(quantity)
        if isinstance(table, DerivedTable) and quantity in table.derivations:
            uncertainty = uncertainty_in_table(table, quantity, self.stated)
            unit, rows = table.unit(quantity), range(len(table))
            return [
                Readings(quantity, unit, values, uncertainty, lambda at: str(table.place(at)), rows, self._occasions)
            ]
        by_unit = self.table.by_unit(quantity, self.stated.declared_unit(self.table, quantity), self.stated.unit)
        if 0 < len(unsampled := self.table.unsampled(quantity)) < len(values):
            by_unit = [(unit, np.setdiff1d(as_array(rows), unsampled)) for unit, rows in by_unit]
            by_unit = [(unit, rows) for unit, rows in by_unit if len(rows)]
        return [
            self._readings(quantity, unit, values[as_index(rows)], self.table.only(rows), rows)
            for unit, rows in by_unit
        ]

    @property
    def numbered(self) -> dict[str, str]:
        """In a file with no row of names, a column keeps its number even if the settings name it."""
        grid = self.table.parts[0].grid
        is_named = grid.header.line or grid.layout.columns or not grid.header.is_named_by_settings
        return {} if is_named else {f"column {self.table.position(name) + 1}": name for name in self.quantities}

    def sheets(self, by_day: bool = False) -> Iterator[tuple[str, Table]]:
        """Each day's sweep is a curve of its own, but a chamber's log runs past midnight."""
        labels, start = None, 0
        if self._occasions and by_day:
            labels = self._occasions()
        elif "article" in self.selection.labels.columns:
            labels = self._by_row(lambda block: block.article)
        for part in self.table.parts:
            table, name = replace(self.table, parts=[part]), part.grid.file.name
            if labels:
                codes = labels.codes[start : start + len(table)]
                for rows in groups(len(table), [codes]):
                    label = labels.texts[codes[rows[0]]]
                    yield f"{label} in {name}" if label else name, table.only(rows)
            elif len(table) or (self.selection.is_whole and not self._occasions):
                yield name, table
            start += len(table)


@dataclass(frozen=True)
class Long(_Tabular):
    """A row for each reading."""

    # The one quantity, unless a column names each row's.
    quantity: str
    unit_column: str | None
    value_column: str

    @cached_property
    def table(self) -> Table:
        return replace(self.selection.table, reads_unit_column=not self.unit_column)

    @cached_property
    def _rows(self) -> dict[str, Rows]:
        if "quantity" not in self.selection.labels.columns:
            return {self.quantity: range(len(self.table))}
        if self.selection.any_quantity:
            return {"": range(len(self.table))}
        parts, first = defaultdict(list), dict[str, str]()
        for block, positions in self.selection.groups():
            if len(positions):
                parts[first.setdefault(key(block.quantity), block.quantity)].append(positions)
        return {name: merged(positions) for name, positions in parts.items()}

    @cached_property
    def quantities(self) -> list[str]:
        return list(self._rows)

    def readings(self, quantity: str) -> list[Readings]:
        rows, found = self._rows[quantity], []
        by_unit = self._by_unit(quantity, self.table.only(rows))
        for written, positions in by_unit.items():
            # Rows of other quantities may be in units that this one's uncertainty does not fit.
            with suppress(*(Invalid, InputError) if self.selection.any_quantity else ()):
                table = self.table.only(chosen := picked(rows, positions))
                values, unit = table.written_numbers(self.value_column), self.stated.unit_of(quantity, written)
                if not unit and any(unit and not is_inferred(unit) for unit in by_unit):
                    columns.require(table, np.isnan(values), f"this reading of {quantity} has no unit", "Fill it in.")
                    unit = next(filter(None, by_unit))
                found.append(self._readings(quantity, unit, values, table, chosen))
        return found

    def pairing(self, pair_by: Sequence[str]) -> Pairing:
        """Readings go together if they agree in their labels and in the columns `pair_by`."""
        named = replace(self, selection=replace(self.selection, any_quantity=False))
        names = {form(name): name for form in (bare_key, key) for name in named.quantities}

        def readings(quantity: str) -> list[Readings]:
            name = names.get(key(quantity))
            return named.readings(name) if name else []

        def labels(rows: np.ndarray) -> np.ndarray:
            found = [self._by_row(lambda block: block.occasion), *(one_spelling(self.table.coded(c)) for c in pair_by)]
            return np.column_stack([column.codes[rows] for column in found])

        def times(rows: np.ndarray) -> np.ndarray:
            clock = np.zeros(len(self.table), np.int64)
            for block, positions in self.selection.groups():
                clock[as_index(positions)] = 0 if block.clock is None else block.clock
            return np.asarray(clock[rows])

        def remedy(*rows: int) -> str:
            taken = {key(name) for name in (self.value_column, self.unit_column) if name}
            two = self.table.only(sorted(rows))
            differing = [name for name in two.columns if key(name) not in taken and two.coded(name).texts[1:]]
            if not differing:
                return "Add a column that says which readings go together, such as Run, and name it under 'pair_by'."
            example = ", ".join([*pair_by, differing[0]])
            return f"Name the columns that say which readings go together, such as pair_by: [{example}]."

        return Pairing(readings, labels, times, remedy)

    def _by_unit(self, quantity: str, table: Table) -> dict[str, Rows]:
        """By the unit that is written in the row, or beside its quantity's name, or at the head of the column."""
        name_column = self.selection.labels.columns.get("quantity")
        units = table.coded(self.unit_column) if self.unit_column else None
        # A name matters only to a row that has no unit of its own.
        names = table.coded(name_column) if name_column and not (units and all(units.texts)) else None
        parts, is_by_row = defaultdict(list), table.has_units_by_row(self.value_column)
        usual = self.stated.unit_of(quantity) if is_by_row and not units else ""
        for stated, among in table.by_unit(self.value_column, usual=usual):
            labels = [column.codes[as_index(among)] for column in (units, names) if column]
            for rows in (picked(among, some) for some in groups(len(among), labels)) if labels else [among]:
                name = names.text(rows[0]) if names else quantity
                beside = (units and units.text(rows[0])) or bracketed_unit(name)
                written = as_declared(stated, beside) if is_by_row else beside or stated
                written = written or split_name(name)[1]
                parts[written or (self.stated.unit_of(name) if self.selection.any_quantity else "")].append(rows)
        return {unit: merged(rows) for unit, rows in parts.items()}
