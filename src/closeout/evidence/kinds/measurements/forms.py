"""Typed values, wide and long tables, and a test station's records."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from closeout.common.errors import Invalid, at_key
from closeout.evidence.kinds.measurements.summary import Occasion, Readings
from closeout.evidence.shared import columns
from closeout.evidence.shared.uncertainty import EVERY_QUANTITY, Component, Uncertainty, combined
from closeout.model.units import Quantity, same_unit
from closeout.reading.openhtf import StationRecord
from closeout.reading.tables import Table
from closeout.reading.tables.cells import FormatUnit
from closeout.reading.tables.header import bracketed_unit, key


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
        declared = self._units.get(key(quantity), "")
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

        budget = self._budgets.get(key(quantity), self.budgets.get(EVERY_QUANTITY, ()))
        with at_key("uncertainty"):
            return combined(budget, values, unit, column)


@dataclass(frozen=True)
class Typed:
    item: str
    quantity: str
    # None for one that is still to be taken.
    values: Sequence[Quantity | None]
    stated: Stated
    occasions: None = None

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
            for unit, own in zip(by_unit, map(np.array, by_unit.values()), strict=True)
        ]


@dataclass(frozen=True)
class Wide:
    """A column for each quantity."""

    table: Table
    stated: Stated
    occasions: list[Occasion] | None
    # Columns that hold no quantity.
    reserved: Sequence[str]

    @cached_property
    def quantities(self) -> list[str]:
        taken = {self.table.position(name) for name in self.reserved}
        return [name for at, name in enumerate(self.table.columns) if at not in taken]

    def unit_of(self, table: Table, column: str) -> str:
        declared = self.stated.units and replace(self.stated, unit="").unit_of(column)
        return table.unit(column, declared or "") or self.stated.unit

    def readings(self, quantity: str) -> list[Readings]:
        values, unit = self.table.numbers(quantity), self.unit_of(self.table, quantity)
        uncertainty = self.stated.uncertainty(quantity, values, unit, self.table)
        return [Readings(quantity, unit, values, uncertainty, _places(self.table), self.occasions)]

    def sheets(self, only: Collection[Hashable] | None = None, by_day: bool = False) -> Iterator[tuple[str, Table]]:
        """Each day's sweep is a curve of its own, but a chamber's log runs past midnight."""
        start = 0
        for part in self.table.parts:
            table, name = replace(self.table, parts=[part]), part.grid.file.name
            if self.occasions is None:
                yield name, table
            else:
                own = self.occasions[start : start + len(table)]
                labels = {occasion: str(occasion) if by_day else occasion.article for occasion in set(own)}
                for label, rows in _grouped([labels[occasion] for occasion in own]).items():
                    if kept := [row for row in rows if only is None or own[row] in only]:
                        yield f"{label} in {name}" if label else name, table.only(kept)
            start += len(table)


@dataclass(frozen=True)
class Long:
    """A row for each reading."""

    table: Table
    stated: Stated
    occasions: list[Occasion] | None
    # For each row, or one for all.
    names: list[str] | str
    units: list[str] | None
    value_column: str

    @cached_property
    def _names(self) -> list[str]:
        return [self.names] * len(self.table) if isinstance(self.names, str) else self.names

    @cached_property
    def _rows(self) -> dict[str, list[int]]:
        # Spellings of a name that differ in case, spaces or a bracketed unit are one quantity.
        first: dict[str, str] = {}
        usual = {name: first.setdefault(key(name), name) for name in dict.fromkeys(self._names)}
        return _grouped([usual[name] for name in self._names])

    @cached_property
    def quantities(self) -> list[str]:
        return [self.names] if isinstance(self.names, str) else list(self._rows)

    def readings(self, quantity: str) -> list[Readings]:
        if isinstance(self.names, str) and not self.units:
            # One quantity in one unit may be a long log, and needs no sorting by row.
            values = self.table.numbers(self.value_column)
            unit = self.stated.unit_of(quantity, bracketed_unit(quantity) or self.table.unit(self.value_column))
            uncertainty = self.stated.uncertainty(quantity, values, unit, self.table)
            return [Readings(quantity, unit, values, uncertainty, _places(self.table), self.occasions)]
        rows, headed = self._rows[quantity], self.table.unit(self.value_column)
        written = [(self.units and self.units[row]) or bracketed_unit(self._names[row]) or headed for row in rows]
        groups = []
        for unit, some in _grouped(written).items():
            table = self.table.only([rows[at] for at in some])
            values, unit = table.numbers(self.value_column), self.stated.unit_of(quantity, unit)
            if not unit and any(written):
                columns.require(table, np.isnan(values), f"this reading of {quantity} has no unit", "Fill it in.")
                unit = next(filter(None, written))
            occasions = None if self.occasions is None else [self.occasions[rows[at]] for at in some]
            uncertainty = self.stated.uncertainty(quantity, values, unit, table)
            groups.append(Readings(quantity, unit, values, uncertainty, _places(table), occasions))
        return groups


@dataclass(frozen=True)
class Station:
    """A record for each run of an OpenHTF test."""

    records: Sequence[StationRecord]
    stated: Stated

    @property
    def occasions(self) -> list[Occasion]:
        return [Occasion(record.article) for record in self.records]

    @cached_property
    def quantities(self) -> list[str]:
        return list(dict.fromkeys(own.name for record in self.records for own in record.measurements))

    def readings(self, quantity: str) -> list[Readings]:
        taken: list[tuple[StationRecord, str | None, float]] = []
        for record in self.records:
            for own in (own for own in record.measurements if own.name == quantity):
                if own.value is None:
                    raise record.file.error(f"{quantity} is not a number", "Check it with a 'record' check instead.")
                taken.append((record, own.unit, own.value))
            # A run that stops early lists none of its later phases.
            if quantity not in self._measured[_subject(record)]:
                taken.append((record, None, math.nan))
        usual = next(unit for _, unit, _ in taken if unit is not None)
        groups = []
        for written, rows in _grouped([usual if unit is None else unit for _, unit, _ in taken]).items():
            values, unit = np.array([taken[row][2] for row in rows]), self.stated.unit_of(quantity, written)
            files = [taken[row][0].file.name for row in rows]
            occasions = [Occasion(taken[row][0].article) for row in rows]
            uncertainty = self.stated.uncertainty(quantity, values, unit)
            groups.append(Readings(quantity, unit, values, uncertainty, files.__getitem__, occasions))
        return groups

    @cached_property
    def _measured(self) -> dict[str, set[str]]:
        names: dict[str, set[str]] = defaultdict(set)
        for record in self.records:
            names[_subject(record)].update(own.name for own in record.measurements)
        return names


def _subject(record: StationRecord) -> str:
    """Runs that name no article cannot stand in for one another."""
    return record.article or record.file.name


def _grouped(names: Sequence[str]) -> dict[str, list[int]]:
    rows: dict[str, list[int]] = defaultdict(list)
    for row, name in enumerate(names):
        rows[name].append(row)
    return dict(rows)


def _places(table: Table) -> Callable[[int], str]:
    return lambda index: str(table.place(index))
