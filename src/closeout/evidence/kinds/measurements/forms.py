"""Typed values, and wide and long tables."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Self

import numpy as np

from closeout.common.errors import InputError, Invalid, at_key
from closeout.evidence.kinds.measurements.summary import Readings
from closeout.evidence.shared import columns
from closeout.evidence.shared.labels import LABELS
from closeout.evidence.shared.observation import Observation
from closeout.evidence.shared.tables import Selection
from closeout.evidence.shared.uncertainty import EVERY_QUANTITY, Component, Uncertainty, combined
from closeout.model.units import Quantity, is_inferred, same_unit
from closeout.reading.tables import Table
from closeout.reading.tables.cells import FormatUnit
from closeout.reading.tables.coding import Coded, Rows, as_index, groups, merged, picked
from closeout.reading.tables.header import bracketed_unit, key
from closeout.reading.tables.missing import without_markers
from closeout.reading.tables.mixed_units import as_declared
from closeout.reading.tables.stated_units import bare_key, split_name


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
        taken = {self.table.position(name) for name in self.reserved}
        return [name for at, name in enumerate(self.table.columns) if at not in taken]

    def unit_of(self, table: Table, column: str) -> str:
        unit = table.unit(column, self._declared_unit(table, column))
        is_settled = unit and (not is_inferred(unit) or table.by_unit(column)[1:])
        return unit if is_settled else as_declared(unit, self.stated.unit)

    def readings(self, quantity: str) -> list[Readings]:
        values = self.table.written_numbers(quantity)
        return [
            self._readings(quantity, unit, values[as_index(rows)], self.table.only(rows), rows)
            for unit, rows in self.table.by_unit(quantity, self._declared_unit(self.table, quantity), self.stated.unit)
        ]

    def _declared_unit(self, table: Table, column: str) -> str:
        if not self.stated.units:
            return ""
        by_quantity = replace(self.stated, unit="")
        return by_quantity.unit_of(column) or by_quantity.unit_of(table.columns[table.position(column)])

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
